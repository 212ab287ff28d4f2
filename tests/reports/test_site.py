import json

import pytest

from oued.analytics.frequency import cautions
from oued.reports.design import lines
from oued.reports.exports import export
from oued.reports.site import drawing
from support.commands import published
from support.pages import altered, read_page


def row_of(page, label):
    return next(row for row in page.rows if row[0] == label)


def drawn(oued, folder, *arguments):
    """The pages that a command writes, told by their files."""

    def stamps():
        return {path: path.stat().st_mtime_ns for path in (folder / "reports").rglob("*.html")}

    before = stamps()
    outcome = oued("-C", folder, "report", *arguments)
    assert outcome.code == 0, outcome.err
    return {path.stem for path, stamp in stamps().items() if before.get(path) != stamp}


def test_a_station_s_page_opens_with_the_published_design_values(demo):
    page = read_page(demo / "reports" / "stations" / "port.html")
    assert page.rows[0] == ["Duration", *(f"{period} years" for period in (2, 5, 10, 20, 50, 100))]
    query = (
        "select depth_mm, lower_mm, upper_mm, years from results.idf where station_id = 'port' and "
        "duration_min = 60 order by return_period_years"
    )
    table = published(demo, query)
    for cell, (*figures, _) in zip(row_of(page, "1 h")[1:], table, strict=True):
        shown = [float(part) for part in cell.replace("†", "").replace("–", " ").split()]
        assert shown == pytest.approx(figures, rel=0.005)
    assert [cell.startswith("†") for cell in row_of(page, "1 h")[1:]] == [False] * 5 + [True]
    assert f"{table[0][-1]} years of record · GEV, Bayesian" in page.text
    basis = "select value, expected, at_site, 100 * record_share from results.design_basis"
    [wanted] = published(
        demo, f"{basis} where (station_id, duration_min, return_period_years) = ('port', 60, 100)"
    )
    beside = [row for row in page.rows if row[0] == "1 h"][1]
    assert [float(cell.rstrip("% ")) for cell in beside[1:5]] == pytest.approx(wanted, abs=0.5)
    assert "Far extrapolation" in page.text
    assert not any(
        warning in page.text
        for warning in ("Short record", "Break.", "Trend.", "Daily readings", "Already exceeded")
    )


def test_a_station_without_design_values_says_why(demo):
    assert (
        "6 usable year(s), and series.min_years asks for 10"
        in read_page(demo / "reports/stations/farm.html").text
    )


def test_the_network_s_page_leads_to_every_other_and_none_failed(demo):
    folder = demo / "reports"
    pages = {path.relative_to(folder).as_posix() for path in folder.glob("*/*.html")}
    assert {link.partition("#")[0] for link in read_page(folder / "index.html").links} - {""} == pages
    studies = published(
        demo,
        "select count(distinct (task, study)) from meta.parts where study notnull and task not in "
        "('results.recessions', 'results.flood_waves')",
    )
    assert len(pages) == 9 + studies[0][0]


def test_warnings_follow_the_record(oued, with_stations):
    folder = with_stations({"foothill": "foothill"})
    maxima = "station_id = 'foothill' and sample = 'annual_maxima' and duration_min = 1440"
    altered(
        folder,
        "update results.idf set years = 12",
        f"update results.homogeneity set p_value = 1e-6, break_year = 1999, shift = 21, "
        f"slope_per_year = -0.5 where {maxima}",
        "update series.annual_maxima set value = 999, is_usable = false where water_year = 1990 and "
        "duration_min = 1440",
    )
    drawn(oued, folder, "--language", "fr")
    text = read_page(folder / "reports/stations/foothill.html").text
    for warning in (
        "Seulement 12 années utilisables",
        "Au-delà de 24 ans",
        "changent de +21,0 mm à partir de 1999",
        "varient de −5,00 mm par décennie",
        "L’année 1990 a connu 999 mm",
        "Relevés journaliers",
    ):
        assert warning in text


def test_a_page_and_the_exports_give_the_same_warnings(oued, with_stations):
    folder = with_stations({"gorge": "gorge"})
    altered(
        folder,
        "update series.annual_maxima set value = 5000 where water_year = 1991 and variable = 'flow'",
        "update results.quantiles set value = 300, upper = 1633476 where return_period_years = 100",
        "update results.homogeneity set p_value = 1e-6, break_year = 1999, shift = 21",
        "update results.fits set zeros = 5",
    )
    drawn(oued, folder)
    page = read_page(folder / "reports/stations/gorge.html")
    assert row_of(page, "Annual maxima")[6].endswith("–1 630 000")
    [path] = export(folder, format="geojson")
    properties = json.loads(path.read_bytes())["features"][0]["properties"]
    warnings = [line.partition(" · ")[2] for line in properties["warnings"].splitlines()]
    assert [line for line in warnings if line not in page.text] == []
    for expected in ("Break.", "Trend.", "up to 5445 times", "Already exceeded. The year 1991 had 5000 m³/s"):
        assert expected in " ".join(warnings)
    [(years,)] = published(
        folder, "select count(*) from series.annual_maxima where is_usable and variable = 'flow'"
    )
    assert properties["flow_1440min_annual_maxima_years"] == years
    assert row_of(page, "Annual maxima")[-1].startswith(f"{years} years")


def test_a_page_warns_at_the_limits_at_which_the_analyses_do():
    assert (lines.WIDTH, lines.WELL_ABOVE) == (cautions.USELESS_BOUND, cautions.WELL_ABOVE)


def test_a_design_flood_stands_beside_the_river_s_own_with_its_remarks(demo):
    query = (
        "select storm, max(flow_m3_s), max(at_site_m3_s), max(notes) from results.design_floods group by all"
    )
    [(storm, peak, at_site, notes)] = published(demo, query)
    page = read_page(next(demo.glob("reports/studies/unit_hydrographs-*")))
    shown = [float(cell.split()[0]) for cell in row_of(page, storm)[2:]]
    assert shown == pytest.approx([peak, at_site], rel=0.005)
    assert all(note[1:] in page.text for note in notes.splitlines())


def test_a_station_that_a_study_left_out_is_named_on_both_pages(demo):
    [(reason,)] = published(
        demo, "select reason from results.skipped where station_id = 'farm' and analysis = 'networks'"
    )
    assert reason[1:] in read_page(next(demo.glob("reports/studies/networks-*"))).text
    assert "Study “rain regions”" in read_page(demo / "reports/stations/farm.html").text
    assert "Study “rain regions”" not in read_page(demo / "reports/stations/gorge.html").text


def test_only_what_changed_is_drawn_again(oued, with_stations):
    folder = with_stations({"farm": "farm", "village": "village"})
    assert drawn(oued, folder, "--station", "farm") == {"farm", "index"}
    assert "stations/village.html" not in read_page(folder / "reports/index.html").links
    assert drawn(oued, folder) == {"village", "index"}
    assert drawn(oued, folder) == set()

    altered(
        folder,
        "update results.quantiles set run_id = 2",
        "update series.monthly set value = value + 0.1 where station_id = 'farm' and month = '2020-01-01'",
        "insert into audit.runs values (3, 1, [])",
        "insert into audit.design_values by name select 3 as run_id, 'results.idf' as relation, "
        "'farm' as station_id, "
        "'rain' as variable, 60 as duration_min, 'annual_maxima' as basis, 10 as "
        "return_period_years, 'moved' as change, 40 as old_value, 50 as new_value, ['sample'] as causes",
    )
    assert drawn(oued, folder) == {"farm", "index"}
    assert [
        "farm",
        "Rain over 1 h 10 years, annual maxima",
        "40.0",
        "50.0 mm",
        "+25.0 %",
        "sample",
    ] in read_page(folder / "reports/index.html").rows

    (folder / "reports/stations/farm.html").unlink()
    (folder / "reports/stations/mine.html").write_text("a page of the user's")
    altered(folder, "delete from series.stations where station_id = 'village'")
    assert drawn(oued, folder) == {"farm", "index"}
    assert {path.stem for path in (folder / "reports/stations").iterdir()} == {"farm", "mine"}


def test_names_stay_text_in_pages_figures_and_file_names(oued, with_stations):
    names = ["=1+1", "<b>x</b>", "O'Neil/2", "وادي الشلف", "Ab", "ab", "$x^$"]
    stations = ["farm", "village", "headwater", "plain", "ridge", "foothill", "gorge"]
    folder = with_stations(dict(zip(stations, names, strict=True)))
    altered(
        folder,
        *(
            f"delete from {table}"
            for table in (
                "results.fits",
                "results.idf",
                "series.storms",
                "series.daily",
                "results.storage_yield",
                "results.recessions",
            )
        ),
    )
    drawn(oued, folder)
    index = read_page(folder / "reports/index.html")
    pages = [
        read_page(folder / "reports" / link)
        for link in {link for link in index.links if link.endswith(".html")}
    ]
    assert (
        len({path.name.lower() for path in (folder / "reports/stations").iterdir()})
        == len(pages)
        == len(names)
    )
    assert not any("b" in page.tags for page in (index, *pages))
    assert {name for page in pages for name in names if f"{name} · network" in page.texts} == set(names)
    # In the table, on the map, and in the hint over its mark.
    assert all(index.texts.count(name) >= 3 for name in names)


def test_a_page_that_fails_stops_no_other_and_is_tried_again(oued, with_stations, monkeypatch):
    folder = with_stations({"farm": "farm", "village": "village"})
    page = drawing.station_page
    with monkeypatch.context() as patch:
        patch.setattr(
            drawing, "station_page", lambda rows, words: page(rows, words) if rows.key != "farm" else 1 / 0
        )
        outcome = oued("-C", folder, "report")
    assert outcome.code == 1
    assert "stations/farm.html (ZeroDivisionError" in outcome.err
    assert drawn(oued, folder) == {"farm"}


def test_design_values_older_than_the_records_are_said_to_be(oued, with_stations):
    folder = with_stations({"farm": "farm"})
    altered(folder, "update meta.builds set run_id = 2 where relation like 'series.%'")
    assert "newer than the design values" in oued("-C", folder, "report").err
    assert "newer than the design values" in read_page(folder / "reports/stations/farm.html").text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--station", "prot"], "Did you mean port?"),
        (["--language", "de"], "Use one of: en, fr."),
        ([], "would be lost"),
    ],
)
def test_mistakes(oued, demo, tmp_path, arguments, message):
    (tmp_path / "index.html").write_text("the agency's home page")
    outcome = oued("-C", demo, "report", "-o", tmp_path, *arguments)
    assert outcome.code == 1
    assert message in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]

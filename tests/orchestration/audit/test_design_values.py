"""Why design values moved, and where they come from."""

import hashlib
import re
import shutil

import pytest

from oued.orchestration.audit.design_tables import DESIGN_TABLES, Series
from oued.orchestration.audit.recording import record_changes
from oued.orchestration.audit.run_settings import concerns, differences, settings_of_run
from oued.warehouse.database import connect, reading, rows
from support.commands import published
from support.runs import quick_run
from support.warehouses import rain, write_project

DEPTHS = [31, 44, 27, 58, 36, 40, 73, 29, 48, 33, 52, 38]
QUICK = "[frequency]\ndraws = 100\nreturn_periods = [10, 100]\n"


def maxima(depths, station):
    lines = [f"{year},{depth}" for year, depth in enumerate(depths, start=2001)]
    return rain("\n".join(["year,60 min", *lines]), station, path=f"{station}.csv")


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Run 2 loads new files but fits nothing, as `oued ingest` does; run 3 fits; run 4 has another law."""
    folder = tmp_path_factory.mktemp("audit") / "project"
    before = [maxima(DEPTHS, name) for name in ("same", "revised", "cut")]
    after = [before[0], maxima([*DEPTHS[:3], 85, *DEPTHS[4:], 45], "revised"), maxima(DEPTHS[:6], "cut")]
    quick_run(write_project(folder, *before, settings=QUICK), "results.quantiles")
    quick_run(write_project(folder, *after, settings=QUICK), "series.annual_maxima")
    shutil.copy(folder / "oued.duckdb", folder.parent)
    quick_run(write_project(folder, *after, settings=QUICK), "results.quantiles")
    quick_run(write_project(folder, *after, settings=QUICK + 'laws = ["lognormal"]'), "results.quantiles")
    return folder


def reasons(folder, run_id):
    query = "select distinct station_id, change, causes, detail from audit.design_values"
    return published(folder, f"{query} where run_id = {run_id} order by all")


def test_a_value_that_moved_names_the_years_and_one_that_went_its_reason(history):
    assert reasons(history, 2) == []
    (*cut, why), revised = reasons(history, 3)
    assert cut == ["cut", "removed", ["sample"]]
    assert "6 usable year(s)" in why
    assert revised == ("revised", "moved", ["sample"], "2004: 58 -> 85, 2013: added 45")


def test_a_setting_is_named_with_the_law_that_it_brought(history):
    detail = 'frequency.laws: [] -> ["lognormal"]; gev by bayesian -> lognormal by lmoments'
    assert reasons(history, 4) == [
        (name, "moved", ["settings", "law"], detail) for name in ("revised", "same")
    ]


def test_of_a_list_of_blocks_only_what_differs_is_told():
    key, sewer = ("storms",), {"name": "sewer", "step_min": 5, "sites": [{"head_m": 1}]}
    old = {key: [{"name": "old"}, sewer]}
    new = {key: [sewer | {"step_min": 10, "sites": [{"head_m": 2}]}, {"name": "new"}]}
    assert list(differences(key, old, new)) == [
        'storms."old": removed',
        'storms."sewer".sites.1.head_m: 1 -> 2',
        'storms."sewer".step_min: 5 -> 10',
        'storms."new": added',
    ]
    assert list(differences(key, old, {key: old[key][::-1]})) == ["storms: in another order"]


def test_a_block_that_names_other_stations_is_no_cause():
    key = ("idf", "regions")
    old, new = ({key: [{"a": a, "stations": ["plain"]}]} for a in (0.36, 0.4))
    assert concerns("plain", key, old, new)
    assert not concerns("port", key, old, new)
    assert concerns("port", key, old, {key: [{"a": 0.36, "stations": []}]})


def test_an_area_from_a_list_of_stations_is_named(demo, tmp_path):
    with connect(shutil.copy(demo / "oued.duckdb", tmp_path), read_only=False) as new:
        new.execute("insert into meta.runs select * replace (2 as run_id) from meta.runs")
        new.execute("update series.stations set area_km2 = 260 where station_id = 'gorge'")
        new.execute("update results.floods set value = value + 1, run_id = 2 where method = 'gradex'")
        record_changes(new, demo / "oued.duckdb", 2, ["results.floods"])
    assert reasons(tmp_path, 2) == [("gorge", "moved", ["other inputs"], "area_km2: 240.0 -> 260.0")]


def test_a_change_of_code_is_named_and_so_is_the_lack_of_any_cause(history, tmp_path):
    published_path = shutil.copy(history / "oued.duckdb", tmp_path / "old.duckdb")
    with connect(published_path, read_only=False) as old:
        old.execute("update audit.samples set code = 'earlier' where station_id = 'same'")
    with connect(shutil.copy(history / "oued.duckdb", tmp_path), read_only=False) as new:
        new.execute("insert into meta.runs select * replace (5 as run_id) from meta.runs where run_id = 4")
        new.execute("update results.quantiles set value = value + 1, run_id = 5")
        record_changes(new, published_path, 5, ["results.quantiles"])
    assert [row[::2] for row in reasons(tmp_path, 5)] == [("revised", ["other inputs"]), ("same", ["code"])]


def test_the_old_and_new_values_are_those_that_were_published(oued, history):
    values = "select station_id, return_period_years, value from results.quantiles where is_selected"
    audited = "select station_id, return_period_years, {} from audit.design_values where run_id = {}"
    assert sorted(published(history, audited.format("new_value", 4))) == sorted(published(history, values))
    assert set(published(history, audited.format("old_value", 3))) < set(published(history.parent, values))
    text = oued("-C", history, "changes", "--since", 2).out
    assert 'Setting frequency.laws: [] -> ["lognormal"]' in text
    assert "sample: 2004: 58 -> 85" in text


def test_explain_leads_to_the_law_the_settings_the_lines_and_the_file(oued, history):
    text = oued("-C", history, "explain", "revised", "--return-period", 100).out
    [(value,)] = published(
        history,
        "select value from results.quantiles where station_id = 'revised' and return_period_years = 100",
    )
    assert re.search(rf"100 +{value:.5g} ", text)
    assert "Law: lognormal, by lmoments" in text
    assert 'frequency.laws: ["lognormal"]' in text
    assert re.search(r"2004 +85 +yes .* revised\.csv:5\n", text)
    assert hashlib.sha256((history / "revised.csv").read_bytes()).hexdigest() in text
    assert "2004: 58 -> 85" in text


def test_explain_shows_what_was_fitted_when_the_series_has_moved_on(oued, history):
    text = oued("-C", history.parent, "explain", "revised").out
    assert "12 values. The series has changed since" in text
    assert re.search(r"2004 +58 +yes, but changed since", text)
    assert re.search(r"2004 +85 +not yet", text)
    assert "since replaced" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["prot"], "Did you mean port"),
        (["port"], "Give --duration, one of: 5, 10, 15"),
        (["port", "--duration", "7"], "It has: 5, 10, 15"),
        (["port", "--duration", "soon"], "not a duration"),
        (["port", "--duration", "1h", "--return-period", "7"], "There is for 2, 5, 10"),
        (["farm"], "6 usable year(s)"),
    ],
)
def test_explain_says_what_there_is_to_choose_from(oued, demo, arguments, message):
    outcome = oued("-C", demo, "explain", *arguments)
    assert outcome.code == 1
    assert message in outcome.err


def test_a_warehouse_of_another_version_gets_a_remedy(oued, history, tmp_path):
    with connect(shutil.copy(history / "oued.duckdb", tmp_path), read_only=False) as connection:
        connection.execute("drop table audit.samples")
    assert "Run `oued refresh`" in oued("-C", tmp_path, "explain", "same").err


def test_a_cited_line_holds_the_value(oued, demo):
    text = oued("-C", demo, "explain", "gorge", "--table", "floods", "--basis", "gradex").out
    cited = re.findall(r"^\d{4} +([\d.]+) +yes .* (data/\S+):(\d+)\b", text, re.MULTILINE)
    files = {path: (demo / path).read_text().splitlines() for path in {path for _, path, _ in cited}}
    assert len(files) == 2
    assert len(cited) == 39 + 40
    for value, path, line in cited:
        assert float(value) in map(float, re.findall(r"\d+(?:\.\d+)?", files[path][int(line) - 1]))


def test_every_design_value_has_its_sample_and_it_is_the_one_that_was_fitted(demo):
    with reading(demo / "oued.duckdb") as connection:
        settings = settings_of_run(connection, 1)
        key = "station_id, variable, duration_min, sample"
        sizes = dict(rows(connection, f"select (relation, {key}), len(amounts) from audit.samples"))
        for name, table in DESIGN_TABLES.items():
            found = rows(
                connection, f"select distinct {', '.join(Series._fields)}, sample_min from ({table.values})"
            )
            assert found, name
            for *series, sample_min in found:
                assert all(
                    sizes[name, *each] for each in table.samples(Series(*series), sample_min, settings)
                )
        fitted = rows(
            connection, f"select ('results.quantiles', {key}), size from results.fits where is_selected"
        )
        assert set(fitted) <= set(sizes.items())

import tomllib

import pytest

from support.commands import published
from support.warehouses import dated

RAIN = ("--variable", "rain", "--unit", "mm")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two.csv").write_text("date,A,B\n2001-01-01,1,10\n2001-01-02,2,oops\n2001-01-03,3,30\n")
    return tmp_path


def sources(folder):
    return tomllib.loads((folder / "oued.toml").read_text()).get("sources", [])


def test_files_are_added_kept_corrected_and_reloaded(oued, folder):
    assert oued("init").code == 0
    first = oued("ingest", "two.csv", *RAIN, "--column", "A", "--station", "007")
    assert first.code == 0, first.err
    assert "007" in first.out
    assert published(folder, "select station_id, sum(value) from series.daily group by 1") == [("007", 6)]
    assert "Stale" in oued("status").out

    before = (folder / "oued.duckdb").read_bytes(), (folder / "oued.toml").read_bytes()
    for options in ((*RAIN, "--column", "A", "--station", "007"), ()):
        assert "nothing has changed" in oued("ingest", "two.csv", *options).err
    assert before == ((folder / "oued.duckdb").read_bytes(), (folder / "oued.toml").read_bytes())

    second = oued("ingest", "two.csv", *RAIN, "--column", "B", "--station", "x'); drop table y; --")
    assert "line 3, 'oops'" in second.out
    assert len(sources(folder)) == 2

    (folder / "two.csv").write_text("date,A,B\n2001-01-01,1,10\n2001-01-02,2,20\n2001-01-03,3,30\n")
    assert "removed: two.csv" in oued("status").out
    corrected = oued(
        "ingest", "two.csv", "--variable", "rain", "--unit", "cm", "--column", "A", "--station", "008"
    )
    assert "replaces" in corrected.err
    assert [source["station"] for source in sources(folder)] == ["008", "x'); drop table y; --"]
    assert published(folder, "select station_id[:3], sum(value) from series.daily group by 1 order by 1") == [
        ("008", 60),
        ("x')", 60),
    ]


def test_a_dry_run_writes_nothing(oued, folder):
    outcome = oued("ingest", "two.csv", *RAIN, "--dry-run")
    assert outcome.code == 0
    assert "2001-01-03" in outcome.out
    assert [path.name for path in folder.iterdir()] == ["two.csv"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("gone.csv",), "gone.csv: there is no such file"),
        ((".",), "this is a folder"),
        (("two.csv", "--variable", "rain"), "--unit mm"),
        (("two.csv", *RAIN, "--column", "C"), "no column 'C'"),
        (("two.csv", *RAIN, "--step", "7min"), "--step: a step of 7 minutes"),
        (("two.csv", *RAIN, "--gap", "2001"), "--gap: a period has two ends"),
        (("two.csv", "--tip", "large"), "--tip: 'large'"),
        (("two.csv", *RAIN, "--format", "tabel"), "Did you mean table"),
    ],
)
def test_a_mistake_gives_one_message_and_records_nothing(oued, folder, arguments, message):
    oued("init")
    outcome = oued("ingest", *arguments)
    assert outcome.code == 1
    assert message in outcome.err
    assert outcome.err.count("\n") == 1
    assert not sources(folder)
    assert not (folder / "oued.duckdb").exists()


def test_a_file_that_fails_in_mid_run_is_not_recorded(oued, folder):
    (folder / "flow.csv").write_text(dated([1, 2, 3]))
    outcome = oued("ingest", "flow.csv", "--variable", "flow", "--unit", "mm")
    assert outcome.code == 1
    assert "area_km2" in outcome.err
    assert "Traceback" not in outcome.err
    assert not sources(folder)


def test_a_layout_is_printed_stored_followed_and_detected_anew(oued, folder):
    (folder / "a.csv").write_text(text := dated([0, 3, 0, 1] * 20, header="date,rain (mm)"))
    (folder / "b.csv").write_text("date,rain (mm)\n2001-05-01 00:00,4\n")
    done = oued("ingest", "b.csv", "a.csv")
    assert 'layout.columns = {date = "date", "rain (mm)" = "rain mm"}' in done.out
    assert [source["layout"]["step"] for source in sources(folder)] == ["day", "day"]

    # A key that is added at the end of the file belongs to the last source.
    with (folder / "oued.toml").open("a") as settings:
        settings.write('station = "last"\n')
    (folder / "a.csv").write_text(text.replace("(mm)", "(cm)"))
    refused = oued("ingest", "a.csv")
    assert (refused.code, "--detect" in refused.err) == (1, True)
    assert oued("ingest", "a.csv", "--detect").code == 0
    assert [source["layout"]["columns"] for source in sources(folder)][1] == {
        "date": "date",
        "rain (cm)": "rain cm",
    }
    assert published(folder, "select sum(value) from series.daily where station_id = 'last'") == [(800,)]


def test_a_printed_layout_can_be_edited_and_given_back(oued, folder):
    printed = oued("ingest", "two.csv", *RAIN, "--column", "A", "--dry-run").out.replace(
        '"rain"', '"rain mm"'
    )
    layout = (
        printed.partition("Its layout:")[2]
        .replace('B = "ignored"', 'B = "flow l/s"')
        .replace('"header"', '"file"')
    )
    (folder / "layout.toml").write_text(layout)
    done = oued("ingest", "two.csv", "--layout", "layout.toml", "--dry-run")
    assert [line.split()[:3] for line in done.out.splitlines()[3:5]] == [
        ["two", "rain", "A"],
        ["two", "flow", "B"],
    ]
    (folder / "layout.toml").write_text(layout.replace("flow l/s", "flwo"))
    assert "Did you mean flow?" in oued("ingest", "two.csv", "--layout", "layout.toml").err

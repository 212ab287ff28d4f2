import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import polars as pl
import pytest

from oued.warehouse import OuedError, query
from support.runs import quick_run
from support.warehouses import dated, rain, write_project

ROWS = "select '01684' as id, '=1+1' as name, 1.5e0 as value, date '1850-01-02' as day, null::int as gap"


def test_each_format_gives_the_same_row(oued, demo, tmp_path):
    assert oued("-C", demo, "sql", ROWS).out.splitlines()[2].split() == ["01684", "=1+1", "1.5", "1850-01-02"]
    assert (
        oued("sql", ROWS, "--format", "csv", "-C", demo).out
        == "id,name,value,day,gap\n01684,=1+1,1.5,1850-01-02,\n"
    )
    row = {"id": "01684", "name": "=1+1", "value": 1.5, "day": "1850-01-02", "gap": None}
    assert json.loads(oued("-C", demo, "sql", ROWS, "--format", "json").out) == [row]
    for name, read in (("it's.parquet", pl.read_parquet), ("rows.xlsx", pl.read_excel)):
        assert oued("-C", demo, "sql", ROWS, "-o", tmp_path / name).code == 0
        assert read(tmp_path / name).cast(pl.String).row(0)[:4] == ("01684", "=1+1", "1.5", "1850-01-02")
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "rows.xlsx").read("xl/worksheets/sheet1.xml")


@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("show all tables", "annual_maxima"),
        ("describe results.idf", "depth_mm"),
        ("pivot results.idf on return_period_years using max(depth_mm) group by duration_min", "100.0"),
        ("from series.sliding_sums(1440) where station_id = 'plain' limit 1", "plain"),
        ("explain from series.daily", "daily"),
        ("select now() as instant, interval 2 day as span;", "span"),
        ("select '[bold]' || chr(27) || '[2J' as name", r"[bold]\x1b[2J"),
    ],
)
@pytest.mark.parametrize("kind", ["table", "csv"])
def test_what_analysts_type_is_answered(oued, demo, sql, expected, kind):
    outcome = oued("-C", demo, "sql", sql, "--format", kind)
    assert outcome.code == 0, outcome.err
    assert (expected if kind == "table" else expected.replace(r"\x1b", "\x1b")) in outcome.out


def test_the_query_may_come_from_standard_input(oued, demo, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("select 6 * 7 as answer"))
    assert oued("-C", demo, "sql", "-", "--format", "csv").out == "answer\n42\n"


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("delete from series.daily", "only reads"),
        ("select 1; drop table series.daily", "only reads"),
        ("", "only reads"),
        ("from series.dayly", "daily"),
        ("selec 1", "syntax error"),
        ("select 'a'::integer", "Conversion"),
    ],
)
def test_a_wrong_query_gets_a_message_and_leaves_the_output_file_alone(oued, demo, tmp_path, sql, message):
    (tmp_path / "rows.csv").write_text("earlier")
    outcome = oued("-C", demo, "sql", sql, "-o", tmp_path / "rows.csv")
    assert outcome.code == 1
    assert message in outcome.err
    assert (tmp_path / "rows.csv").read_text() == "earlier"


def test_python_gets_a_frame_of_the_latest_publication(tmp_path):
    sql, name = "select sum(value) as total from raw.readings where $sql = $project", "x'; --"
    for values in ([1, 2], [1, 2, 4]):
        quick_run(write_project(tmp_path, rain(dated(values))), "raw.readings")
        assert query(str(tmp_path), sql, sql=name, project=name).to_dicts() == [{"total": sum(values)}]
    assert query(tmp_path, "from raw.readings where value = $value", value=np.int64(4)).height == 1


@pytest.mark.parametrize(
    ("sql", "message"),
    [("delete from series.daily", "only reads"), ("select $station", "station"), ("select 'a'::int", "Conv")],
)
def test_python_gets_the_same_errors(demo, sql, message):
    with pytest.raises(OuedError, match=message):
        query(demo, sql)


def test_rows_are_never_written_over_the_warehouse(oued, demo_copy):
    assert (
        oued("-C", demo_copy, "sql", "select 1", "--format", "csv", "-o", demo_copy / "oued.duckdb").code == 1
    )
    assert oued("-C", demo_copy, "sql", "from series.stations").code == 0


def test_a_long_table_says_that_it_is_cut(oued, demo):
    outcome = oued("-C", demo, "sql", "from series.daily")
    assert len(outcome.out.splitlines()) == 1002
    assert "first 1,000 rows" in outcome.err


@pytest.mark.parametrize("command", [["sql", "select 1"], ["status"], ["refresh"], ["ui"]])
def test_outside_a_project_the_message_says_what_to_do(oued, tmp_path, command):
    outcome = oued("-C", tmp_path, *command)
    assert outcome.code == 1
    assert "-C DIR" in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "arguments", [["--help"], ["sql", "from results.idf"], ["sql", "select 1", "--format", "csv"]]
)
def test_help_and_sql_import_nothing_heavy(demo, arguments):
    code = "from oued.orchestration.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", code, *arguments],
        cwd=demo,
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint({"dagster", "great_expectations", "scipy", "numba", "polars"})

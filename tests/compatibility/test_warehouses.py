"""The warehouse of each released format opens whole. Each `format-N` holds a project as it was left."""

import json
import shutil
import tarfile
from pathlib import Path

import pytest

from oued.orchestration.graph.tasks import tasks
from oued.reports.exports import export
from oued.sql.catalog import Kind, relations
from oued.warehouse import query
from oued.warehouse.database import connect, rows
from oued.warehouse.migrations import current_version
from oued.warehouse.project import Project
from oued.warehouse.publishing.writer import working_copy, writer_lock
from oued.warehouse.schema import define_kept
from support.runs import quick_run

KEPT = [name for name, relation in relations().items() if relation.kind is Kind.KEPT]
HISTORY = (
    "select run_id, started_at, oued_version, settings, decisions from meta.runs",
    "select load_id, path, sha256, options, loaded_in_run from raw.loads",
    "select channel_id, load_id, line, starts_at, value from raw.readings",
    "select channel_id, load_id, line, starts_at, value, replaced_in_run from raw.replaced_readings",
    "select load_id, station_id, water_year, value, is_historical from raw.maxima",
    "select run_id, station_id, change, starts_at, old_value, new_value from audit.records",
    "select run_id, relation, station_id, return_period_years, old_value, new_value from audit.design_values",
)
SERIES = (
    "select station_id, name, latitude from series.stations",
    "select station_id, variable, step, starts_at, round(value, 6) from series.observations",
    "select station_id, variable, duration_min, water_year, round(value, 6) from series.annual_maxima",
)


@pytest.fixture(params=range(1, current_version() + 1))
def old(request, tmp_path):
    with tarfile.open(Path(__file__).with_name(f"format-{request.param}") / "project.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    assert query(tmp_path, "select version from meta.format").item() == request.param
    return Project(tmp_path)


def rows_of(project, sql):
    found = set(query(project.folder, sql).rows())
    assert found, sql
    return found


def test_it_answers_as_it_is(old, oued):
    sql = "select depth_mm from results.idf where station_id = 'hill' and return_period_years = 100"
    assert 60 < float(oued("-C", old.folder, "sql", sql, "--format", "csv").out.split()[1]) < 300
    assert "hill" in oued("-C", old.folder, "status").out


def test_once_migrated_its_kept_tables_are_those_of_a_new_warehouse(old):
    """A kept table whose SQL changes fails here until it has its step in warehouse/migrations.py."""
    with writer_lock(old), working_copy(old) as copy, connect(":memory:", read_only=False) as new:
        copy.prepare()
        define_kept(new)
        for name in KEPT:
            migrated, made = (rows(each, f"describe {name}") for each in (copy.connection, new))
            assert migrated == made, name


def test_a_refresh_keeps_its_history_and_its_series_though_a_file_is_gone(old):
    before = {sql: rows_of(old, sql) for sql in (*HISTORY, *SERIES)}
    shutil.move(old.folder / "rain.csv", old.folder / "elsewhere.csv")
    quick_run(old, *tasks())
    assert query(old.folder, "select version from meta.format").item() == current_version()
    for sql in HISTORY:
        assert before[sql] <= rows_of(old, sql), sql
    for sql in SERIES:
        assert before[sql] == rows_of(old, sql), sql
    assert rows_of(old, "select depth_mm from results.idf where station_id = 'hill'")
    [path] = export(old.folder, format="geojson", stations="hill")
    [feature] = json.loads(path.read_text(encoding="utf-8"))["features"]
    assert {"rain_1440min_100y_mm", "rain_1440min_100y_upper_mm", "warnings"} <= feature["properties"].keys()


def test_what_an_earlier_version_derived_otherwise_goes_and_an_analyst_s_table_stays(old):
    with connect(old.warehouse_path, read_only=False) as connection:
        connection.execute(
            """
            create table series.mine as select 1; create table series.renamed as select 1;
            insert into meta.builds values ('series.renamed', 1, '', '');
            drop view series.annual; create table series.annual as select 1
            """
        )
    (old.folder / "decisions.csv").unlink()
    quick_run(old, "series.annual")
    names = query(old.folder, "select table_name from duckdb_tables() where schema_name = 'series'")
    assert {"mine", "renamed", "annual"} & set(names["table_name"]) == {"mine"}
    assert rows_of(old, "select water_year from series.annual")

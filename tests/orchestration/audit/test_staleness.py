"""`oued status` says why tables are stale."""

import shutil

import pytest

from support.runs import quick_run
from support.warehouses import dated, rain, write_project

DECISION = "station_id,variable,from,decision\na,rain,2001-01-02,reject\n"


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    project = write_project(tmp_path_factory.mktemp("stale"), rain(dated([1, 2, 3])))
    quick_run(project, "quality.flags", "meta.series_settings")
    return project.folder


@pytest.mark.parametrize(
    ("source", "settings", "decisions", "causes"),
    [
        ({}, "[publishing]\nkeep = 9", "", []),
        ({}, "[series]\nmin_years = 20", "", ["oued.toml changed: series.min_years: 10 -> 20"]),
        ({}, "", DECISION, ["decisions.csv changed"]),
        ({"unit": "cm"}, "", "", ["oued.toml changed the options of file1.csv"]),
        ({"text": dated([1, 5])}, "", "", ["files that are new, changed or removed: file1.csv"]),
    ],
)
def test_each_cause_is_named_alone(oued, refreshed, tmp_path, source, settings, decisions, causes):
    shutil.copy(refreshed / "oued.duckdb", tmp_path)
    write_project(tmp_path, rain(dated([1, 2, 3])) | source, settings=settings)
    if decisions:
        (tmp_path / "decisions.csv").write_text(decisions)
    said = oued("-C", tmp_path, "status").out.partition("Stale: ")[2].splitlines()[1:]
    assert [line.strip() for line in said] == [*causes, "the last run did not build them all"]

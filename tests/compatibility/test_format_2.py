"""Peaks that were loaded in format 1 gain their bounds and marks."""

import tarfile
from pathlib import Path

import pytest

from oued.warehouse import query
from oued.warehouse.database import connect
from oued.warehouse.project import Project
from support.runs import quick_run

# What format 1 kept of each code, and what that stands for.
FLAGS = {
    "It is an estimate. The true peak was higher.": (50, None, None),
    "The true peak was lower: this is the least that the gauge records.": (None, 50, None),
    "It lay between 25 and 1e+02: this is their geometric mean.": (25, 100, None),
    "A dam failure affected it. Regulation or diversion affected it.": (None, None, "dam_failure"),
    "Regulation or diversion affected it to an unknown degree.": (None, None, None),
    "Regulation or diversion affected it.": (None, None, "regulated"),
    "Urbanisation or other changes to the basin affected it.": (None, None, "regulated"),
    "It was measured outside the systematic record.": (None, None, "opportunistic"),
}
CODED = "select lower, upper, mark from series.reported_maxima where water_year > 2010 order by water_year"


@pytest.fixture
def old(tmp_path):
    with tarfile.open(Path(__file__).with_name("format-1") / "project.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    # The other sources would only take time.
    (tmp_path / "oued.toml").write_text(
        'sources = [{ path = "peaks.spc", station = "gorge", unit = "m3/s" }]'
    )
    (tmp_path / "decisions.csv").unlink()
    return Project(tmp_path)


def test_from_their_sentences_when_the_file_is_gone(old):
    with connect(old.warehouse_path, read_only=False) as connection:
        for year, flag in enumerate(FLAGS, 2011):
            connection.execute(
                "insert into raw.maxima select * replace (? as water_year, 50 as value, ? as flag) "
                "from raw.maxima where water_year = 1990 order by load_id desc limit 1",
                [year, flag],
            )
    (old.folder / "peaks.spc").unlink()
    quick_run(old, "series.reported_maxima")
    assert query(old.folder, CODED).rows() == list(FLAGS.values())


def test_an_unchanged_file_is_read_again(old):
    quick_run(old, "series.reported_maxima")
    loads = "select count(*), count(distinct sha256) from raw.loads where path = 'peaks.spc'"
    assert query(old.folder, loads).row(0) == (2, 1)
    assert query(old.folder, "select count(*) from series.reported_maxima").item() == 26

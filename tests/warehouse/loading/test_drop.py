import os
import sys
import time
from types import SimpleNamespace

import pytest

from oued.orchestration.pipeline.task import Inputs
from oued.warehouse.errors import OuedError
from oued.warehouse.loading import drop
from oued.warehouse.loading.versions import Version, read_versions
from oued.warehouse.readers.records.short_records import Fellows
from support.commands import published
from support.runs import quick_run
from support.warehouses import dated, write_project

SETTINGS = '[drop]\nfolder = "in"'
TEXT = dated([1, 0, 3], header="date,rain (mm)")


@pytest.fixture
def project(tmp_path):
    (tmp_path / "in").mkdir()
    return write_project(tmp_path, settings=SETTINGS)


@pytest.fixture
def clock(monkeypatch):
    """By default, files were written long enough ago."""
    clock = SimpleNamespace(ahead_s=61, time=lambda: time.time() + clock.ahead_s)
    monkeypatch.setattr(drop, "time", clock)
    return clock


def taken(project):
    return {file.name: file.problem is None for file, _ in Inputs.of(project).files}


def test_drafts_are_passed_over_and_a_source_gives_its_options(tmp_path, clock):
    for name in (
        "a.csv",
        "b.txt",
        "c.csv.part",
        "d.csv.filepart",
        ".e.csv.x7Gq",
        "~$f.xlsx",
        "2024/g.csv",
        ".tmp/h.csv",
    ):
        (path := tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(TEXT)
    project = write_project(tmp_path, {"path": "in/*.csv*", "unit": "in"}, settings=SETTINGS)
    assert [(file.name, file.source.unit) for file, _ in Inputs.of(project).files] == [
        ("in/a.csv", "in"),
        ("in/2024/g.csv", None),
        ("in/b.txt", None),
    ]


def test_a_fresh_copy_waits_though_it_bears_an_old_date(project, clock):
    (path := project.folder / "in" / "a.csv").write_text(TEXT)
    os.utime(path, (0, 0))
    clock.ahead_s = 30
    assert taken(project) == {"in/a.csv": False}
    clock.ahead_s = 61
    assert taken(project) == {"in/a.csv": True}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_a_stalled_upload_waits_until_it_is_closed(project, clock):
    with (project.folder / "in" / "a.csv").open("w"):
        assert taken(project) == {"in/a.csv": False}
    with (project.folder / "in" / "a.csv").open():
        assert taken(project) == {"in/a.csv": True}


def test_a_file_that_is_written_over_once_the_run_has_started_is_not_taken(project, clock):
    (path := project.folder / "in" / "a.csv").write_text(TEXT)
    [(file, key)] = Inputs.of(project).files
    path.write_text(TEXT[:-19])
    [(_, outcome)] = read_versions([Version(file, key, None, None)], Fellows())
    assert "still be being written" in str(outcome)


def test_the_last_whole_version_stands_and_so_do_the_files_of_a_folder_that_is_gone(project, clock):
    assert taken(project) == {}
    state = "select (select count(*) from raw.readings), (select list(cause) from raw.failed_sources)"
    (path := project.folder / "in" / "a.csv").write_text(TEXT)
    quick_run(project, "raw.readings")
    clock.ahead_s = 0
    path.write_text(TEXT[:-19])
    quick_run(project, "raw.readings")
    assert published(project.folder, state) == [(3, ["the file may still be being written"])]
    path.unlink()
    quick_run(project, "raw.readings")
    assert published(project.folder, state) == [(3, ["the drop folder is empty or gone"])]


def test_the_projects_own_folder_is_refused(tmp_path):
    with pytest.raises(OuedError, match=r"line 2: drop\.folder: this folder holds the project"):
        taken(write_project(tmp_path, settings='[drop]\nfolder = "."'))

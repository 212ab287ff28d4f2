"""Earlier publications, rolling back, and a rename that the system refuses."""

import errno
import os
from pathlib import Path

import pytest

from oued.warehouse.errors import OuedError
from oued.warehouse.publishing import disk
from oued.warehouse.publishing.publications import is_paused, kept, waiting_path
from oued.warehouse.publishing.writer import writer_lock
from support.commands import published
from support.publishing import publish
from support.warehouses import write_project

NEXT = "update marks set mark = mark + 1"


@pytest.fixture
def project(tmp_path):
    project = write_project(tmp_path)
    publish(project, "create table marks as select 1 as mark")
    return project


def mark_and_run(project):
    [found] = published(project.folder, "select mark, (select max(run_id) from meta.runs) from marks")
    return found


@pytest.fixture
def refusals(project, monkeypatch):
    """As on Windows, the warehouse cannot be replaced while this list has an entry left."""
    left, replace = [], Path.replace

    def refusing(source, target):
        if target == project.warehouse_path and left:
            raise PermissionError(errno.EACCES, left.pop())
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(disk, "RENAME_PAUSES_S", (0, 0, 0))
    return left


def test_the_last_few_are_kept_as_the_very_files_that_were_published(project):
    inodes = {}
    for run_id in (1, 2, 3):
        inodes[run_id] = project.warehouse_path.stat().st_ino
        publish(project, NEXT, keep=2)
    assert {run_id: path.stat().st_ino for run_id, path in kept(project).items()} == {
        2: inodes[2],
        3: inodes[3],
    }
    publish(project, NEXT, keep=0)
    assert not kept(project)


def test_a_file_system_without_hard_links_keeps_a_copy(oued, project, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "no links here")

    monkeypatch.setattr(os, "link", refuse)
    publish(project, NEXT)
    assert oued("-C", project.folder, "rollback").code == 0
    assert mark_and_run(project) == (1, 1)


def test_rolling_back_twice_then_forward_loses_nothing(oued, project):
    publish(project, NEXT)
    publish(project, NEXT)
    outcome = oued("-C", project.folder, "rollback")
    assert "`oued rollback 3` brings it back" in outcome.err
    assert "publish nothing until you run `oued refresh`" in outcome.err
    assert mark_and_run(project) == (2, 2)
    oued("-C", project.folder, "rollback")
    assert mark_and_run(project) == (1, 1)
    assert "no earlier publication" in oued("-C", project.folder, "rollback").err
    assert "Kept: run 3, 2" in oued("-C", project.folder, "rollback", 7).err
    assert is_paused(project)
    oued("-C", project.folder, "rollback", 3)
    assert mark_and_run(project) == (3, 3)
    assert not is_paused(project)


def test_the_run_after_a_rollback_has_a_new_number_and_never_leads_back_to_the_bad_one(oued, project):
    publish(project, "update marks set mark = -999")
    oued("-C", project.folder, "rollback")
    publish(project, NEXT)
    assert mark_and_run(project) == (2, 3)
    assert not is_paused(project)
    oued("-C", project.folder, "rollback")
    assert mark_and_run(project) == (1, 1)


def test_a_damaged_warehouse_is_rolled_back_and_set_aside(oued, project):
    publish(project, NEXT)
    project.warehouse_path.write_bytes(b"damaged" * 1000)
    assert "unreadable.duckdb" in oued("-C", project.folder, "rollback").err
    assert mark_and_run(project) == (1, 1)


def test_a_damaged_kept_warehouse_is_never_published(oued, project):
    publish(project, NEXT)
    kept(project)[1].write_bytes(b"damaged" * 1000)
    assert "cannot be read" in oued("-C", project.folder, "rollback").err
    assert mark_and_run(project) == (2, 2)


def test_a_reader_that_lets_go_only_delays_the_rename(project, refusals):
    refusals += ["held"] * 3
    publish(project, NEXT)
    assert mark_and_run(project) == (2, 2)


def test_a_reader_that_stays_leaves_the_finished_copy_for_the_next_run(project, refusals):
    refusals += ["held"] * 8
    with pytest.raises(OuedError, match=r"finished\.duckdb\. Close that program, then run `oued refresh`"):
        publish(project, NEXT)
    with pytest.raises(OuedError, match="Close that program"):
        publish(project, "delete from marks")
    assert mark_and_run(project) == (1, 1)
    with writer_lock(project):
        assert mark_and_run(project) == (2, 2)
    assert not waiting_path(project).exists()


def test_a_refused_rollback_changes_nothing(oued, project, refusals):
    publish(project, NEXT)
    refusals += ["held"] * 4
    assert "Close it there" in oued("-C", project.folder, "rollback").err
    assert mark_and_run(project) == (2, 2)
    assert not is_paused(project)

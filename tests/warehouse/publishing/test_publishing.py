import os
import threading
from contextlib import contextmanager

import duckdb
import pytest

from oued.warehouse import migrations
from oued.warehouse.database import connect, reading
from oued.warehouse.errors import OuedError
from oued.warehouse.publishing.locking import holder
from oued.warehouse.publishing.writer import working_copy, writer_lock
from support.commands import published
from support.publishing import publish
from support.warehouses import write_project


@pytest.fixture
def project(tmp_path):
    project = write_project(tmp_path / "l'été 100%")
    publish(project, "create table marks as select 1 as mark")
    return project


def test_a_copy_that_is_not_published_changes_nothing(project):
    before = project.warehouse_path.read_bytes()
    with pytest.raises(duckdb.Error):
        publish(project, "delete from marks; select no_such_column")
    assert project.warehouse_path.read_bytes() == before
    assert not list(project.state_folder.rglob("*.duckdb*"))


def test_an_open_reader_keeps_the_old_warehouse_and_a_new_one_sees_the_new(project):
    with reading(project.warehouse_path) as earlier:
        publish(project, "update marks set mark = 2")
        assert earlier.sql("from marks").fetchall() == [(1,)]
    assert published(project.folder, "from marks") == [(2,)]


def test_a_second_writer_that_will_not_wait_is_told_who_holds_the_lock(oued, project):
    with writer_lock(project, command="the nightly run"):
        outcome = oued("-C", project.folder, "refresh", "--no-wait")
        assert "the nightly run" in holder(project)
    assert outcome.code == 1
    assert f"process {os.getpid()} of " in outcome.err
    assert "the nightly run" in outcome.err
    assert holder(project) is None


def test_readers_keep_their_rights(project):
    project.warehouse_path.chmod(0o640)
    publish(project, "select 1")
    assert project.warehouse_path.stat().st_mode & 0o777 == 0o640


def test_a_second_writer_waits_and_builds_on_the_firsts_work(project):
    second = threading.Thread(target=publish, args=(project, "update marks set mark = mark * 10"))
    with writer_lock(project), working_copy(project) as copy:
        second.start()
        second.join(0.5)
        assert second.is_alive()
        copy.connection.execute("update marks set mark = mark + 1")
        copy.publish()
    second.join()
    assert published(project.folder, "from marks") == [(20,)]


def test_the_file_is_in_the_storage_format_that_duckdb_1_reads(project):
    assert int.from_bytes(project.warehouse_path.read_bytes()[12:20], "little") == 64


def test_migrations_run_in_order_and_once(project, monkeypatch):
    steps = [
        lambda connection: connection.execute("update marks set mark = mark + 1"),
        lambda connection: connection.execute("update marks set mark = mark * 10"),
    ]
    monkeypatch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, *steps])
    for _ in range(2):
        publish(project, "select 1")
        assert published(project.folder, "from marks, meta.format") == [(20, len(migrations.MIGRATIONS) + 1)]


def test_a_warehouse_of_a_later_format_is_left_alone(project):
    publish(project, "update meta.format set version = 99")
    with pytest.raises(OuedError, match=r"format 99.*Upgrade oued"):
        publish(project, "delete from marks")
    assert published(project.folder, "from marks") == [(1,)]


def test_someone_elses_database_is_left_alone(tmp_path):
    project = write_project(tmp_path)
    with connect(project.warehouse_path, read_only=False) as connection:
        connection.execute("create table theirs (x integer)")
    with pytest.raises(OuedError, match="not written by oued"):
        publish(project, "select 1")


def test_a_damaged_warehouse_gets_a_remedy(project):
    project.warehouse_path.write_bytes(b"not a database" * 1000)
    with pytest.raises(OuedError, match=r"cannot be opened.*oued refresh"):
        publish(project, "select 1")


def test_a_folder_that_duckdb_cannot_write_in_is_refused(tmp_path):
    with pytest.raises(OuedError, match="Rename the folder"):
        publish(write_project(tmp_path / "which?"), "select 1")


@contextmanager
def no_file_beyond(size):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("count", [100_000, 1_000_000], ids=["in the log", "in the file"])
def test_a_disk_that_fills_while_duckdb_writes_publishes_nothing(project, count):
    before = project.warehouse_path.read_bytes()
    noise = f"create table noise as select hash(range), hash(range, 1), hash(range, 2) from range({count})"
    with pytest.raises(OuedError, match="no room left on the disk"), no_file_beyond(len(before)):
        publish(project, noise)
    assert project.warehouse_path.read_bytes() == before
    publish(project, noise)


def test_a_disk_that_fills_at_the_checkpoint_publishes_nothing(project):
    """The log has every row by then, and the file alone would lack them."""

    def run():
        with writer_lock(project), working_copy(project) as copy:
            copy.connection.execute("insert into marks select range from range(1000)")
            with no_file_beyond(100_000):
                copy.publish()

    with pytest.raises(OuedError, match="no room left"):
        run()
    assert published(project.folder, "from marks") == [(1,)]


def test_an_error_that_is_its_own_cause_comes_out_as_it_is(project):
    error, wrapper = KeyError("first"), RuntimeError("second")
    error.__cause__, wrapper.__cause__ = wrapper, error
    with pytest.raises(KeyError), writer_lock(project):
        raise error

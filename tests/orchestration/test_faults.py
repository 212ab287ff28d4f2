"""Whatever stops a run, the published warehouse is the old or the new one, and the next run recovers."""

import os
import random
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import pytest

from oued.orchestration.building.last_failure import last_failure
from oued.orchestration.dagster.instance import open_instance
from oued.orchestration.graph.project import stale_relations
from oued.orchestration.pipeline.inputs import Inputs
from oued.warehouse.project import Project
from oued.warehouse.publishing.publications import kept, runs_of
from support.commands import published
from support.forking import forking
from support.warehouses import dated, flow, write_project

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks, and reads a child's processor time")

DAYS = 20
WHOLE_KILLS = int(os.environ.get("OUED_WHOLE_KILLS", "0"))
KILLED = -signal.SIGKILL
LOADED = (
    "select min(value), max(value), count(*), (select count(*) from raw.loads where replaced_in_run is null)"
)


class Gauge:
    """A project whose one file holds one number throughout, so that a mixture of two versions would show."""

    def __init__(self, folder, run):
        self.project, self.run, self.number = Project(folder), run, 0

    def revise(self):
        self.number += 1
        source = flow(dated([self.number] * DAYS))
        write_project(self.project.folder, source, settings="[publishing]\nkeep = 1")

    def refresh(self, is_bare=True, **faults):
        return self.run(
            "-C", self.project.folder, "refresh", "--only", "raw.readings", is_bare=is_bare, **faults
        )

    def is_new(self):
        found = published(self.project.folder, f"{LOADED} from raw.readings")
        return found == [(self.number, self.number, DAYS, 1)]

    def suffer(self, **faults):
        """Gives how the run ended, and whether it left the old warehouse."""
        old = self.project.warehouse_path.read_bytes()
        self.revise()
        ended = self.refresh(**faults)
        is_old = self.project.warehouse_path.read_bytes() == old
        assert is_old or self.is_new()
        assert "Traceback" not in ended.text
        return ended, is_old

    def recover(self, **options):
        ended = self.refresh(**options)
        assert ended.code == 0, ended.text
        assert self.is_new()
        assert last_failure(self.project) is None
        assert not (self.project.state_folder / "working").exists()
        assert all(run_id in runs_of(path) for run_id, path in kept(self.project).items())
        return ended


@pytest.fixture(scope="module")
def gauge():
    # Not under tmp_path, which no other user may enter.
    folder = Path(tempfile.mkdtemp())
    folder.chmod(0o755)
    with forking() as run:
        gauge = Gauge(folder, run)
        gauge.revise()
        gauge.recover()
        yield gauge
    shutil.rmtree(folder)


def test_fifty_kills_at_random_points(gauge):
    """Each run starts from what the kill before it left."""
    span_s, rng, kills = gauge.suffer()[0].cpu_s, random.Random(1), 0
    while kills < 50:
        ended, _ = gauge.suffer(kill_after_cpu_s=rng.uniform(0, span_s))
        assert ended.code in (KILLED, 0), ended.text
        kills += ended.code == KILLED
    gauge.recover()


class WholeGauge(Gauge):
    def refresh(self, **faults):
        return self.run("-C", self.project.folder, "refresh", **faults)

    def is_new(self):
        derived = published(self.project.folder, "select distinct value from series.daily")
        return (
            super().is_new() and derived == [(self.number,)] and not stale_relations(Inputs.of(self.project))
        )


@pytest.mark.skipif(not WHOLE_KILLS, reason="takes minutes: set OUED_WHOLE_KILLS to the number of kills")
def test_kills_of_the_whole_command(tmp_path):
    """With Dagster, the gate, the analyses and the audit. Each kill falls in its own slice of the run."""
    with forking(is_gated=True) as run:
        gauge = WholeGauge(tmp_path, run)
        gauge.revise()
        gauge.recover()
        span_s, rng, left_old = gauge.suffer()[0].cpu_s, random.Random(1), []
        print(f"A run takes {span_s:.1f} s of processor.")
        slices = rng.sample(range(WHOLE_KILLS), WHOLE_KILLS)
        while slices:
            ended, is_old = gauge.suffer(kill_after_cpu_s=span_s * (slices[-1] + rng.random()) / WHOLE_KILLS)
            assert ended.code in (KILLED, 0), ended.text
            if ended.code == KILLED:
                slices.pop()
                left_old.append(is_old)
            else:
                span_s = min(ended.cpu_s, 0.98 * span_s)
        gauge.revise()
        gauge.recover()
    print(f"{left_old.count(True)} kills left the old warehouse, and {left_old.count(False)} the new one.")
    with open_instance(gauge.project) as instance:
        assert {run.status.value for run in instance.get_runs()} == {"SUCCESS", "FAILURE"}


def test_a_kill_before_each_file_operation_around_the_rename(gauge):
    """These take microseconds, so no random kill would meet them."""
    left_old = []
    while left_old.count(False) < 3:
        ended, is_old = gauge.suffer(kill_at_file_event=len(left_old) + 1)
        assert ended.code == KILLED, ended.text
        left_old.append(is_old)
    assert left_old.count(True) >= 3
    assert "stopped before its end" in last_failure(gauge.project)
    gauge.recover()


def test_a_killed_run_is_closed_in_dagsters_history_by_the_next(gauge, tmp_path):
    shutil.copy(gauge.project.warehouse_path, tmp_path)
    project = write_project(tmp_path)
    arguments = ("-C", tmp_path, "refresh", "--only", "meta.variables")
    assert gauge.run(*arguments, kill_at_file_event=1).code == KILLED
    assert gauge.run(*arguments).code == 0
    with open_instance(project) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS", "FAILURE"]


def test_a_full_disk(gauge):
    """No file may grow past a limit: Dagster's history meets the first, the working copy the second."""
    for faults in ({"max_file_bytes": 0, "is_bare": False}, {"max_file_bytes": 10**6}):
        ended, is_old = gauge.suffer(**faults)
        assert (ended.code, is_old) == (1, True), ended.text
        assert "no room left on the disk" in ended.text
        assert "damaged" not in ended.text
        assert not (gauge.project.state_folder / "working").exists()
        assert "disk" in last_failure(gauge.project)
    gauge.recover()


def test_a_read_only_folder(gauge):
    folder = gauge.project.folder
    folder.chmod(0o555)
    try:
        for command in ("refresh", "rollback"):
            ended = gauge.run("-C", folder, command, as_nobody=True)
            assert ended.code == 1
            assert ended.text.startswith(f"Error: {folder}: this is read-only for you")
        query = "select max(value)::integer from raw.readings"
        assert gauge.run("-C", folder, "sql", query, as_nobody=True).text.split()[-1] == str(gauge.number)
    finally:
        folder.chmod(0o755)
    assert gauge.is_new()

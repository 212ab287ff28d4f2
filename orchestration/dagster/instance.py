"""Dagster's own history of a project, which the command line and the UI share."""

import logging
import shutil
import time
from pathlib import Path

import dagster as dg

from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project
from oued.warehouse.publishing.disk import is_for_want_of_room
from oued.warehouse.publishing.locking import holder

log = logging.getLogger(__name__)

COMMAND_TAG = {"oued/started_from": "command line"}

_SETTINGS = """\
telemetry: {enabled: false}
nux: {enabled: false}
python_logs: {python_log_level: INFO}
concurrency: {runs: {max_concurrent_runs: 1}}
retention: {sensor: {purge_after_days: {skipped: 2}}}
compute_logs: {module: dagster._core.storage.noop_compute_log_manager, class: NoOpComputeLogManager}
"""
_IN_PROGRESS = [dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]
_DEAD = "Its process ended before the run did."
_HANDOVER_S = 1
_SILENCE_S = 900


def dagster_home(project: Project) -> Path:
    """Made whole or not at all, since a kill can come at any time. Its `dagster.yaml` is then the user's."""
    home = project.state_folder.resolve() / "dagster"
    # Dagster puts the path in a database address without escaping it.
    if "%" in str(home):
        raise OuedError(
            "Dagster cannot keep its history under a path with % in it",
            "Rename the folder.",
            path=home.parents[1],
        )
    if not home.exists():
        draft = home.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        (draft / "dagster.yaml").write_text(_SETTINGS, encoding="utf-8")
        with dg.DagsterInstance.from_config(str(draft)) as instance:
            instance.get_runs(limit=1)
            instance.all_asset_keys()
        draft.replace(home)
    return home


def open_instance(project: Project) -> dg.DagsterInstance:
    return dg.DagsterInstance.from_config(str(dagster_home(project)))


def tidied_instance(project: Project, tags: dict[str, str] | None = None) -> dg.DagsterInstance:
    """A killed run would hold the queue's one place for ever. The caller holds the writer's lock."""
    home = dagster_home(project)
    # A command may be killed between recording its run and starting it.
    unfinished = [*_IN_PROGRESS, dg.DagsterRunStatus.NOT_STARTED] if tags else _IN_PROGRESS
    try:
        instance = open_instance(project)
        for run in instance.get_runs(dg.RunsFilter(statuses=unfinished, tags=tags)):
            instance.report_run_failed(run, _DEAD)
    # Each kind of storage has errors of its own.
    except Exception as error:
        if is_for_want_of_room(error):
            raise
        reason = str(error.__cause__ or error).strip().partition("\n")[0]
        raise OuedError(
            f"Dagster's history cannot be opened ({reason})",
            "If dagster.yaml names a database, check that it runs. If the history is damaged, "
            "delete this folder.",
            path=home,
        ) from None
    return instance


def instance_for_a_command(project: Project) -> dg.DagsterInstance:
    """A history that cannot be kept never stops a refresh."""
    try:
        return tidied_instance(project, COMMAND_TAG)
    except OuedError as error:
        log.warning("This run will not show in `oued ui`. %s", error)
    return dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}})


def close_abandoned_runs(instance: dg.DagsterInstance, project: Project) -> None:
    """For a caller without the lock. A command holds it throughout; other runs start and end without it."""
    runs = instance.get_runs(dg.RunsFilter(statuses=_IN_PROGRESS))
    if not runs or holder(project):
        return
    # The lock may be passing from one run to the next.
    time.sleep(_HANDOVER_S)
    if holder(project):
        return
    for run in instance.get_runs(dg.RunsFilter(run_ids=[run.run_id for run in runs], statuses=_IN_PROGRESS)):
        last = instance.get_records_for_run(run.run_id, limit=1, ascending=False).records
        if run.tags.keys() & COMMAND_TAG or not last or time.time() - last[0].timestamp > _SILENCE_S:
            instance.report_run_failed(run, _DEAD)

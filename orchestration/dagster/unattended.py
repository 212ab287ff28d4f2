"""What Dagster's daemon does by itself: the schedule, the drop folder, and the watch for silence.

A tick only decides to start a run. What is stale is found out in the run, under the writer's lock.
"""

import json
import time
from contextlib import suppress

import dagster as dg

from oued.orchestration.dagster.assets import REFRESH_JOB, UNATTENDED_TAG
from oued.orchestration.dagster.cautions import CAUTIONS
from oued.orchestration.dagster.instance import close_abandoned_runs
from oued.orchestration.dagster.resources import key_of
from oued.warehouse.database import reading
from oued.warehouse.errors import OuedError
from oued.warehouse.fingerprints import fingerprint
from oued.warehouse.loading.drop import dropped_files
from oued.warehouse.project import Project
from oued.warehouse.publishing.publications import PAUSED, is_paused
from oued.warehouse.settings.operation import Drop, Schedule

# Files that arrive together make one run, but one that never rests holds the others this many quiet times.
_PATIENCE = 5
_FRESHNESS = "quality.freshness"


def schedule_of(project: Project, schedule: Schedule) -> dg.ScheduleDefinition:
    @dg.schedule(
        schedule.cron,
        execution_timezone=schedule.timezone,
        job_name=REFRESH_JOB,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def scheduled_refresh(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Refreshes what is stale, at the times of [schedule] in oued.toml."""
        if is_paused(project):
            return dg.SkipReason(PAUSED)
        queued = dg.RunsFilter(
            job_name=REFRESH_JOB, statuses=[dg.DagsterRunStatus.QUEUED], tags=UNATTENDED_TAG
        )
        if context.instance.get_runs_count(queued):
            return dg.SkipReason("A refresh is waiting its turn already.")
        return dg.RunRequest(tags=UNATTENDED_TAG)

    return scheduled_refresh


def drop_sensor_of(project: Project, drop: Drop) -> dg.SensorDefinition:
    @dg.sensor(
        job_name=REFRESH_JOB,
        minimum_interval_seconds=min(30, max(5, drop.quiet_s // 2)),
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def drop_folder(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Refreshes what is stale once files have come, changed or gone in the [drop] folder of oued.toml."""
        if is_paused(project):
            return dg.SkipReason(PAUSED)
        taken, waiting_since = json.loads(context.cursor) if context.cursor else (fingerprint([]), None)
        files = dropped_files(project, drop)
        whole = fingerprint([file for file in files if file.is_whole])
        if whole == taken:
            context.update_cursor(json.dumps([taken, None]))
            return dg.SkipReason("No whole file is new.")
        waiting_since = waiting_since or time.time()
        arriving = sum(not file.is_whole for file in files)
        if arriving and time.time() - waiting_since < _PATIENCE * drop.quiet_s:
            context.update_cursor(json.dumps([taken, waiting_since]))
            return dg.SkipReason(f"{arriving} file(s) are still arriving.")
        context.update_cursor(json.dumps([whole, None]))
        return dg.RunRequest(tags=UNATTENDED_TAG)

    return drop_folder


def watch_of(project: Project) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=300, default_status=dg.DefaultSensorStatus.RUNNING)
    def watch(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Notices stations that fall silent between runs, and frees the queue of runs that were killed."""
        close_abandoned_runs(context.instance, project)
        caution = CAUTIONS[_FRESHNESS]
        with suppress(OuedError), reading(project.warehouse_path) as connection:
            lines = caution.findings(connection)
            if (mark := fingerprint(lines)) != context.cursor:
                evaluation = dg.AssetCheckEvaluation(
                    key_of(_FRESHNESS),
                    caution.name,
                    passed=not lines,
                    severity=dg.AssetCheckSeverity.WARN,
                    description="\n".join(lines) or None,
                )
                return dg.SensorResult(asset_events=[evaluation], cursor=mark)
        return dg.SensorResult(skip_reason="No station has fallen silent or come back.")

    return watch

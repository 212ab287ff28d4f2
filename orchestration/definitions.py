"""What Dagster loads. The project's folder comes from the environment variable OUED_PROJECT."""

import os
from pathlib import Path

import dagster as dg

from oued.orchestration.dagster.assets import refresh_job_of, warehouse_of
from oued.orchestration.dagster.report import report
from oued.orchestration.dagster.resources import ProjectResource
from oued.orchestration.dagster.unattended import drop_sensor_of, schedule_of, watch_of
from oued.orchestration.graph.project import Graph
from oued.warehouse.errors import OuedError
from oued.warehouse.models.files import model_files
from oued.warehouse.project import Project


def definitions_of(project: Project) -> dg.Definitions:
    settings = project.settings()
    warehouse = warehouse_of(Graph.of(settings, model_files(project)))
    dropping = [drop_sensor_of(project, settings.drop)] if settings.drop.folder else []
    return dg.Definitions(
        assets=[warehouse, report],
        jobs=[refresh_job_of(warehouse)],
        schedules=[schedule_of(project, settings.schedule)] if settings.schedule.cron else [],
        sensors=[watch_of(project), *dropping],
        resources={"project": ProjectResource(folder=str(project.folder))},
        executor=dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    if not (folder := os.environ.get("OUED_PROJECT")):
        raise OuedError("OUED_PROJECT is not set", "Set it to the folder that holds oued.toml.")
    return definitions_of(Project(Path(folder).resolve()))

"""The report as an asset, downstream of the tables that it shows."""

import re
from pathlib import Path

import dagster as dg

from oued.orchestration.assets import ProjectResource, key_of
from oued.orchestration.pipeline.graph import tasks
from oued.orchestration.report_events import REPORT_KEY, draw_and_describe
from oued.reports.station_queries import STATION
from oued.reports.study_queries import NETWORK, STUDIES
from oued.warehouse.project import Project


def _shown() -> list[str]:
    text = " ".join(
        query.sql for queries in (STATION, NETWORK, *STUDIES.values()) for query in queries.values()
    )
    return sorted(set(re.findall(r"\w+\.\w+", text)) & set(tasks()))


@dg.asset(key=REPORT_KEY, deps=[key_of(name) for name in _shown()], group_name="reports", kinds={"python"})
def report(project: ProjectResource) -> dg.MaterializeResult:
    """The pages of the network, its stations and its studies. Only those that have changed are drawn.

    The job `refresh` leaves it alone, unless oued.toml sets report.on_refresh.
    """
    return dg.MaterializeResult(metadata=draw_and_describe(Project(Path(project.folder))))

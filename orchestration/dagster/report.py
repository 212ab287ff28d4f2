"""The report as an asset, downstream of the tables that it shows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import dagster as dg

from oued import reports
from oued.orchestration.dagster.resources import ProjectResource, key_of
from oued.orchestration.graph.tasks import tasks
from oued.reports.queries.network import NETWORK
from oued.reports.queries.station import STATION
from oued.reports.site.studies import STUDIES
from oued.reports.text.asset_previews import figure_preview
from oued.warehouse.database import reading, rows
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.project import Project

REPORT_KEY = dg.AssetKey(["reports", "site"])

_FULLEST = "select station_id from {} group by station_id order by count(*) desc, station_id limit 1"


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


def draw_and_describe(project: Project) -> dict[str, Any]:
    """Gives the report's metadata, with its key figures."""
    from oued.orchestration.building.report import draw_report
    from oued.reports.site.writing import INDEX

    try:
        site, written = draw_report(project, project.settings())
    except (OuedError, OSError) as error:
        raise dg.Failure(f"The report was not drawn. {error}", allow_retries=False) from error
    if written.faults:
        faults = listing((f"{path} ({fault})" for path, fault in written.faults.items()), 5)
        raise dg.Failure(f"These pages could not be drawn: {faults}", allow_retries=False)
    return {
        "path": dg.MetadataValue.path(str(site.folder / INDEX)),
        "pages_drawn": len(written.drawn),
        "pages_kept": written.kept,
        **dict(_figures(project, site.language)),
    }


def _figures(project: Project, language: str) -> Iterator[tuple[str, dg.MetadataValue]]:
    with reading(project.warehouse_path) as connection:
        draws: dict[str, Any] = {
            "map": (reports.plot_stations, [()]),
            "idf_curves": (reports.plot_idf, rows(connection, _FULLEST.format("results.idf"))),
            "probability_plot": (
                reports.plot_probability,
                rows(connection, _FULLEST.format("results.quantiles")),
            ),
        }
    for name, (draw, stations) in draws.items():
        for station in stations:
            # A network may have no position, or no rain.
            with suppress(OuedError):
                yield (
                    name,
                    dg.MetadataValue.md(figure_preview(draw(project.folder, *station, language=language))),
                )

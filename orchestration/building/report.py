"""Drawing a project's report, for the command and for the asset alike."""

from collections.abc import Callable, Collection
from contextlib import closing
from pathlib import Path

import duckdb

from oued.orchestration.pipeline.inputs import Inputs
from oued.orchestration.pipeline.workers import Workers
from oued.reports.site.writing import Site, Written, write_site
from oued.reports.text.summaries import older_than_records
from oued.warehouse.database import Connection, reading
from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project
from oued.warehouse.settings.model import Settings


def draw_report(
    project: Project,
    settings: Settings,
    *,
    stations: Collection[str] = (),
    language: str | None = None,
    folder: Path | None = None,
    progress: Callable[[str], None] = lambda doing: None,
) -> tuple[Site, Written]:
    """It reads one publication from start to end, and needs no lock on the project."""
    with (
        reading(project.warehouse_path) as connection,
        closing(Workers(settings.machine.usable_cores)) as workers,
    ):
        try:
            site = Site(
                folder or project.reports_folder,
                settings.report.title or project.folder.resolve().name,
                language or settings.report.language,
                _is_behind(connection, project, settings),
            )
            return site, write_site(connection, site, stations, progress, workers.map)
        except (duckdb.CatalogException, duckdb.BinderException) as error:
            cause = f"the warehouse lacks what a report reads ({str(error).splitlines()[0]})"
            raise OuedError(cause, "Run `oued refresh` first.", path=project.warehouse_path) from None


def _is_behind(connection: Connection, project: Project, settings: Settings) -> bool:
    if not (older := older_than_records(connection)):
        return False
    # The records may only have been built again, unchanged.
    from oued.orchestration.graph.project import stale_relations

    return bool(older & stale_relations(Inputs.of(project, settings, download=False)))

"""`oued report`."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oued.orchestration.cli.common import HERE, Folder, say
from oued.orchestration.cli.completion import station_ids
from oued.reports.text.progress import progress
from oued.reports.text.terminal import printable
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.project import Project

if TYPE_CHECKING:
    from oued.warehouse.settings.model import Settings


def report(
    station: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="Draw this station alone. May be repeated.", autocompletion=station_ids
        ),
    ] = None,
    language: Annotated[
        str | None, typer.Option(metavar="en|fr", help="By default, report.language of oued.toml.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Write here, instead of in reports.")
    ] = None,
    folder: Folder = HERE,
) -> None:
    """Write the report: pages that work offline and print well. Only those that changed are drawn.

    It shows the published warehouse, so run `oued refresh` first.

    Example: oued report --station 070316 --language fr
    """
    project = Project(folder)
    print(printable(draw_with_progress(project, project.settings(), station or (), language, output)))


def draw_with_progress(
    project: Project,
    settings: "Settings",
    stations: Collection[str] = (),
    language: str | None = None,
    folder: Path | None = None,
) -> str:
    """Gives the page to open."""
    from oued.orchestration.building.report import draw_report
    from oued.reports.site.writing import INDEX

    with progress() as show:
        site, written = draw_report(
            project, settings, stations=stations, language=language, folder=folder, progress=show
        )
    say(f"Drew {len(written.drawn):,} page(s) of the report, and kept {written.kept:,}.")
    if site.is_behind:
        say("Warning: the records are newer than the design values. Run `oued refresh`, then `oued report`.")
    if written.faults:
        first = next(iter(written.faults.values()))
        cause = f"these pages could not be drawn: {listing(written.faults, 5)} ({first})"
        raise OuedError(
            cause, "The others are written. This is a fault of oued: please report it.", path=site.folder
        )
    return str(site.folder / (written.asked[0] if len(written.asked) == 1 else INDEX))

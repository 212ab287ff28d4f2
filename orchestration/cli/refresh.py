"""`oued refresh`."""

import time
from dataclasses import replace
from typing import Annotated

import typer

from oued.orchestration.cli.common import (
    HERE,
    SOURCES_FAILED,
    Folder,
    NoWait,
    say,
    say_what_failed,
    say_what_to_review,
)
from oued.orchestration.cli.report import draw_with_progress
from oued.reports.text.progress import progress
from oued.warehouse.project import Project


def refresh(
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Build only this schema (raw, quality, series, results, synthetic, models), table or "
            "study (studies.SECTION.NAME), and what it needs. May be repeated.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run the stations' analyses on this Dask scheduler's workers."),
    ] = None,
    rebuild: Annotated[
        bool, typer.Option("--rebuild", help="Compute everything again from the raw tables, changed or not.")
    ] = False,
    no_wait: NoWait = False,
    folder: Folder = HERE,
) -> None:
    """Reload what changed, recompute what depends on it, check, and publish.

    A source that fails keeps its last good readings, the others are published, and the exit code is 3.
    So it is with a model. The files of the folder `models` are code, and this command runs them.

    Example: oued refresh --only results.idf
    """
    from oued.orchestration.actions.refresh import refresh as refresh_stale
    from oued.orchestration.building.last_failure import failure_noted
    from oued.orchestration.pipeline.inputs import Inputs
    from oued.warehouse.publishing.publications import resume
    from oued.warehouse.publishing.writer import writer_lock

    project, start = Project(folder), time.perf_counter()
    with writer_lock(project, wait=not no_wait), failure_noted(project), progress() as report:
        inputs = replace(Inputs.of(project), scheduler=scheduler, is_rebuild=rebuild)
        built = refresh_stale(inputs, only or (), report)
        resume(project)
    if not built:
        say("Nothing has changed.")
    else:
        say(
            f"Published {project.warehouse_path}: {len(built)} assets in {time.perf_counter() - start:.0f} s."
        )
        say_what_to_review(project)
    if inputs.settings.report.on_refresh:
        say(f"The report is in {draw_with_progress(project, inputs.settings)}")
    if say_what_failed(project):
        raise typer.Exit(SOURCES_FAILED)

"""`oued rollback`."""

from typing import Annotated

import typer

from oued.orchestration.cli.common import HERE, Folder, NoWait, say
from oued.warehouse.project import Project


def rollback(
    run: Annotated[
        int | None,
        typer.Argument(
            metavar="RUN", help="A run that `oued status` lists as kept. By default, the one before."
        ),
    ] = None,
    no_wait: NoWait = False,
    folder: Folder = HERE,
) -> None:
    """Publish an earlier warehouse again. Source files and settings stay as they are.

    Example: oued rollback
    """
    from oued.warehouse.publishing.locking import project_lock
    from oued.warehouse.publishing.publications import is_paused, roll_back, runs_of

    project = Project(folder)
    with project_lock(project, wait=not no_wait):
        left, came = roll_back(project, run)
        started_at = runs_of(project.warehouse_path)[came]
    say(f"Published run {came} again, of {started_at:%Y-%m-%d %H:%M} UTC.")
    if left:
        say(f"Run {left} is kept: `oued rollback {left}` brings it back.")
    if is_paused(project):
        say(
            "A refresh builds from your files and oued.toml, which were not rolled back: mend them first.\n"
            "The schedule and the drop folder publish nothing until you run `oued refresh`."
        )

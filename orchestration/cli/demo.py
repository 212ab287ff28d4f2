"""`oued demo`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from oued.orchestration.cli.common import HERE, Folder, say
from oued.orchestration.cli.refresh import refresh
from oued.orchestration.cli.report import draw_with_progress
from oued.reports.text.summaries import design_rain
from oued.warehouse.database import reading
from oued.warehouse.project import Project


def demo(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make it in.")] = Path(
        "oued-demo"
    ),
    folder: Folder = HERE,
) -> None:
    """Build a small synthetic network, refresh it, draw its report, and print design rain.

    Example: oued demo
    """
    from oued.orchestration.demo.files import RECORDER, write_demo

    project = Project(folder / directory)
    if write_demo(project):
        say(f"Wrote a synthetic Mediterranean network, with gaps and planted faults, in {project.folder}.")
    refresh(folder=project.folder)
    index = draw_with_progress(project, project.settings())
    with reading(project.warehouse_path) as connection:
        print(f"\n{design_rain(connection, RECORDER)}\n", flush=True)
    print(f"The report is in {index}\n", flush=True)
    there = f"oued -C {shlex.quote(str(project.folder))}"
    say(f"Next:\n  {there} status\n  {there} sql 'from quality.flags'\n  {there} ui")

"""`oued init`."""

from pathlib import Path
from typing import Annotated

import typer

from oued.orchestration.cli.common import HERE, Folder, say
from oued.warehouse.project import Project


def init(
    directory: Annotated[
        Path, typer.Argument(metavar="DIR", show_default=False, help="By default, the current folder.")
    ] = HERE,
    folder: Folder = HERE,
) -> None:
    """Start a project: write a commented oued.toml.

    Example: oued init aures
    """
    project = Project(folder / directory)
    project.create()
    say(f"Wrote {project.settings_path}. Next, in that folder: oued ingest FILE")

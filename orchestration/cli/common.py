"""What the commands share: the project's folder, and messages on standard error."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from oued.quality.gate import warning_lines
from oued.reports.text.summaries import to_review
from oued.reports.text.terminal import printable_lines
from oued.warehouse.database import reading
from oued.warehouse.loading.failures import failure_lines
from oued.warehouse.models.failures import failed_model_lines
from oued.warehouse.project import Project

HERE = Path()
# The exit code of a refresh that went through, but without some of its sources or models.
SOURCES_FAILED = 3

Folder = Annotated[
    Path,
    typer.Option(
        "-C", metavar="DIR", show_default=False, help="The project's folder, if not the current one."
    ),
]

NoWait = Annotated[
    bool, typer.Option("--no-wait", help="If another run is writing, say which and stop, instead of waiting.")
]


def say(message: str) -> None:
    print(printable_lines(message), file=sys.stderr)


def say_what_to_review(project: Project) -> None:
    with reading(project.warehouse_path) as connection:
        for line in [*to_review(connection), *warning_lines(connection)]:
            say(f"  {line}")


def say_what_failed(project: Project) -> bool:
    """Gives whether any source or model has failed."""
    with reading(project.warehouse_path) as connection:
        lines = [*failure_lines(connection), *failed_model_lines(connection)]
    for line in lines:
        say(line)
    return bool(lines)

"""`--plot FILE`, for the commands that need no project."""

from itertools import chain, islice
from pathlib import Path
from typing import Annotated

import typer

from oued.orchestration.cli.common import say
from oued.orchestration.cli.output import drafted
from oued.warehouse.database import Connection
from oued.warehouse.errors import OuedError

_KINDS = ("png", "svg", "pdf")
_MOST_SIDE_BY_SIDE = 32

PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Also draw the result, as .png, .svg or .pdf.")
]


def check_plot(path: Path | None) -> None:
    """Called before any work is done, so that a mistake costs no time."""
    if path is None:
        return
    if path.suffix.lower()[1:] not in _KINDS or path.is_dir():
        raise OuedError("a figure cannot be written there", "Name a .png, .svg or .pdf file.", path=path)
    if not path.parent.is_dir():
        raise OuedError("there is no such folder", "Create it, or correct --plot.", path=path.parent)


def write_plot(path: Path | None, connection: Connection, table: str, label: str | None = None) -> None:
    if path is None:
        return
    from oued.reports.figures.lone_file import figures_of
    from oued.reports.figures.saving import write_figures
    from oued.reports.figures.sheet import NothingToDrawError

    kind, figures = path.suffix.lower()[1:], figures_of(connection, table, label)
    try:
        first = list(islice(figures, _MOST_SIDE_BY_SIDE + 1))
        if not first:
            raise NothingToDrawError("no fitted law")
        if kind != "pdf" and len(first) > _MOST_SIDE_BY_SIDE:
            say(f"Note: {path} has the first {_MOST_SIDE_BY_SIDE} figures. A .pdf would have them all.")
        with drafted(path) as draft:
            write_figures(chain(first, figures) if kind == "pdf" else first[:_MOST_SIDE_BY_SIDE], draft, kind)
    except NothingToDrawError as error:
        raise OuedError(f"there is nothing to plot: the file gives {error}", "Leave out --plot.") from None

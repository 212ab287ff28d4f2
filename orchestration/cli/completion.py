"""What the Tab key offers. Commands, options and fixed choices are typer's; the rest comes from here."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

import duckdb
import typer

from oued.warehouse.database import reading, rows
from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project


def among(names: Callable[[], Iterable[str]]) -> Callable[[str], list[str]]:
    return lambda incomplete: [name for name in names() if name.startswith(incomplete)]


def laws() -> list[str]:
    from oued.analytics.frequency import LAWS  # late: only the Tab key waits for it

    return [*LAWS, "all"]


def station_ids(context: typer.Context, incomplete: str) -> list[str]:
    """Only ids that need no quotes: a shell pastes what is offered into the command line as it is."""
    outer = context.parent.params if context.parent else {}
    given = [Path(each) for each in (context.params.get("folder"), outer.get("folder")) if each]
    folder = next((each for each in given if each != Path()), Path())
    try:
        with reading(Project(folder.expanduser()).warehouse_path) as connection:
            found = rows(connection, "select station_id from series.stations order by all")
    except (OuedError, duckdb.Error):
        return []
    return [name for (name,) in found if name.startswith(incomplete) and re.fullmatch(r"\w[\w./-]*", name)]

"""What `oued fit` and `oued idf` share: their options, and remarks on standard error."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from oued.orchestration.cli.common import say
from oued.orchestration.one_file.remarks import RECORD_REMARKS
from oued.warehouse.database import Connection, rows, scalar
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.steps import parse_minutes

File = Annotated[Path, typer.Argument(metavar="FILE", show_default=False)]
ReturnPeriods = Annotated[
    list[float] | None,
    typer.Option(
        "--return-period", metavar="YEARS", help="May be repeated. By default 2, 5, 10, 20, 50 and 100."
    ),
]


def _minutes(text: str) -> int:
    if (minutes := int(text) if re.fullmatch(r"-?[0-9]{1,18}", text) else parse_minutes(text)) is None:
        raise typer.BadParameter(f"'{text}' is not a duration. Write it like 90, 15min, 24h or 2d.")
    return minutes


Durations = Annotated[
    list[int] | None,
    typer.Option(
        "--duration",
        metavar="MIN",
        parser=_minutes,
        help="In minutes, or like 24h: for a record of rain, or low flows. May be repeated.",
    ),
]
Level = Annotated[float, typer.Option(help="The confidence level of the intervals.")]
Draws = Annotated[int, typer.Option(help="The simulations behind each interval.")]
Seed = Annotated[int, typer.Option(help="What the simulations are drawn from.")]
WaterYearStart = Annotated[
    int, typer.Option(metavar="MONTH", help="For a record, the first month of the year.")
]
MinYears = Annotated[int, typer.Option(help="For a record, the usable years that it must have.")]
Area = Annotated[float | None, typer.Option("--area", metavar="KM2", help="The catchment's area.")]

_SHOWN_REMARKS = 20
# The options that only a dated record or an agency's file can use.
RECORD_OPTIONS = (
    "durations", "water_year_start", "min_years", "step", "stamp", "timezone", "covers", "gaps",
    "longest_dry_days", "date_order", "year_named_by",
)  # fmt: skip


def option(meaning: str, metavar: str = "NAME", **others: Any) -> Any:
    return typer.Option(metavar=metavar, help=meaning, show_default=False, **others)


def say_unused(context: typer.Context, names: Collection[str]) -> None:
    """Whoever gives an option believes that it changes the result."""
    flags = [
        part.opts[0]
        for part in context.command.params
        if part.name in names and context.params[part.name] not in (part.default, None, (), [])
    ]
    if flags:
        say(f"Note: with this file and these options, nothing depends on {listing(flags)}.")


def say_remarks(connection: Connection, *queries: str) -> None:
    """Each query gives a text of one remark a line, after the place that it is about if there is one."""
    say_placed(row for query in queries for row in rows(connection, query))


def say_placed(found: Iterable[tuple[str | None, ...]]) -> None:
    """A remark that several places share is said once."""
    places: dict[str, dict[str, None]] = {}
    for *place, text in found:
        for remark in (text or "").splitlines():
            places.setdefault(remark, {}).update(dict.fromkeys(filter(None, place)))
    for remark, where in list(places.items())[:_SHOWN_REMARKS]:
        say(f"Note: {listing(where, 5)}: {remark}" if where else f"Note: {remark}")
    if len(places) > _SHOWN_REMARKS:
        say(f"And {len(places) - _SHOWN_REMARKS} more notes.")


def keys_and_place(
    connection: Connection, by: str | None, columns: Iterable[str], *tables: str
) -> tuple[str, str]:
    """SQL for the columns that tell series apart, where there are several, and for a series' name."""
    keys = []
    for key in columns:
        every = " union ".join(f"select {key} from {table}" for table in tables)
        if (by and key == "station_id") or scalar(
            connection, f"select count(distinct {key}) > 1 from ({every})"
        ):
            keys.append(key)
    header = (by or "station_id").replace('"', '""')
    shown = "".join(f'{key} as "{header}", ' if key == "station_id" else f"{key}, " for key in keys)
    parts = "".join(f", {key} || ' min'" if key == "duration_min" else f", {key}" for key in keys)
    return shown, f"concat_ws(' ', null{parts})"


def require_results(connection: Connection, table: str, path: Path, lack: str) -> None:
    """`lack` is what the file must have, if no series of it was skipped for a reason of its own."""
    if not rows(connection, f"from {table} limit 1"):
        # How a record was read may be the very cause.
        if rows(connection, "from duckdb_tables() where schema_name = 'raw' limit 1"):
            say_remarks(connection, *RECORD_REMARKS)
        query = """
            select reason from results.skipped where variable is not null or analysis = 'file'
            order by analysis = 'homogeneity', rowid desc
        """
        [(reason,), *_] = rows(connection, query) or [(f"it needs {lack}",)]
        raise OuedError(f"there is no result: {reason}", path=path)

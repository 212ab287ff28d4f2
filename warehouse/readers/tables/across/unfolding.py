"""From a regular table with months, days, hours or years across its columns to a row for each cell."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.across.spread import Spread, spread_of
from oued.warehouse.readers.tables.columns.evidence import numeric_columns
from oued.warehouse.readers.tables.columns.numbers import says_nothing
from oued.warehouse.readers.tables.headers import words
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.times.date_parts import date_of, month_number, whole_number
from oued.warehouse.readers.tables.times.timing import Timing
from oued.warehouse.readers.tables.times.years import year_of
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY, HOUR, MONTH

VALUES = Column("values", "", None)
_FLAGS = Column("flags", "flags", None).having("flag")
_KEYS = {
    "month": [{"year"}],
    "day": [{"year", "month"}, {"date"}],
    "hour": [{"year", "month", "day"}, {"date"}],
}
_PLACES = {"month": (1, 12), "day": (1, 31), "hour": (0, 24), "year": (1600, 2300)}


def is_regular(table: Table, spread: Spread) -> bool:
    """Whether headers name the columns that date a row, and every row has its date and all its cells."""
    timed = {role: at for role, at in spread.keys.items() if role in words.TIME_ROLES}
    if spread.kind == "day":
        timed.pop("hour", None)
    if set(timed) not in _KEYS.get(spread.kind, []) or spread.first_month > 1 or table.separator == " ":
        return False
    if table.rows.is_empty():
        return True
    cells = table.rows.select(table.columns[at].key for at in timed.values())
    if not all(each.str.contains(r"^[0-9][0-9/.-]*$").fill_null(False).all() for each in cells):
        return False
    return "year" not in timed or cells[table.columns[timed["year"]].key].str.contains(r"^[0-9]{4}$").all()


def with_spread_roles(table: Table, spread: Spread) -> Table:
    """The spread columns hold values; those named after them their flags; and a text before them a key."""
    values = [column for at in spread.parts if not (column := table.columns[at]).settled]
    roles = dict.fromkeys(values, "value")
    flags = [
        other
        for column in values
        for other in table.unsettled
        if re.fullmatch(rf"{re.escape(column.header)}[ _]?(?:status|flag|qc)", other.header, re.IGNORECASE)
    ]
    roles |= dict.fromkeys(flags, "flag") if len(flags) == len(values) else {}
    roles |= {table.columns[at]: role for role, at in spread.keys.items() if role in words.TIME_ROLES}
    for column in table.columns[: min(spread.parts)]:
        first = next(iter(table.sample(column, 1)), "")
        is_key = column.role is None and column not in roles and re.search(r"[^\W\d]", first)
        role = "variable" if words.variable_of(first) and " " not in first else "station"
        if is_key and not (table.with_role(*words.STATION_ROLES) or role in roles.values()):
            roles[column] = role
    others = [
        column for column in table.all_with(None, "remark") if column not in roles and not column.settled
    ]
    return table.with_roles(dict.fromkeys(others, "ignored") | roles)


def without_clock(table: Table) -> Table:
    """A row of a month's days has no one time. Its clock, like any other column, may tell rows apart."""
    return table.with_roles(dict.fromkeys(table.all_with("time", "hour", "minute"), "ignored"))


def likely_values(table: Table, source: Source) -> list[Column]:
    """Where the user says that time runs across: the columns of numbers that are no totals."""
    return [column for column in numeric_columns(table, source) if not words.is_summary(column.header)]


def unfold(timing: Timing, across: str, source: Source, remarks: Remarks) -> Timing:
    """`timing` dates each row by its first cell."""
    table = _rows_of_stations(timing.table, remarks)
    values, flags = table.all_with("value"), table.all_with("flag")
    if not values:
        raise table.error(
            f"no columns are known to stand for {across}s", "Name them, as in --role 'Day{n}=value'."
        )
    flags = flags if len(flags) == len(values) else []
    kept = [column for column in table.columns if column not in (*values, *flags)]
    places, count = _places(table, values, across), table.rows.height
    # Row by row, so that cells stay in time order.
    at_row, at_column = np.divmod(np.arange(count * len(values)), len(values))
    folded = {VALUES.key: values} | ({_FLAGS.key: flags} if flags else {})
    rows = table.rows.drop(column.key for column in (*values, *flags))[at_row].with_columns(
        pl.concat(table.rows[column.key] for column in columns).gather(at_column * count + at_row).alias(key)
        for key, columns in folded.items()
    )
    stamp, place = pl.col("stamp").dt, pl.lit(pl.Series(places, dtype=pl.Int32).gather(at_column))
    nothing = pl.lit(None, pl.Int32)
    when = {
        "year": stamp.year(),
        "month": stamp.month(),
        "day": stamp.day() if across == "hour" else nothing,
        "hour": nothing,
    }
    if across == "month" and (day := table.with_role("day")):
        when["day"] = whole_number(pl.col(day.key)).fill_null(0)
    if across == "month" and (first := Spread(across, dict(enumerate(places)), {}).first_month) > 1:
        when["year"] -= (place >= first).cast(pl.Int32)
    rows = rows.drop("water_year", "offset_min", strict=False).with_columns(
        **when | {across: place}, date=nothing
    )
    role = values[0].settled
    column = (
        replace(VALUES, role="value", settled=role)
        if role and (role.variable or source.layout.columns)
        else VALUES
    )
    # Chuva01 says what it holds, as a title would.
    stem = re.sub(r"[\W\d_]+$", "", values[0].header) if across in ("day", "hour") else ""
    columns = [*kept, column, *[_FLAGS] * bool(flags)]
    table = replace(table, columns=columns, rows=rows, folded=folded, titles=(*table.titles, stem))
    remarks.settle(across=across, in_blocks=False)
    return replace(timing_of_cells(table, source, remarks), timezone=timing.timezone)


def _rows_of_stations(table: Table, remarks: Remarks) -> Table:
    """A station may be named once for all its years, and a row may give the mean of those above it."""
    for column in table.all_with(*words.STATION_ROLES)[:1]:
        table = replace(table, rows=table.rows.with_columns(pl.col(column.key).forward_fill()))
        if labels := list(filter(words.is_summary_word, table.rows[column.key].drop_nulls().unique().sort())):
            remarks.note(f"Rows of totals were passed over: {listing(labels, 6)}.")
            return replace(table, rows=table.rows.filter(~pl.col(column.key).is_in(labels).fill_null(False)))
    return table


def _places(table: Table, columns: list[Column], across: str) -> list[int]:
    """The month, day, hour or year of each column: by its header, or else by its order."""
    spread = spread_of([column.header for column in table.columns], table.header_line or 0)
    if spread and spread.kind == across and [table.columns[at] for at in spread.parts] == columns:
        return list(spread.parts.values())
    lowest, highest = _PLACES[across]
    named = [_place_in(column.header, across) for column in columns]
    places = [place for place in named if place is not None and lowest <= place <= highest]
    if len(set(places)) == len(columns):
        return places
    if across != "year" and len(columns) == (24 if across == "hour" else highest):
        return list(range(lowest, lowest + len(columns)))
    raise table.error(
        f"the headers of the {len(columns)} columns of values do not say which {across} each is",
        "Give the others their role, as in --role Total=ignored; or correct --across.",
    )


def _place_in(header: str, across: str) -> int | None:
    if across == "year":
        return year.number if (year := year_of(header)) else None
    number = re.search(r"[0-9]+", header[:20])
    return (month_number(header) if across == "month" else None) or (int(number[0]) if number else None)


def timing_of_cells(table: Table, source: Source, remarks: Remarks) -> Timing:
    """From rows that have `year`, `month`, `day`, `hour`, the text of any `date`, and `VALUES`."""
    rows = table.rows
    step = HOUR if rows["hour"].count() else DAY if rows["day"].count() else MONTH
    if hours_end := rows["hour"].min() == 1:
        remarks.note("Hours run from 1 to 24, so each was taken to end at its number.")
    start = date_of(pl.col("year"), pl.col("month"), pl.col("day").fill_null(1))
    rows = rows.with_columns(stamp=start + pl.duration(hours=pl.col("hour").fill_null(0)))
    value = pl.col(VALUES.key)
    stray = rows.filter(pl.col("stamp").is_null() & value.is_not_null())
    fillers = [text for text in stray[VALUES.key].unique() if says_nothing(text, source)]
    if (stray := stray.filter(~value.is_in(fillers))).height:
        when = pl.concat_str("year", "month", "day", "date", separator="-", ignore_nulls=True)
        remarks.reject(stray, pl.format("{}: {}", when, value), "there is no such date")
    rows = rows.drop_nulls("stamp")
    rows = rows if rows["stamp"].is_sorted() else rows.sort("stamp", maintain_order=True)
    if source.wet_only:
        rows = rows.with_columns(value.fill_null("0").str.replace(r"^[-–.]$", "0"))
    return Timing(replace(table, rows=rows), step, stamp="end" if hours_end else "start")

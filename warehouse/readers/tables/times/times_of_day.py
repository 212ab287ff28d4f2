"""The time of day, where it has columns of its own, and the zone that their headers name."""

import re

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.times.date_parts import whole_number

_CLOCK = re.compile(r"\d{1,2}[:hH](?:\d\d.*)?")
_ZONE = re.compile(r"\b(?:UTC|GMT|TU)(?:\s*([-+−–])\s*(\d\d?)(?::?([0-5]\d)|[.,](\d\d?))?|\b)")


def holds_clocks(table: Table, column: Column) -> bool:
    sample = table.sample(column, 20)
    return 2 * sum(bool(_CLOCK.fullmatch(cell)) for cell in sample) > len(sample)


def clock_columns(table: Table) -> list[Column]:
    """A column of clock times, or else one of hours and perhaps one of minutes; or none."""
    if (clock := table.with_role("time", "hour")) is None:
        return []
    return [clock, *filter(None, [table.with_role("minute") if clock.role == "hour" else None])]


def clock_text(table: Table, columns: list[Column]) -> pl.Expr:
    """The time as `HH:MM`, from clock times, hours and minutes, `HHMM` or `HH.MM`."""
    first = pl.col(columns[0].key)
    if holds_clocks(table, columns[0]):
        return first
    if zone := zone_after(table, columns[0]):
        return pl.format("{}:{} {}", first.str.slice(0, 2), first.str.slice(2, 2), pl.lit(zone))
    hours = whole_number(first)
    if len(columns) > 1:
        minutes = whole_number(pl.col(columns[1].key))
    elif _has_dotted_minutes(table, columns[0]):
        hours = whole_number(first.str.extract(r"^([0-9]{1,2})(?:[.,][0-9]{1,2})?$"))
        # A spreadsheet turns 20.30 into 20.3.
        minutes = whole_number(first.str.extract(r"[.,]([0-9]+)$").fill_null("").str.pad_end(2, "0"))
    elif table.rows.select((hours > 24).mean().fill_null(0)).item() > 0.3:
        hours, minutes = hours // 100, hours % 100
    else:
        minutes = pl.lit(0)
    return pl.format("{}:{}", *(part.cast(pl.String).str.zfill(2) for part in (hours, minutes)))


def zone_after(table: Table, column: Column) -> str | None:
    """The zone of times written like `0700 UTC`."""
    times = [re.fullmatch(r"[0-2][0-9][0-5][0-9] ?(UTC|GMT|TU|Z)", cell) for cell in table.sample(column, 20)]
    return times[0][1] if times and times[0] and all(times) else None


def _has_dotted_minutes(table: Table, column: Column) -> bool:
    """7.30 is half past seven. Fractions such as 7.5 or 7.75 would be misread so, and are refused."""
    dotted = table.rows.filter(pl.col(column.key).str.contains(r"^[0-9]{1,2}[.,][0-9]*[1-9]"))
    if dotted.height <= 0.1 * table.rows.height:
        return False
    fractions = dotted[column.key].str.extract(r"[.,]([0-9]+)").fill_null("").str.pad_end(2, "0")
    if fractions.str.contains(r"^[0-5][0-9]$").mean() != 1 or set(fractions.unique()) <= {"25", "50"}:
        raise OuedError(
            f"'{dotted[column.key][0]}', under '{column.label}', is not a time of day",
            "Write the times like 07:30.",
            line=dotted["line"][0],
        )
    return True


def zone_in(columns: list[Column]) -> str | None:
    """From headers such as `Date (TU)`, `time UTC - 3` or `GMT+5.5`."""
    if not (zone := _ZONE.search(" ".join(column.header for column in columns).replace("_", " "))):
        return None
    sign, hours, minutes, fraction = zone.groups()
    if not sign:
        return "UTC"
    if fraction:
        minutes = {"5": "30", "50": "30", "75": "45"}.get(fraction, fraction.ljust(2, "0"))
    return f"UTC{'+' if sign == '+' else '-'}{hours}:{minutes or '00'}"

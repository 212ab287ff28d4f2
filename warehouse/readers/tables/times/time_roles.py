"""Detecting which columns say when a row is."""

from dataclasses import replace

import polars as pl

from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.columns.numbers import is_number
from oued.warehouse.readers.tables.headers import words
from oued.warehouse.readers.tables.headers.words import TIME_ROLES
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.times import dates
from oued.warehouse.readers.tables.times.times_of_day import holds_clocks, zone_after
from oued.warehouse.readers.tables.times.years import year_of
from oued.warehouse.settings.source import Source


def with_time_roles(table: Table, source: Source) -> Table:
    """Each column of time gets its role, or is ignored where others say the same."""
    if not table.unsettled:
        return table
    # A period that is no date, or a count of days, may be that over which a total was measured.
    lengths = [
        each
        for each in table.unsettled
        if (each.header.lower().startswith(("period", "périod")) or _counts_days(table, each))
        and each != table.columns[0]
    ]
    lengths = [
        each for each in lengths if not (_holds_dates(table, each, source) or holds_clocks(table, each))
    ]
    table = replace(
        table, columns=[replace(each, role=None) if each in lengths else each for each in table.columns]
    )
    year = _year_column(table, source)
    dated = [column for column in table.columns if column != year and _holds_dates(table, column, source)]
    clocks = [
        column
        for column in table.unsettled
        if column.role != "duration" and (holds_clocks(table, column) or zone_after(table, column))
    ]
    used: dict[Column, str]
    if year and _rows_are_years(table, year, bool(dated)):
        used = {year: "year"} | dict.fromkeys(dated if len(dated) == 1 else [], "date")
    elif dated:
        date, clock = _date_column(table, dated, source), _clock(table, clocks, dated)
        first = next(iter(clock), None)
        is_aside = first and not first.settled and _is_of_an_event(table, date, first, source)
        used = {date: "date"} | ({} if is_aside else clock)
    else:
        parts = (table.with_role(role) for role in ("year", "month", "day", "day_of_year"))
        used = {column: str(column.role) for column in parts if column} | _clock(table, clocks, dated)
    spare = [column for column in table.unsettled if column.role in TIME_ROLES or column in (*dated, *clocks)]
    return table.with_roles(dict.fromkeys(spare, "ignored") | used)


def _counts_days(table: Table, column: Column) -> bool:
    """Beside a date, `days` that are 1 as a rule are not those of the month."""
    if column.role != "day" or not table.with_role("date") or table.with_role("month"):
        return False
    cells = table.rows[column.key].drop_nulls()
    return 0.5 * len(cells) < (cells == "1").sum() and len(cells) > 2


def _clock(table: Table, clocks: list[Column], dated: list[Column]) -> dict[Column, str]:
    given = [column for column in table.all_with("time", "hour") if column.settled]
    if clock := [column for column in given if column.role == "time"] if given else clocks:
        return {clock[0]: "time"}
    times = (
        each
        for each in table.all_with("date")
        if each not in dated and any(map(is_number, table.sample(each, 20)))
    )
    hour = table.with_role("hour") or next(times, None)
    if hour is None or not table.rows[hour.key].count():
        return {}
    return {hour: "hour"} | dict.fromkeys(table.all_with("minute")[:1], "minute")


def _year_column(table: Table, source: Source) -> Column | None:
    """The column named so or, in first place or named date, one that holds years."""
    if year := table.with_role("year"):
        return year
    first = table.with_role("date") or table.columns[0]
    sample = [text for text in table.sample(first, 20) if not words.is_summary(text)]
    if not first.settled and first.role in (None, "date") and sample and all(map(year_of, sample)):
        is_dated = any(column != first and _holds_dates(table, column, source) for column in table.columns)
        return None if is_dated and len(set(sample)) < len(sample) else first
    return None


def _rows_are_years(table: Table, year: Column, is_dated: bool) -> bool:
    if table.with_role("month", "day", "day_of_year"):
        return False
    keys = [column.key for column in table.columns if column.role in (*words.STATION_ROLES, "duration")]
    is_one_a_year = table.rows.select(year.key, *keys).n_unique() >= 0.6 * table.rows.height
    return not is_dated or (is_one_a_year and table.rows[year.key].n_unique() > 1)


def _date_column(table: Table, dated: list[Column], source: Source) -> Column:
    """The first. Tables side by side each have their own, and must be read one at a time if they differ."""
    if given := [column for column in dated if column.settled]:
        return given[0]
    # The times of sunrise, or of a day's maximum, start no table.
    dated = [dated[0], *(each for each in dated[1:] if each.role or each.header in ("", dated[0].header))]
    first, last = (table.columns.index(column) for column in (dated[0], dated[-1]))
    has_values_between = any(
        column.role is None and column not in dated for column in table.columns[first:last]
    )
    is_last_followed = any(column.role is None for column in table.columns[last + 1 :])
    if not (has_values_between and is_last_followed):
        return dated[0]
    if source.column:
        at = table.columns.index(table.named(source.column, "--column"))
        return next((column for column in reversed(dated) if table.columns.index(column) < at), dated[0])
    if all(table.rows[column.key].equals(table.rows[dated[0].key]) for column in dated):
        return dated[0]
    raise table.error("tables with different dates stand side by side", "Read one at a time, with --column.")


def _holds_dates(table: Table, column: Column, source: Source) -> bool:
    if column.settled:
        return column.role == "date"
    if source.date_format:
        cells = pl.Series(table.sample(column, 20), dtype=pl.String)
        return 2 * dates.read_in_form(cells, source.date_format).count() >= len(cells) > 0
    if column.role not in (None, *TIME_ROLES) and column != table.columns[0]:
        return False
    sample = table.sample(column, 20)
    # `Data` is a date in Portuguese and Italian, and may be the values in English.
    is_named = column.role in TIME_ROLES or words.words_of(column.header)[:1] == ["data"]
    digits_alone = is_named or (column == table.columns[0] and column.role is None)
    hits = sum(
        dates.looks_like_date(cell, digits_alone) or (column.role == "date" and dates.is_elapsed_time(cell))
        for cell in sample
    )
    return 2 * hits >= len(sample) > 0


def _is_of_an_event(table: Table, date: Column, clock: Column, source: Source) -> bool:
    """With a row for each day, a time that is all over the clock is that of a maximum or the like."""
    rows = table.rows.head(1000)
    hours = rows[clock.key].str.extract(r"^[0-9]{1,2}", 0).drop_nulls()
    if source.tip or hours.n_unique() <= 4 or rows[date.key].n_unique() < rows.height:
        return False
    days = dates.read_dates(table.rows.select("line", text=date.key), source.layout.date_order, Remarks())
    return bool((days.rows["stamp"].diff().dt.total_days().abs() == 1).sum() > 0.7 * table.rows.height)

"""When each row of a table is: from a column of dates, with or without a clock, or from its parts."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables import dates, words
from oued.warehouse.readers.tables.date_parts import date_of, months_in, whole_number
from oued.warehouse.readers.tables.table import Column, NoTableError, Table
from oued.warehouse.readers.tables.times_of_day import clock_columns, clock_text, holds_clocks, zone_in
from oued.warehouse.readers.tables.undated import BLOCKS, without_undated
from oued.warehouse.readers.tables.words import TIME_ROLES
from oued.warehouse.readers.tables.years import year_of
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import MONTH, YEAR, Step

_ENDS = {"end", "ending", "ends", "fin", "ende", "bis"}


@dataclass(frozen=True)
class Timing:
    """`table` keeps the rows that have a time, with their `stamp`, and the columns that gave none of it.

    Rows that are years also have `water_year`, and perhaps `occurred_at`.
    """

    table: Table
    step: Step | None
    timezone: str | None = None
    stamp: Literal["start", "end"] = "start"


def read_timing(table: Table, source: Source, remarks: Remarks) -> Timing:
    year = _year_column(table)
    dated = [column for column in table.columns if column != year and _holds_dates(table, column)]
    clocks = [column for column in table.columns if column.role != "duration" and holds_clocks(table, column)]
    timed = [column for column in table.columns if column.role in TIME_ROLES]
    used: list[Column] = []
    spare: list[Column] = []
    if year and _rows_are_years(table, year, bool(dated)):
        found = _from_years(table, year, dated, source, remarks)
        spare = [column for column in timed if column not in (year, *dated)]
    elif dated:
        date = _date_column(table, dated, source)
        clock = clock_columns(table, clocks, dated)
        if clock and _is_of_an_event(table, date, clock[0], source):
            clock = []
        used = [date, *clock]
        spare = [column for column in timed if column not in (*dated, *used)]
        found = _from_dates(table, date, clock, source, remarks)
    else:
        used = clock_columns(table, clocks, dated)
        found = _from_parts(table, used, remarks)
    others = [
        column
        for column in table.columns
        if column in spare or column not in (*timed, year, *dated, *clocks, *used)
    ]
    others += [replace(column, role="date") for column in clocks if column not in (*used, *others, *dated)]
    table = replace(table, rows=table.rows.hstack(found.rows))
    if table.rows["stamp"].null_count():
        table = without_undated(table, remarks)
        others += [BLOCKS] * (BLOCKS.key in table.rows.columns)
    ending = [column for column in used if _ENDS & set(words.words_of(column.header))]
    if ends := bool(ending):
        remarks.note(
            f"By its header, '{ending[0].header}' ends each step. To change that, give --stamp start."
        )
    if _counts_hours_from_one(table, used):
        remarks.notes[:] = [note for note in remarks.notes if note != dates.NEXT_MIDNIGHT]
        remarks.note("Hours run from 1 to 24, so each was taken to end at its number.")
        ends = True
    stamp: Literal["start", "end"] = "end" if ends or found.stamps_end else "start"
    return Timing(replace(table, columns=others), found.step, zone_in(used), stamp)


def _counts_hours_from_one(table: Table, used: list[Column]) -> bool:
    if (hour := table.with_role("hour")) is None or hour not in used or table.with_role("minute"):
        return False
    hours = table.rows[hour.key].cast(pl.Int32, strict=False)
    return (hours.min(), hours.max()) == (1, 24)


def _year_column(table: Table) -> Column | None:
    """The column named so or, in first place or named date, one that holds years."""
    if year := table.with_role("year"):
        return year
    first = table.with_role("date") or table.columns[0]
    sample = [text for text in table.sample(first, 20) if not words.is_summary(text)]
    if first.role in (None, "date") and sample and all(map(year_of, sample)):
        is_dated = any(column != first and _holds_dates(table, column) for column in table.columns)
        return None if is_dated and len(set(sample)) < len(sample) else first
    return None


def _rows_are_years(table: Table, year: Column, is_dated: bool) -> bool:
    if table.with_role("month", "day", "day_of_year"):
        return False
    keys = [column.key for column in table.columns if column.role in (*words.STATION_ROLES, "duration")]
    is_one_a_year = table.rows.select(year.key, *keys).n_unique() >= 0.6 * table.rows.height
    return not is_dated or (is_one_a_year and table.rows[year.key].n_unique() > 1)


def _from_years(
    table: Table, year: Column, dated: list[Column], source: Source, remarks: Remarks
) -> dates.Dates:
    years = [year_of(text, remarks) for text in table.rows[year.key]]
    if any(each and each.is_span for each in years):
        remarks.note("A year such as 1971/72 was named by its end: 1972.")
    later = source.year_named_by == "start"
    numbers = [each.number + (later and not each.is_span) if each else None for each in years]
    rows = pl.DataFrame({"water_year": numbers}, {"water_year": pl.Int32})
    rows = rows.with_columns(stamp=date_of(pl.col("water_year"), pl.lit(1), pl.lit(1)))
    if len(dated) == 1:
        days = dates.read_dates(table.rows.select("line", text=dated[0].key), source.date_order, Remarks())
        # The year is what counts: a date that lacks its own, such as 12 March, is left out.
        is_near = (days.rows["stamp"].dt.year() - rows["water_year"]).abs() <= 1
        rows = rows.with_columns(occurred_at=pl.when(is_near & (days.step is None)).then(days.rows["stamp"]))
    return dates.Dates(rows, YEAR)


def _date_column(table: Table, dated: list[Column], source: Source) -> Column:
    """The first. Tables side by side each have their own, and must be read one at a time if they differ."""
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


def _holds_dates(table: Table, column: Column) -> bool:
    if column.role not in (None, *TIME_ROLES) and column != table.columns[0]:
        return False
    sample = table.sample(column, 20)
    digits_alone = column.role in TIME_ROLES or (column == table.columns[0] and column.role is None)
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
    days = dates.read_dates(table.rows.select("line", text=date.key), source.date_order, Remarks())
    return bool((days.rows["stamp"].diff().dt.total_days().abs() == 1).sum() > 0.7 * table.rows.height)


def _from_dates(
    table: Table, column: Column, clock: list[Column], source: Source, remarks: Remarks
) -> dates.Dates:
    text = pl.col(column.key)
    sample = table.sample(column)
    if clock and all(re.search(r"[ T]00:00(?::00)?$|^(?![0-9]{10})[^:]*$", cell) for cell in sample):
        day = table.filled_down(column, remarks).str.replace(r"[ T]00:00(?::00)?$", "")
        text = pl.concat_str(day, clock_text(table, clock), separator=" ")
    return dates.read_dates(table.rows.select("line", text=text), source.date_order, remarks)


def _from_parts(table: Table, clock: list[Column], remarks: Remarks) -> dates.Dates:
    year, month, day = (table.with_role(role) for role in ("year", "month", "day"))
    day_of_year = table.with_role("day_of_year")
    if year is None or not (month or day_of_year):
        raise (OuedError if year or month else NoTableError)(
            "no column holds dates",
            "Give it a column of dates, or columns year, month and day.",
            line=table.header_line,
        )
    labels = table.rows.select(table.filled_down(year, remarks)).to_series()
    years = {text: year_of(text, remarks) for text in labels.drop_nulls().unique()}
    if any(each and each.is_span for each in years.values()) or re.search(
        "water|hydro|wy", words.plain(year.header)
    ):
        raise table.error(
            "the years are water years, and nothing says in which month they start",
            "Give each row its calendar year, or put the months across.",
        )
    numbers = {text: each and each.number for text, each in years.items()}
    rows = table.rows.with_columns(labels.replace_strict(numbers, default=None, return_dtype=pl.Int32))
    if month:
        rows = rows.with_columns(months_in(rows[month.key]))
        months = table.filled_down(month, remarks) if day else pl.col(month.key)
        start = date_of(pl.col(year.key), months, pl.col(day.key) if day else pl.lit(1))
    elif day := day_of_year:
        number = whole_number(pl.col(day.key))
        start = date_of(pl.col(year.key), pl.lit(1), pl.lit(1))
        start += pl.duration(days=pl.when(number.is_between(1, 366)).then(number - 1))
        start = pl.when(start.dt.year() == pl.col(year.key)).then(start)
    if day is None or not clock:
        return dates.Dates(rows.select(stamp=start), None if day else MONTH)
    text = pl.concat_str(start.dt.strftime("%Y-%m-%d"), clock_text(table, clock), separator=" ")
    return dates.read_dates(rows.select("line", text=text), None, remarks)

"""When each row of a table is: from a column of dates, with or without a clock, or from its parts."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.headers import words
from oued.warehouse.readers.tables.table import Column, NoTableError, Table
from oued.warehouse.readers.tables.times import dates
from oued.warehouse.readers.tables.times.date_parts import date_of, months_in, whole_number
from oued.warehouse.readers.tables.times.times_of_day import clock_columns, clock_text, zone_in
from oued.warehouse.readers.tables.times.undated import without_undated
from oued.warehouse.readers.tables.times.years import year_of
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import MONTH, YEAR, Step

MOST_PEAKS_A_YEAR = 10
_ENDS = {"end", "ending", "ends", "fin", "ende", "bis"}


@dataclass(frozen=True)
class Timing:
    """`table` keeps the rows that have a time, with their `stamp`.

    Rows that are years also have `water_year`, and perhaps `occurred_at`.
    So have floods whose day is not known.
    """

    table: Table
    step: Step | None
    timezone: str | None = None
    stamp: Literal["start", "end"] = "start"


def read_timing(table: Table, source: Source, remarks: Remarks) -> Timing:
    """From a table whose columns of time are settled."""
    year, date, clock = table.with_role("year"), table.with_role("date"), clock_columns(table)
    used: list[Column] = []
    if source.layout.across == "year" and (month := table.with_role("month")):
        months = table.rows.select(
            stamp=date_of(pl.lit(2000), pl.lit(months_in(table.rows[month.key])), pl.lit(1))
        )
        found = dates.Dates(months, MONTH)
    elif source.layout.across == "month" and year and table.with_role("day"):
        found = _from_years(
            table, year, None, source, remarks
        )  # each cell gets its day once it has its month
    elif year and not table.with_role("month", "day", "day_of_year"):
        found = _from_years(table, year, date, source, remarks)
    elif date:
        used = [date, *clock]
        found = _from_dates(table, date, clock, source, remarks)
    else:
        used = clock
        found = _from_parts(table, clock, remarks)
    table = replace(table, rows=table.rows.hstack(found.rows))
    if table.rows["stamp"].null_count():
        table = without_undated(table, remarks)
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
    return Timing(table, found.step, zone_in(used), stamp)


def _counts_hours_from_one(table: Table, used: list[Column]) -> bool:
    if (hour := table.with_role("hour")) is None or hour not in used or table.with_role("minute"):
        return False
    hours = table.rows[hour.key].cast(pl.Int32, strict=False)
    return (hours.min(), hours.max()) == (1, 24)


def _from_years(
    table: Table, year: Column, date: Column | None, source: Source, remarks: Remarks
) -> dates.Dates:
    years = [year_of(text, remarks) for text in table.rows[year.key]]
    if any(each and each.is_span for each in years):
        remarks.note("A year such as 1971/72 was named by its end: 1972.")
    later = source.year_named_by == "start"
    numbers = [each.number + (later and not each.is_span) if each else None for each in years]
    rows = pl.DataFrame({"water_year": numbers}, {"water_year": pl.Int32})
    rows = rows.with_columns(stamp=date_of(pl.col("water_year"), pl.lit(1), pl.lit(1)))
    if date:
        days = dates.read_dates(table.rows.select("line", text=date.key), source.layout.date_order, Remarks())
        # The year is what counts: a date that lacks its own, such as 12 March, is left out.
        is_near = (days.rows["stamp"].dt.year() - rows["water_year"]).abs() <= 1
        rows = rows.with_columns(occurred_at=pl.when(is_near & (days.step is None)).then(days.rows["stamp"]))
    return dates.Dates(rows, YEAR)


def _from_dates(
    table: Table, column: Column, clock: list[Column], source: Source, remarks: Remarks
) -> dates.Dates:
    text, layout = pl.col(column.key), source.layout
    form = layout.date_format
    if clock and form and not re.search("%[HI]", form):
        days = dates.read_in_form(table.rows[column.key], form).dt.strftime("%Y-%m-%d")
        table, form = replace(table, rows=table.rows.with_columns(days.alias(column.key))), None
    sample = table.sample(column)
    if clock and all(re.search(r"[ T]00:00(?::00)?$|^(?![0-9]{10})[^:]*$", cell) for cell in sample):
        day = table.filled_down(column, remarks).str.replace(r"[ T]00:00(?::00)?$", "")
        text = pl.concat_str(day, clock_text(table, clock), separator=" ")
    cells = table.rows.select("line", text=text)
    found = dates.read_dates(cells, layout.date_order, remarks, form)
    if clock:
        remarks.leave_open("date_format")  # that was the form of both columns together
    return _with_unknown_days(found, cells["text"]) if found.rows["stamp"].has_nulls() else found


def _with_unknown_days(found: dates.Dates, texts: pl.Series) -> dates.Dates:
    """Lists of floods write 1950-06-00 or 1950-00-00 where the day or the month is not known."""
    parts = texts.str.extract_groups(
        r"^(?P<year>[0-9]{4})(?:[-/](?P<month>[0-9]{2})(?:[-/]00)?)?$"
    ).struct.unnest()
    rows = found.rows.hstack(parts)
    is_vague, has_month = pl.col("stamp").is_null() & pl.col("year").is_not_null(), pl.col("month") != "00"
    years = rows.select(pl.col("stamp").dt.year().n_unique()).item()
    if not rows.select(is_vague.any()).item() or found.step or rows.height > MOST_PEAKS_A_YEAR * years:
        return found
    start = date_of(pl.col("year"), pl.when(has_month).then("month").otherwise(pl.lit("1")), pl.lit(1))
    rows = rows.with_columns(
        stamp=pl.coalesce("stamp", start),
        is_vague=is_vague,
        occurred_at=pl.coalesce("stamp", pl.when(has_month).then(start)),
        water_year=pl.when(is_vague & ~has_month.fill_null(False)).then(whole_number(pl.col("year"))),
    )
    return replace(found, rows=rows.drop("year", "month"))


def _from_parts(table: Table, clock: list[Column], remarks: Remarks) -> dates.Dates:
    year, month, day = (table.with_role(role) for role in ("year", "month", "day"))
    day_of_year = table.with_role("day_of_year")
    if year is None or not (month or day_of_year):
        raise (OuedError if year or month else NoTableError)(
            "no column holds dates",
            "Name it, as in --role COLUMN=date, with --date-format if need be; or name year, month and day.",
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
    return dates.read_dates(rows.select("line", text=text), None, Remarks(remarks.notes))

"""Stations may be named Alt, Hora or Date Creek. A header's role holds unless its cells belie it."""

from dataclasses import replace

import polars as pl

from oued.warehouse.readers.tables.columns.numbers import is_number, is_numeric
from oued.warehouse.readers.tables.headers.words import STATION_ROLES, TIME_ROLES
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.times.dates import is_elapsed_time, looks_like_date
from oued.warehouse.readers.tables.times.years import year_of
from oued.warehouse.settings.layout import SITE_ROLES
from oued.warehouse.settings.source import Source

_ROWS_THAT_TELL = 5000
_FRACTION = r"^-?[0-9]*[.,][0-9]*[1-9]0*$"


def with_true_roles(table: Table, source: Source) -> Table:
    """In a table of one row a date, columns of measured numbers lose the role of their header."""
    if not any(column.role for column in table.columns[1:]):
        return table
    if table.with_role("latitude") and table.with_role("longitude"):
        return table
    start = replace(table, rows=table.rows.head(_ROWS_THAT_TELL))
    if not (keys := _time_keys(start)):
        return table
    measured = [
        column
        for column in table.columns
        if column.role and column not in keys and _is_measured(start, column, source)
    ]
    if source.station_column or any(
        column.role in STATION_ROLES and column not in measured for column in table.columns
    ):
        measured = [column for column in measured if column.role not in SITE_ROLES]
    return replace(
        table,
        columns=[replace(column, role=None) if column in measured else column for column in table.columns],
    )


def _time_keys(table: Table) -> list[Column]:
    """The first columns of dates or of their parts, as many as tell the rows apart; none if all do not."""
    first = table.columns[0]
    is_dated = any(looks_like_date(text) or year_of(text) for text in table.sample(first, 5))
    timed = [
        column for column in table.columns if column.role in TIME_ROLES or (column == first and is_dated)
    ]
    for count in range(1, len(timed) + 1):
        if table.rows.select(column.key for column in timed[:count]).n_unique() > 0.9 * table.rows.height:
            return timed[:count]
    return []


def _is_measured(table: Table, column: Column, source: Source) -> bool:
    if column.role in ("remark", "duration", "second"):
        return False
    sample, cells = table.sample(column, 20), table.rows[column.key].drop_nulls()
    if not is_numeric(sample, source) or not any(map(is_number, sample)) or cells.n_unique() == 1:
        return False
    if column.role == "date" and any(looks_like_date(text, True) or is_elapsed_time(text) for text in sample):
        return False
    if column.role in STATION_ROLES and cells.rle_id().n_unique() == cells.n_unique() < len(cells) / 3:
        return False  # ids such as 2.11, each with its block of rows
    if column.role in (*SITE_ROLES, "variable", "unit") or cells.str.contains(_FRACTION).any():
        return True
    is_zero = cells.cast(pl.Float64, strict=False) == 0
    return column.role in ("year", "month", "day", "name") and is_zero.sum() > 1

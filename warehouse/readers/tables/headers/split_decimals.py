"""Decimal commas without quotes, in a file split by commas: 3,5 makes two cells, and would pass for 3."""

from dataclasses import replace
from itertools import pairwise

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.grids.grid import Grid
from oued.warehouse.readers.tables.headers import words
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.settings.layout import SITE_ROLES
from oued.warehouse.settings.source import Source

_WHOLE, _DIGITS = r"^-?[0-9]+$", r"^[0-9]+$"


def are_many(split: pl.DataFrame, rows: pl.DataFrame) -> bool:
    """Setting so many rows aside would keep the zeros and lose the rain."""
    return split.height > max(1, 0.01 * rows.height)


def without_split_decimals(table: Table, grid: Grid, source: Source, remarks: Remarks) -> Table:
    """For rows that still fit under the header, since the cell that they push out is empty."""
    if table.separator != "," or source.decimal == "." or table.header_line is None:
        return table
    pairs = [pair for pair in pairwise(table.columns) if pair[0].role in (None, *SITE_ROLES)]
    if not pairs:
        return table
    is_overlong = pl.col("line").is_in(grid.overlong_lines(table.header_line))
    doubts = []
    for column, following in pairs:
        is_pair = pl.col(column.key).str.contains(_WHOLE) & pl.col(following.key).str.contains(_DIGITS)
        is_doubtful = is_pair if _holds_decimals(table, column, following) else is_pair & is_overlong
        doubts.append(pl.when(is_doubtful).then(pl.concat_str(column.key, following.key, separator=",")))
    rows = table.rows.with_columns(split=pl.coalesce(doubts))
    split = rows.drop_nulls("split")
    if are_many(split, rows):
        raise OuedError(
            f"'{split['split'][0]}' may be one number or two cells, as commas may mark both",
            "Save it with semicolons or with decimal points. If these are two cells, give --decimal '.'.",
            line=split["line"][0],
        )
    remarks.reject(split, table.row_text, "a comma may be a decimal one (mend it, or give --decimal '.')")
    return replace(table, rows=rows.filter(pl.col("split").is_null()).drop("split"))


def _holds_decimals(table: Table, column: Column, following: Column) -> bool:
    """Whether a column of flags or comments has digits beside whole numbers alone, and they are not codes."""
    if following.role != "remark" and not _is_spare(table, column, following):
        return False
    if table.rows[following.key].str.contains(r"^[0-9]*\.[0-9]+$").any():
        return False
    cells = table.rows.select(whole=column.key, digits=following.key).filter(
        pl.col("digits").str.contains(_DIGITS)
    )
    if cells.is_empty() or not cells["whole"].str.contains(_WHOLE).fill_null(False).all():
        return False
    # Among decimal points these are rather floods, which have no decimals and often a code.
    if table.rows[column.key].str.contains(".", literal=True).sum() > max(20, 3 * cells.height):
        return False
    wet = cells.filter(~pl.concat_str("whole", "digits").str.contains(r"^0+$|^-9{2}"))["digits"]
    if len(wet) < 10:
        return len(wet) > 0 and cells.height < 0.9 * table.rows.height
    if wet.cast(pl.Float64).is_sorted() and wet.is_unique().all():
        return False  # the rows' numbers
    commonest, count = wet.value_counts(sort=True).row(0)
    return bool(commonest == "5" or (wet.n_unique() > 3 and count < 0.6 * len(wet)))


def _is_spare(table: Table, column: Column, following: Column) -> bool:
    """A last column of unknown meaning, often empty, after one that names its variable."""
    return (
        following == table.columns[-1]
        and following.role is None
        and words.variable_of(column.header) is not None
        and not (words.variable_of(following.header) or words.is_aside(following.header))
        and table.rows[following.key].count() < 0.9 * table.rows.height
    )

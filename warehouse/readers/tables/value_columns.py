"""Named columns of any table, with or without dates, for the commands that need no project."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.files.content import open_content
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.records.missing import blank_missing_codes
from oued.warehouse.readers.tables.columns.numbers import decimal_mark, is_number, read_numbers
from oued.warehouse.readers.tables.grids.grid import Row
from oued.warehouse.readers.tables.grids.opening import open_grids
from oued.warehouse.readers.tables.headers.header import find_table, table_under
from oued.warehouse.readers.tables.headers.locating import row_naming
from oued.warehouse.readers.tables.headers.split_decimals import without_split_decimals
from oued.warehouse.readers.tables.headers.words import is_summary, plain, role_of
from oued.warehouse.readers.tables.table import Table
from oued.warehouse.settings.layout import Layout
from oued.warehouse.settings.source import Source


@dataclass(frozen=True)
class ValueColumns:
    """`rows` has `line`, then each column under the name that it was asked by; null where missing."""

    rows: pl.DataFrame
    notes: list[str]


def read_columns(
    path: Path, numbers: Sequence[str] = (), texts: Sequence[str] = (), source: Source | None = None
) -> ValueColumns:
    """Columns by header or by position from 1. With no name, the one column of numbers, as `value`.

    Of `source`, `sheet`, `encoding`, `decimal` and `missing` apply. A bad cell is refused with its line.
    """
    source = (source or Source(path=str(path))).over(Layout())
    remarks = Remarks()
    try:
        if "line" in (*numbers, *texts):
            raise OuedError("a column cannot be asked for as 'line'", "Write it Line, or give its position.")
        table = open_table(path, [*numbers, *texts], texts, source, remarks)
        wanted = {name: table.named(name, "the column's name") for name in numbers} or {
            "value": table.named(_lone_numbers(table, texts), "--column")
        }
        mark = decimal_mark(table, list(wanted.values()), source, remarks)
        rows = table.rows.select(
            "line", **{name: table.named(name, "the column's name").key for name in texts}
        )
        for name, column in wanted.items():
            values = read_numbers(table.rows, column, mark, source, remarks, pl.lit("rain"))
            cells = table.rows.select("line", value=values)
            rows = rows.with_columns(blank_missing_codes(cells, "flow", source, remarks)["value"].alias(name))
        refuse_bad_cells(remarks)
    except OuedError as error:
        error.path = error.path or path
        raise
    return ValueColumns(rows, remarks.notes)


def refuse_bad_cells(remarks: Remarks) -> None:
    """In a short list each value counts, so none is lost to a slip. A flag is no slip."""
    slips = remarks.rejected.filter(~pl.col("reason").str.contains("^its flag|^it is the total"))
    for bad in slips.head(1).iter_rows(named=True):
        raise OuedError(f"'{bad['text']}': {bad['reason']}", "Mend it, or empty it.", line=bad["line"])


def read_headers(path: Path, source: Source | None = None) -> list[str]:
    """The headers of the table, in lower case and without accents: enough to tell what it holds."""
    try:
        table = _open_table(path, [], (source or Source(path=str(path))).over(Layout()), Remarks())
    except OuedError as error:
        error.path = error.path or path
        raise
    return [plain(column.header) for column in table.columns]


def open_table(
    path: Path, names: list[str], groups: Sequence[str], source: Source, remarks: Remarks
) -> Table:
    """The table that has columns of these `names`, less its rows of totals. Some of them name `groups`."""
    return _without_totals(_open_table(path, names, source, remarks), groups, remarks)


def _open_table(path: Path, names: list[str], source: Source, remarks: Remarks) -> Table:
    content = open_content(path, source.encoding)
    grids = open_grids(content, source, remarks)
    naming = [grid for grid in grids if row_naming(grid.head, names) is not None] or grids
    if len(naming) > 1:
        raise OuedError(
            f"several sheets may hold the table: {listing(grid.sheet for grid in naming)}",
            "Name one with --sheet.",
        )
    grid = naming[0].without_empty_rows()
    if source.header_line is not None or source.layout.columns:
        table = find_table(grid, content.stem, source, remarks)
    elif (header_at := row_naming(grid.head, names)) is not None:
        table = table_under(grid, header_at, header_at + 1, content.stem, remarks)
    else:
        head = grid.head
        first = next((at for at in range(len(head)) if _is_data(head[at : at + 2])), None)
        if first is None:
            raise OuedError("no table of numbers was found", "Check the file.")
        # `year, 5, 10` is a header with numbers in it, but not under another header as wide.
        is_under_a_header = first and head[first - 1].count(None) <= head[first].count(None)
        if not is_under_a_header and any(
            role_of(text) for text in head[first] if text and not is_number(text)
        ):
            first += 1
        # Mistyped numbers at the top are data, to be refused in sight, and not a header.
        while first and all(re.match(r"[-+]?\d[^ ]*$", text) for text in head[first - 1] if text):
            first -= 1
        table = table_under(grid, first - 1 if first else None, first, content.stem, remarks)
    return without_split_decimals(table, grid, source, remarks)


def _without_totals(table: Table, texts: Sequence[str], remarks: Remarks) -> Table:
    """In a column of groups, a name that comes back is a group, even if it is `max`."""
    labels = table.rows[table.columns[0].key]
    if table.columns[0] in [table.named(name, "the column's name") for name in texts]:
        candidates = labels.filter(labels.is_unique())
    else:
        candidates = labels.unique()
    summaries = [text for text in candidates.filter(candidates.str.contains(r"^\D")) if is_summary(text)]
    if summaries:
        remarks.note("Rows of totals were passed over.")
    return replace(table, rows=table.rows.filter(~labels.is_in(summaries).fill_null(False)))


def _is_data(rows: list[Row]) -> bool:
    """Whether these rows have a number in the same column."""
    return any(all(text and is_number(text) for text in cells) for cells in zip(*rows, strict=True))


def _lone_numbers(table: Table, texts: Sequence[str]) -> str:
    taken = [table.named(name, "the column's name") for name in texts]
    columns = [
        column
        for column in table.columns
        if column.role is None and column not in taken and any(map(is_number, table.sample(column)))
    ]
    if len(columns) != 1:
        there = listing(column.label for column in table.columns)
        raise table.error(f"which of {there} holds the values is not plain", "Name it with --column.")
    return columns[0].key

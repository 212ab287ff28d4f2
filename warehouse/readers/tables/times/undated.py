"""The rows of a table that have no date: totals, titles of blocks, other headers, and slips."""

from dataclasses import replace

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.grids.grid import as_title
from oued.warehouse.readers.tables.headers import titles, words
from oued.warehouse.readers.tables.table import Column, Table

# With more undated rows than this, the rest are set aside unexamined.
_MOST_ASIDES = 10_000
BLOCKS = Column("block", "station", None).having("station")


def without_undated(table: Table, remarks: Remarks) -> Table:
    """Totals are passed over, a title that names a station starts its block, and the rest is set aside."""
    keys = [column.key for column in table.columns]
    header = [words.plain(column.header) for column in table.columns]
    undated = table.rows.filter(pl.col("stamp").is_null())
    passed, blocks = [], {}
    for line, *row in undated.select("line", *keys).head(_MOST_ASIDES).iter_rows():
        texts = [text for text in row if text]
        is_header = [words.plain(text or "") for text in row] == header
        station = (
            titles.station_in([as_title(row, table.separator)]) if len(texts) < max(3, len(keys)) else None
        )
        if station and not is_header:
            blocks[line] = station
        if is_header or station or any(map(words.is_summary, texts)):
            passed.append(line)
        elif _is_a_header(texts):
            raise OuedError(
                "another table starts here, with other headers", "Give each a file or a sheet.", line=line
            )
    if len(passed) > len(blocks):
        remarks.note("Rows of totals and repeated headers were passed over.")
    remarks.reject(
        undated.filter(~pl.col("line").is_in(passed)), table.row_text, "its date or time cannot be read"
    )
    rows = table.rows
    if blocks and not table.with_role(*words.STATION_ROLES):
        named = pl.col("line").replace_strict(blocks, default=None, return_dtype=pl.String).forward_fill()
        first = titles.station_in(table.titles) or table.file_stem
        rows = rows.with_columns(named.fill_null(first).alias(BLOCKS.key))
        table = replace(table, columns=[*table.columns, BLOCKS])
    return replace(table, rows=rows.drop_nulls("stamp"))


def _is_a_header(texts: list[str]) -> bool:
    has_words_alone = len(texts) > 1 and not any(text[0].isdigit() for text in texts)
    return has_words_alone and any(words.role_of(text) in ("date", "year") for text in texts)

"""Words that stand for a flow of zero. Taken for missing, they would hide the worst droughts."""

import polars as pl

from oued.warehouse.readers.model import Remarks
from oued.warehouse.settings.source import Source

_NO_FLOW = r"(?i)^(?:dry|zfl|no flow|zero flow|(?:[aà] ?)?sec|assec|trocken|seco)$"


def with_dry_as_zero(rows: pl.DataFrame, column: str, source: Source, remarks: Remarks) -> pl.DataFrame:
    """For a column of flows that is still text. A word given with `--missing` stays missing."""
    text = pl.col(column)
    is_dry = text.str.contains(_NO_FLOW) & ~text.is_in(source.missing)
    if count := rows.select(is_dry.sum()).item():
        remarks.note(f"{count:,} word(s) for a dry river were read as a flow of 0.")
    return rows.with_columns(pl.when(is_dry).then(pl.lit("0")).otherwise(text).alias(column))

"""From a Parquet file to a grid. Its header is line 0, so that lines count its rows."""

import io

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files.content import Content, check_unpacked
from oued.warehouse.readers.tables.grids.damage import damage_refused
from oued.warehouse.readers.tables.grids.grid import Grid, check_size, trimmed_cells, unmistakable


def grid_of(content: Content) -> Grid:
    import pyarrow.parquet  # slow to import, and seldom needed

    with damage_refused("Parquet file"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content.data))
        groups = [file.metadata.row_group(at) for at in range(file.metadata.num_row_groups)]
        check_size(sum(group.num_rows for group in groups), file.metadata.num_columns)
        check_unpacked(sum(group.total_byte_size for group in groups))
        batches, size = [], 0
        # Repeated values are stored once, so the true size shows only on reading.
        for batch in file.iter_batches(8192, columns=file.schema_arrow.names):
            check_unpacked(size := size + batch.nbytes)
            batches.append(batch)
        table = pyarrow.Table.from_batches(batches, file.schema_arrow)
        table.validate(full=True)
        frame = pl.DataFrame(table)
        # pandas saves a nameless index last, under a name of its own.
        frame = frame.select("^__index_level_.*$", pl.exclude("^__index_level_.*$"))
        headers = {
            name: "" if name.startswith("__index_level_") else name
            for name, dtype in frame.schema.items()
            if not dtype.is_nested() and dtype not in (pl.Binary, pl.Duration)
        }
        texts = pl.DataFrame(
            pl.concat([pl.Series([header]), _as_text(frame[name])]).alias(str(position))
            for position, (name, header) in enumerate(headers.items(), start=1)
        )
    if not headers:
        raise OuedError("no column holds dates, numbers or text", "Export it as a flat table.")
    return Grid(trimmed_cells(texts, first_line=0))


def _as_text(values: pl.Series) -> pl.Series:
    if isinstance(values.dtype, pl.Datetime):
        return values.dt.strftime("%Y-%m-%d %H:%M:%S" + ("%:z" if values.dtype.time_zone else ""))
    text = values.cast(pl.String)
    is_fractional = values.dtype.is_float() or values.dtype.is_decimal()
    return text.to_frame("text").select(unmistakable(pl.col("text"))).to_series() if is_fractional else text

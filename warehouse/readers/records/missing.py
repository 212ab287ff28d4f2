"""Numbers that stand for "not measured"."""

from functools import cache

import numpy as np
import polars as pl

from oued.warehouse.readers.model import Remarks
from oued.warehouse.settings.source import Source

_EVERYWHERE = (
    -999.0,
    -999.9,
    -999.99,
    -9999.0,
    -9999.9,
    -9999.99,
    -99999.0,
    -99999.9,
    -999999.0,
    -32767.0,
    -32768.0,
)
_UNLESS_NEGATIVES_ARE_REAL = (-99.0, -99.9, -99.99)
# A river can carry 9999 m³/s, and a gauge can stand at 9999 mm.
_IN_WEATHER = (999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 99999.9, 32767.0)
# NetCDF fills its gaps with 9.97e36, and other programs with 1e20 or more.
SMALLEST_FILL = 1e15


def missing_codes(variable: str, source: Source) -> list[float]:
    """The usual codes, and the user's own."""
    return [
        *_EVERYWHERE,
        *(() if source.allow_negative else _UNLESS_NEGATIVES_ARE_REAL),
        *(() if variable in ("flow", "peak_flow", "stage") else _IN_WEATHER),
        *_as_numbers(source.missing),
    ]


def blank_missing_codes(rows: pl.DataFrame, variable: str, source: Source, remarks: Remarks) -> pl.DataFrame:
    """The rows, with null in place of the codes."""
    values = rows["value"].to_numpy()
    if (is_fill := np.abs(values) >= SMALLEST_FILL).any():
        remarks.reject(rows.filter(is_fill), pl.col("value"), "it is a program's filler for no value")
        rows = rows.with_columns(pl.when(pl.Series(~is_fill)).then("value"))
    is_code = np.isin(values, missing_codes(variable, source))
    if not is_code.any():
        return rows
    for code in np.unique(values[is_code]):
        remarks.note(f"{code:g} was read as missing.")
    return rows.with_columns(pl.when(pl.Series(~is_code)).then("value"))


@cache
def _as_numbers(codes: tuple[str, ...]) -> list[float]:
    numbers = pl.Series(codes, dtype=pl.String).str.replace(",", ".").cast(pl.Float64, strict=False)
    return numbers.drop_nulls().to_list()

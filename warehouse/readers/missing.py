"""Numbers that stand for "not measured"."""

from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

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
SUSPECT_NINES = (99.9, 99.99, 999, *_IN_WEATHER)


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
    is_code = np.isin(values, missing_codes(variable, source))
    _note_repeated_nines(values[~is_code & ~np.isnan(values)], remarks)
    if not is_code.any():
        return rows
    for code in np.unique(values[is_code]):
        remarks.note(f"{code:g} was read as missing.")
    return rows.with_columns(pl.when(pl.Series(~is_code)).then("value"))


@cache
def _as_numbers(codes: tuple[str, ...]) -> list[float]:
    numbers = pl.Series(codes, dtype=pl.String).str.replace(",", ".").cast(pl.Float64, strict=False)
    return numbers.drop_nulls().to_list()


def _note_repeated_nines(values: NDArray[np.float64], remarks: Remarks) -> None:
    """These can be measured, but seldom twice as the largest value of a record."""
    largest = values.max() if len(values) else None
    if largest in SUSPECT_NINES and (values == largest).sum() > 1:
        remarks.note(
            f"The largest value, {largest:g}, comes again and again. If it is a code, give --missing."
        )

"""Rows as programs write them: an ISO stamp, then perhaps one number, and nothing else on any line."""

import re
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl
from numpy.typing import NDArray

from oued.warehouse.readers.tables.times.date_parts import FIRST_YEAR, LAST_YEAR

_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_ROW = re.compile(rb"(0000-00-00(?:[ T]00:00(?::00)?)?)([,\t]|$)")
_IN_NUMBERS = b"0.-eNAan"
_FEW_BYTES = 4000
_NO_VALUE = ["NA", "NaN", "nan"]
_FIRST_US, _LAST_US = (
    np.datetime64(day, "us").astype(np.int64)
    for day in (datetime(FIRST_YEAR, 1, 1), datetime(LAST_YEAR, 12, 31))
)


@dataclass(frozen=True)
class RowForm:
    """`stamp` has zeros for digits. `separator` is empty where stamps stand alone."""

    stamp: str
    separator: str

    @property
    def stamp_format(self) -> str:
        clock = self.stamp[10:].replace("00", "%H", 1).replace("00", "%M", 1).replace("00", "%S")
        return f"%Y-%m-%d{clock}"


@dataclass(frozen=True)
class PlainRows:
    """Microseconds since 1970, and values that are NaN where missing. A stamp alone has the value 1."""

    stamps_us: NDArray[np.int64]
    values: NDArray[np.float64]


def form_of(row: bytes) -> RowForm | None:
    found = _ROW.match(row.translate(_AS_ZEROS))
    return RowForm(found[1].decode(), found[2].decode()) if found else None


def parse_rows(text: bytes, form: RowForm) -> PlainRows | None:
    """Lines that each end with a line feed. None unless every one of them has this form."""
    if not text.endswith(b"\n") or not _has_form(text.translate(_AS_ZEROS), form):
        return None
    try:
        rows = _parse_few(text, form) if len(text) < _FEW_BYTES else _parse_many(text, form)
    except (ValueError, pl.exceptions.PolarsError):
        return None
    return rows if rows.stamps_us.min() >= _FIRST_US and rows.stamps_us.max() <= _LAST_US else None


def _parse_many(text: bytes, form: RowForm) -> PlainRows:
    schema = {"stamp": pl.String(), "value": pl.Float64()} if form.separator else {"stamp": pl.String()}
    separator = form.separator or ","
    cells = pl.read_csv(
        text, has_header=False, separator=separator, quote_char=None, schema=schema, null_values=_NO_VALUE
    )
    stamps = cells["stamp"].str.to_datetime(form.stamp_format, time_unit="us", cache=False)
    values = cells["value"].to_numpy() if form.separator else np.ones(cells.height)
    if form.separator and np.isfinite(values).sum() != cells["value"].count():
        raise ValueError("a value is not finite")
    return PlainRows(stamps.to_numpy().view(np.int64), values)


def _parse_few(text: bytes, form: RowForm) -> PlainRows:
    """A call to polars costs as much as a few hundred rows do here."""
    lines, width = text.decode().splitlines(), len(form.stamp)
    cells = [line[width + 1 :] if form.separator else "1" for line in lines]
    is_given = np.array([cell not in ("", *_NO_VALUE) for cell in cells])
    values = np.array([float(cell) if given else np.nan for cell, given in zip(cells, is_given, strict=True)])
    if (np.isfinite(values) != is_given).any():
        raise ValueError("a value is not finite")
    return PlainRows(np.array([line[:width] for line in lines], "datetime64[us]").view(np.int64), values)


def _has_form(shape: bytes, form: RowForm) -> bool:
    start = (form.stamp + form.separator).encode()
    if not form.separator:
        return shape == (start + b"\n") * (len(shape) // (len(start) + 1))
    marks = start.translate(None, _IN_NUMBERS) + b"\n"
    others = shape.translate(None, _IN_NUMBERS)
    count = len(others) // len(marks)
    return others == marks * count and shape.startswith(start) and shape.count(b"\n" + start) == count - 1

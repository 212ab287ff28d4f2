"""Opening a NetCDF file, and unpacking its arrays within a limit."""

import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.content import Content

MAX_VALUES = 50_000_000

Floats = NDArray[np.float64]
# Which part of each dimension to read. The others are read whole.
Window = Mapping[str, slice]

# The C library keeps its state in globals.
_ONE_AT_A_TIME = threading.Lock()
# What it raises on a damaged file.
_DAMAGE = (
    OSError,
    RuntimeError,
    ValueError,
    AttributeError,
    IndexError,
    KeyError,
    OverflowError,
    MemoryError,
)
# Fill values that were never declared: 1e20, 9.97e36 and the like.
_LEAST_FILL = 1e19


@dataclass(frozen=True)
class Array:
    """A variable of the file. A dimension along which characters spell a text is not among `sizes`."""

    name: str
    sizes: dict[str, int]
    attributes: dict[str, Any]
    is_numeric: bool
    _stored: Any

    def text(self, key: str) -> str:
        return attribute_text(self.attributes.get(key, ""))

    def numbers(self, window: Window | None = None) -> Floats:
        """Unpacked, with NaN where a value is missing."""
        return self.checked_numbers(window)[0]

    def checked_numbers(self, window: Window | None = None) -> tuple[Floats, NDArray[np.bool_]]:
        """Also whether each lies outside the range that the file calls valid."""
        if not self.is_numeric:
            raise OuedError(f"the variable {self.name} holds no numbers", "Check how the file was written.")
        stored = self._read(window or {})
        with np.errstate(all="ignore"):
            is_missing = self._is_fill(stored)
            if self.text("_Unsigned").lower() == "true" and stored.dtype.kind == "i":
                stored = stored.astype(f"u{stored.dtype.itemsize}")
            scale, offset = self._number("scale_factor", 1), self._number("add_offset", 0)
            values = _widened(stored) * scale + offset
            is_missing |= ~(np.abs(stored.astype(np.float64)) < _LEAST_FILL) | ~np.isfinite(values)
            if offset and stored.dtype.kind in "iu":
                # Packing leaves 0 a little off, and a dry step would pass for a negative or a wet one.
                values = np.where(np.abs(values) <= 0.51 * abs(scale), 0, values)
            is_invalid = self._is_invalid(stored, values) & ~is_missing
        return np.where(is_missing, np.nan, values), is_invalid

    def texts(self) -> list[str]:
        stored = self._read({})
        if stored.dtype.kind == "S" and stored.ndim > len(self.sizes):
            rows = stored.reshape(prod(self.sizes.values()), stored.shape[-1])
            return [attribute_text(row.tobytes().partition(b"\0")[0]) for row in rows]
        return [attribute_text(one) for one in stored.ravel()]

    def _read(self, window: Window) -> NDArray[Any]:
        parts = [window.get(name, slice(None)) for name in self._stored.dimensions]
        count = prod(len(range(size)[part]) for size, part in zip(self._stored.shape, parts, strict=True))
        check_size(count, self.name)
        with _refusing_damage():
            return np.asarray(self._stored[tuple(parts) or ...])

    def _listed(self, key: str) -> Floats:
        given = np.ravel(self.attributes.get(key, []))
        if given.dtype.kind in "iuf":
            return _widened(given)
        return (
            pl.Series(self.text(key).split(), dtype=pl.String)
            .cast(pl.Float64, strict=False)
            .drop_nulls()
            .to_numpy()
        )

    def _number(self, key: str, usual: float) -> float:
        if key in self.attributes and len(self._listed(key)) != 1:
            raise OuedError(f"the {key} of {self.name} is not a number", "Check how the file was written.")
        return float(self._listed(key)[0]) if key in self.attributes else usual

    def _is_fill(self, stored: NDArray[Any]) -> NDArray[np.bool_]:
        from netCDF4 import default_fillvals

        codes = [*self._listed("_FillValue"), *self._listed("missing_value")]
        if "_FillValue" not in self.attributes and stored.dtype.itemsize > 1:
            codes.append(default_fillvals[stored.dtype.str[1:]])
        # A code may be written in another precision than the values.
        kind = np.float32 if stored.dtype.kind == "f" else np.float64
        return np.isin(stored.astype(kind), np.array(codes).astype(kind))

    def _is_invalid(self, stored: NDArray[Any], values: Floats) -> NDArray[np.bool_]:
        is_invalid = np.zeros(values.shape, bool)
        for key, sides in (("valid_range", (-1, 1)), ("valid_min", (-1,)), ("valid_max", (1,))):
            # The limits are meant for the packed numbers, but some files give them unpacked, as floats.
            is_unpacked = (
                stored.dtype.kind in "iu" and np.ravel(self.attributes.get(key, 0)).dtype.kind == "f"
            )
            for side, limit in zip(sides, self._listed(key), strict=False):
                if self.text("_Unsigned").lower() == "true" and limit < 0 and not is_unpacked:
                    limit += 256**stored.dtype.itemsize
                is_invalid |= side * ((values if is_unpacked else _widened(stored)) - limit) > 0
        return is_invalid


@dataclass(frozen=True)
class Dataset:
    arrays: dict[str, Array]
    attributes: dict[str, str]
    groups: list[str]


def is_netcdf(content: Content) -> bool:
    return content.data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n"))


@contextmanager
def opened(content: Content) -> Iterator[Dataset]:
    try:
        import netCDF4
    except ImportError:
        raise OuedError(
            "this is a NetCDF file, and the library that reads it is not installed",
            "Install oued with its extra: pip install 'oued[netcdf]'.",
        ) from None
    with _ONE_AT_A_TIME:
        with _refusing_damage():
            # The library takes a name that looks like an address for one, so it is not given the file's own.
            file = netCDF4.Dataset("file.nc", memory=content.data)
        try:
            with _refusing_damage():
                file.set_auto_maskandscale(False)
                file.set_auto_chartostring(False)
                arrays = {name: _array(name, stored) for name, stored in file.variables.items()}
                attributes = {key.lower(): attribute_text(file.getncattr(key)) for key in file.ncattrs()}
            yield Dataset(arrays, attributes, list(file.groups))
        finally:
            with _refusing_damage():
                file.close()


def check_size(count: int, name: str) -> None:
    if count > MAX_VALUES:
        raise OuedError(
            f"{name} has {count:,} values to read, and the limit is {MAX_VALUES:,}",
            "Take one station with --station, or split the file by period.",
        )


def attribute_text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    return str(value).encode(errors="replace").decode().replace("\0", "").strip()


def _array(name: str, stored: Any) -> Array:
    kind = stored.datatype.kind if isinstance(stored.datatype, np.dtype) else "O"
    sizes = list(zip(stored.dimensions, stored.shape, strict=True))
    attributes = {key: stored.getncattr(key) for key in stored.ncattrs()}
    is_numeric = kind in "iuf" and len(dict(sizes)) == len(sizes)
    return Array(name, dict(sizes[:-1] if kind == "S" else sizes), attributes, is_numeric, stored)


def _widened(stored: NDArray[Any]) -> Floats:
    """In single precision 0.1 is 0.10000000149, which no missing code or threshold would match."""
    if stored.dtype.kind != "f" or stored.dtype.itemsize != 4:
        return stored.astype(np.float64)
    shortest = pl.Series(stored.astype(np.float32).ravel()).cast(pl.String).cast(pl.Float64)
    return shortest.to_numpy().reshape(stored.shape)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except _DAMAGE:
        raise OuedError(
            "the NetCDF file is damaged or cut short, or is HDF5 of another kind", "Download it again."
        ) from None

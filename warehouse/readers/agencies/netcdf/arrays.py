"""Opening a NetCDF file, and unpacking its arrays within a limit."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from math import prod
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from oued.warehouse.errors import MachineError, OuedError
from oued.warehouse.readers.agencies.netcdf.library import Library, LibraryError, Variable
from oued.warehouse.readers.files.content import Content

MAX_VALUES = 50_000_000
# The library has this long for each request, and two seconds more for each MB of the file.
PATIENCE_S = 30

Floats = NDArray[np.float64]
# Which part of each dimension to read. The others are read whole.
Window = Mapping[str, slice]

_LIBRARY, _ONE_AT_A_TIME = Library(), threading.Lock()
# Fill values that were never declared: 1e20, 9.97e36 and the like.
_LEAST_FILL = 1e19
_INSTALL = "Install it with `pip install 'oued[netcdf]'`."


@dataclass(frozen=True)
class Array:
    """A variable of the file. A dimension along which characters spell a text is not among `sizes`."""

    name: str
    sizes: dict[str, int]
    attributes: dict[str, Any]
    is_numeric: bool
    _stored: Variable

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
        return np.asarray(_LIBRARY.read(self.name, tuple(parts)))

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
        codes = [*self._listed("_FillValue"), *self._listed("missing_value")]
        if "_FillValue" not in self.attributes and self._stored.default_fill is not None:
            codes.append(self._stored.default_fill)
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
    if not find_spec("netCDF4"):
        raise MachineError("this is a NetCDF file, and the library that reads it is not installed", _INSTALL)
    with _ONE_AT_A_TIME:
        try:
            variables, attributes, groups = _LIBRARY.open(content.data, PATIENCE_S + len(content.data) / 5e5)
            try:
                yield Dataset(
                    {name: _array(name, stored) for name, stored in variables.items()},
                    {key.lower(): attribute_text(value) for key, value in attributes.items()},
                    groups,
                )
            finally:
                _LIBRARY.close()
        except ImportError as error:
            raise OuedError(f"the library that reads NetCDF does not start: {error}", _INSTALL) from None
        except LibraryError:
            raise OuedError(
                "the NetCDF file is damaged or cut short, or is HDF5 of another kind", "Download it again."
            ) from None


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


def _array(name: str, stored: Variable) -> Array:
    sizes = list(zip(stored.dimensions, stored.shape, strict=True))
    is_numeric = stored.kind in "iuf" and len(dict(sizes)) == len(sizes)
    return Array(
        name, dict(sizes[:-1] if stored.kind == "S" else sizes), stored.attributes, is_numeric, stored
    )


def _widened(stored: NDArray[Any]) -> Floats:
    """In single precision 0.1 is 0.10000000149, which no missing code or threshold would match."""
    if stored.dtype.kind != "f" or stored.dtype.itemsize != 4:
        return stored.astype(np.float64)
    shortest = pl.Series(stored.astype(np.float32).ravel()).cast(pl.String).cast(pl.Float64)
    return shortest.to_numpy().reshape(stored.shape)

"""A file of the ground's elevation at the cells of a map."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.text_encodings import unicode_text

_RANGES = {"latitude": (-90, 90), "longitude": (-180, 180), "elevation_m": (-500, 9000)}
_MOST_CELLS = 250_000
_LAYOUT = "Write it as UTF-8 CSV with the header latitude,longitude,elevation_m."


@dataclass(frozen=True)
class Terrain:
    cells: pl.DataFrame
    sha256: str


def read_terrain(path: Path) -> Terrain:
    """A row without an elevation, such as the sea, is no cell."""
    try:
        content = path.read_bytes()
        texts = pl.read_csv(unicode_text(content).encode(), infer_schema=False)
    except OuedError as error:
        error.path = path
        raise
    except OSError as error:
        raise OuedError(
            f"the terrain cannot be read: {error.strerror}", "Correct its path.", path=path
        ) from None
    except pl.exceptions.PolarsError:
        raise OuedError("the terrain is not a table", _LAYOUT, path=path) from None
    for name in _RANGES:
        if name not in texts.columns:
            raise OuedError(f"the terrain has no column {name}", _LAYOUT, path=path, line=1)
    texts = texts.select(pl.col(*_RANGES).str.strip_chars().fill_null("")).with_row_index("line", 2)
    texts = texts.filter(pl.col("elevation_m") != "")
    for name, (lowest, highest) in _RANGES.items():
        is_right = pl.col(name).cast(pl.Float64, strict=False).is_between(lowest, highest).fill_null(False)
        for line, text in texts.filter(~is_right).select("line", name).head(1).rows():
            raise OuedError(
                f"{name} is '{text}'",
                f"Give a number from {lowest} to {highest}, or empty the elevation to leave the cell out.",
                path=path,
                line=line,
            )
    if not 0 < texts.height <= _MOST_CELLS:
        raise OuedError(f"the terrain has {texts.height:,} cells", f"Give 1 to {_MOST_CELLS:,}.", path=path)
    cells = texts.select(pl.col(*_RANGES).cast(pl.Float64))
    for line in texts["line"].filter(
        ~cells.select(pl.struct("latitude", "longitude")).to_series().is_first_distinct()
    )[:1]:
        raise OuedError("this cell comes twice", "Keep one.", path=path, line=line)
    return Terrain(cells, hashlib.sha256(content).hexdigest())

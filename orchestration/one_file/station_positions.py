"""The list that `--stations` names: where the stations of a lone file stand."""

import logging
import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from oued.analytics.frequency.bayesian.network import FEWEST_STATIONS
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.reading import read_file
from oued.warehouse.readers.tables.value_columns import read_columns, read_headers
from oued.warehouse.settings.model import Station
from oued.warehouse.settings.source import Source

log = logging.getLogger(__name__)

_AXES = [
    re.compile(rf"(?i)(?:.*{name}(?:ing)?|(?:.*[_ ])?{axis})(?:[_ (].*)?")
    for name, axis in (("east", "x"), ("north", "y"))
]
# Only ratios of distances matter, so a grid is laid over this many degrees at the equator.
_GRID_DEGREES = 5


def positions_of(path: Path, station_ids: Collection[str], by: str | None) -> dict[str, Station]:
    """Of those among `station_ids` that the list places. `by` may be the header of its ids too."""
    listed = _listed(path, by)
    # A spreadsheet drops leading zeros from one file and not from the other.
    bare = {station_id.lstrip("0"): station for station_id, station in listed.items()}
    loose = bare if len(bare) == len(listed) else {}
    found = {
        station_id: station
        for station_id in station_ids
        if (station := listed.get(station_id) or loose.get(station_id.lstrip("0")))
    }
    lacking = [station_id for station_id in station_ids if station_id not in found]
    if not found:
        raise OuedError(
            f"the list places none of the stations to fit: {listing(map(repr, lacking), 3)}",
            "Give it the same ids as the values have, and name their column with --by.",
            path=path,
        )
    if len(found) < FEWEST_STATIONS:
        log.warning(
            "Note: a network needs %d stations with positions, so each is fitted alone.", FEWEST_STATIONS
        )
    elif lacking:
        log.warning("Note: %s: not placed by the list of stations, so fitted alone.", listing(lacking, 5))
    return found


def _listed(path: Path, by: str | None) -> dict[str, Station]:
    source = Source(path=str(path))
    headers = _headers(path, source)
    by = by if by in headers else None
    axes = [next((header for header in headers if axis.fullmatch(header)), None) for axis in _AXES]
    has_degrees = any(header.lower().startswith("lat") for header in headers)
    if not has_degrees and axes[0] and axes[1]:
        return _on_a_grid(path, source, by or headers[0], axes[0], axes[1])
    read = read_file(SourceFile(str(path), path, source.model_copy(update={"station_column": by})))
    placed = {
        each.station_id: Station(
            latitude=each.latitude, longitude=each.longitude, elevation_m=each.elevation_m
        )
        for each in read.stations
        if each.latitude is not None and each.longitude is not None
    }
    if not placed:
        raise OuedError(
            "the list gives no station's position",
            "Give it columns named latitude and longitude, or easting and northing.",
            path=path,
        )
    return placed


def _headers(path: Path, source: Source) -> list[str]:
    """None if it is no plain table: its own reader then says what is wrong, if anything is."""
    try:
        return list(read_headers(path, source))
    except OuedError:
        return []


def _on_a_grid(path: Path, source: Source, by: str, east: str, north: str) -> dict[str, Station]:
    rows = read_columns(path, [east, north], [by], source).rows.drop_nulls([by, east, north])
    points = rows.select(east, north).to_numpy()
    if not points.size:
        return {}
    degrees = _GRID_DEGREES * (points - points.mean(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    return {
        str(station_id): Station(longitude=x, latitude=y)
        for station_id, (x, y) in zip(rows[by], degrees.tolist(), strict=True)
    }

"""Stations and their design values as GeoJSON (RFC 7946). Properties are flat, so that a GIS can map them."""

import json
import logging
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from oued.reports.exports.design_values import Curve, curves_of
from oued.reports.exports.station_warnings import warnings_of
from oued.reports.exports.tables import of_stations
from oued.warehouse.database import Connection
from oued.warehouse.errors import listing

log = logging.getLogger(__name__)

_UNITS = {"m3/s": "m3_s"}


def write_geojson(connection: Connection, path: Path, ids: Sequence[str]) -> None:
    curves = curves_of(connection, ids)
    warnings = warnings_of(connection, ids)
    found = connection.sql(f"from series.stations where {of_stations(ids)} order by station_id")
    stations = [dict(zip(found.columns, row, strict=True)) for row in found.fetchall()]
    features = [_feature(each, curves[each["station_id"]], warnings[each["station_id"]]) for each in stations]
    if unplaced := [feature["id"] for feature in features if feature["geometry"] is None]:
        log.warning("With no latitude and longitude, these stations have no geometry: %s.", listing(unplaced))
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False, allow_nan=False) for feature in features)
    path.write_text(f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n', encoding="utf-8")


def _feature(station: dict[str, Any], curves: Sequence[Curve], warnings: Sequence[str]) -> dict[str, Any]:
    # Elevation stays a property: a third coordinate would be a height above the ellipsoid.
    latitude, longitude = station.pop("latitude"), station.pop("longitude")
    geometry = None
    if latitude is not None and longitude is not None:
        geometry = {"type": "Point", "coordinates": [math.remainder(longitude, 360), latitude]}
    properties = station | {"warnings": "\n".join(warnings) or None}
    for curve in curves:
        series, unit = _series_name(curve), _UNITS.get(curve.unit, curve.unit)
        properties |= {
            f"{series}_{key}": getattr(curve, key) for key in ("law", "method", "years", "level", "run_id")
        }
        for period, numbers in curve.points.items():
            for part, number in zip(("", "_lower", "_upper"), numbers, strict=True):
                key = f"{series}_{period:g}y{part}_{unit}".replace(".", "_")
                properties[key] = number if number is not None and math.isfinite(number) else None
    return {"type": "Feature", "id": station["station_id"], "geometry": geometry, "properties": properties}


def _series_name(curve: Curve) -> str:
    duration = f"{curve.duration_min}min" if curve.duration_min else None
    basis = {
        "idf": None,
        "floods": curve.method,
        "low_flows": "low" if duration else "month_low",
    }.get(curve.analysis, curve.sample)
    return "_".join(filter(None, (curve.variable, duration, basis)))

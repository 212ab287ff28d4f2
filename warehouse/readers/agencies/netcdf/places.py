"""Where a variable's series are: one station, several in any of CF's layouts, or the cell nearest a point."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._quantities import without_accents
from oued.warehouse.readers.agencies._values import station
from oued.warehouse.readers.agencies.netcdf.arrays import Array, Dataset, Floats, Window, check_size
from oued.warehouse.readers.model import FOOT_M, SQUARE_MILE_KM2, Remarks, StationInfo
from oued.warehouse.settings.source import Source, parse_point
from oued.warehouse.units import unit_name

_EARTH_RADIUS_KM = 6371.0
# A lone cell does not show its size.
_WIDEST_CELL_KM = 150.0
_PLACE = r"(?:station|stn|site|gauge|gage|basin|catchment|watershed|feature|reach|river|location)"
_IDS = rf"(?i){_PLACE}_?(?:ids?|code|number|no)|rivid|comid|id"
_NAMES = rf"(?i)(?:{_PLACE}|platform)_?names?|name"
_PLACES = rf"(?i)n?_?{_PLACE}s?|{_IDS[4:]}"
_NAMED_IN_ATTRIBUTES = ("station", "site", "gauge", "watershed", "catchment")
_HEIGHTS_M = {"m": 1.0, "ft": FOOT_M}
_AREAS_KM2 = {"km2": 1.0, "m2": 1e-6, "mi2": SQUARE_MILE_KM2}


@dataclass(frozen=True)
class Places:
    """`window` is what to read of the variable. Its values are told apart by their position along
    `dimension`, or in a ragged file by the position that `owners` gives each."""

    stations: dict[int, StationInfo]
    window: Window
    dimension: str | None = None
    owners: Floats | None = None


def places_of(array: Array, time: Array, dataset: Dataset, source: Source, remarks: Remarks) -> Places:
    dimension, owners = _ragged(array, dataset)
    if owners is not None and (len(time.sizes) != 1 or len(owners) not in time.sizes.values()):
        raise OuedError(
            f"{array.name} is ragged, but its values have no times of their own", "Extract its series first."
        )
    others = [
        name
        for name in array.sizes
        if name not in time.sizes or (len(time.sizes) > 1 and _is_of_places(name, dataset))
    ]
    latitude, longitude = (_coordinate(kind, array, [*others, dimension], dataset) for kind in ("lat", "lon"))
    across = list(dict.fromkeys([*latitude.sizes, *longitude.sizes])) if latitude and longitude else []
    if latitude and longitude and len(across) > 1:
        _refuse_others([name for name in others if name not in across], array)
        return _nearest_cell(latitude, longitude, source, remarks)
    if dimension is None:
        of_places = [name for name in others if name in across or _is_of_places(name, dataset)]
        dimension = max(of_places, key=lambda name: array.sizes[name], default=None)
    _refuse_others([name for name in others if name != dimension], array)
    stations = _stations(dimension, latitude, longitude, dataset)
    if owners is not None:
        owners = np.where(np.isin(owners, list(stations)), owners, np.nan)
    if source.point:
        if not latitude or not longitude:
            raise OuedError(f"{array.name} has no latitudes and longitudes", "Leave out --point.")
        distances = _distances_km(
            latitude.numbers().ravel(), longitude.numbers().ravel(), *parse_point(source.point)
        )
        at = _nearest(distances)
        remarks.note(
            f"The nearest series, {stations[at].station_id}, is {distances[at]:.1f} km from the point."
        )
        stations = {at: stations[at]}
    elif named := {at: one for at, one in stations.items() if one.station_id == source.station}:
        stations = named
    if dimension and owners is None and len(stations) == 1:
        (at,) = stations
        return Places({0: stations[at]}, {dimension: slice(at, at + 1)}, dimension)
    return Places(stations, {}, dimension, owners)


def is_layout(array: Array) -> bool:
    """Whether it says where values are, and is no measurement."""
    has_role = {"cf_role", "sample_dimension", "instance_dimension", "axis"} & array.attributes.keys()
    return bool(has_role) or array.name in array.sizes or _is_angle(array, "lat") or _is_angle(array, "lon")


def _ragged(array: Array, dataset: Dataset) -> tuple[str | None, Floats | None]:
    for other in dataset.arrays.values():
        if other.text("sample_dimension") in array.sizes and len(other.sizes) == 1:
            counts, size = np.nan_to_num(other.numbers()), array.sizes[other.text("sample_dimension")]
            if (counts < 0).any() or counts.sum() > size:
                raise OuedError(f"the counts in {other.name} do not fit the values", "Download it again.")
            owners = np.repeat(np.arange(len(counts), dtype=float), counts.astype(int))
            return next(iter(other.sizes)), np.pad(owners, (0, size - len(owners)), constant_values=np.nan)
        if (
            other.text("instance_dimension")
            and len(other.sizes) == 1
            and other.sizes.keys() <= array.sizes.keys()
        ):
            return other.text("instance_dimension"), other.numbers()
    return None, None


def _along(dimension: str | None, dataset: Dataset) -> Iterator[Array]:
    """What describes each station. A lone one's may have no dimension."""
    for array in dataset.arrays.values():
        if list(array.sizes) == [dimension] or (dimension is None and set(array.sizes.values()) <= {1}):
            yield array


def _is_of_places(dimension: str, dataset: Dataset) -> bool:
    return bool(re.fullmatch(_PLACES, dimension)) or any(
        array.text("cf_role") == "timeseries_id" or re.fullmatch(_IDS, array.name) or _is_angle(array, "lat")
        for array in _along(dimension, dataset)
    )


def _is_angle(array: Array, kind: str) -> bool:
    side = "n(?:orth)?" if kind == "lat" else "e(?:ast)?"
    whole = "latitude" if kind == "lat" else "longitude"
    return array.is_numeric and (
        bool(re.fullmatch(rf"(?i)degrees?_?{side}", array.text("units")))
        or array.text("standard_name") == whole
        or (
            array.name.lower() in (kind, whole)
            and not array.text("standard_name").startswith(("grid", "proj"))
        )
    )


def _coordinate(kind: str, array: Array, dimensions: list[str | None], dataset: Dataset) -> Array | None:
    found = [
        one for one in dataset.arrays.values() if _is_angle(one, kind) and one.sizes.keys() <= set(dimensions)
    ]
    listed = array.text("coordinates").split()
    return max(found, key=lambda one: (one.name in listed, len(one.sizes)), default=None)


def _refuse_others(dimensions: list[str], array: Array) -> None:
    if others := [f"{name} ({array.sizes[name]})" for name in dimensions if array.sizes[name] != 1]:
        raise OuedError(
            f"{array.name} also varies along {listing(others)}, which is neither time, a list of stations, "
            "nor a grid with latitudes and longitudes",
            "Extract one member, level or cell first.",
        )


def _stations(
    dimension: str | None, latitude: Array | None, longitude: Array | None, dataset: Dataset
) -> dict[int, StationInfo]:
    """A station that nothing names has an empty id."""
    arrays = list(_along(dimension, dataset))
    count = max((one.sizes.get(dimension or "", 1) for one in dataset.arrays.values()), default=1)

    def first(pattern: str, standard_name: str = "-") -> Array | None:
        found = (
            one
            for one in arrays
            if re.fullmatch(pattern, one.name) or one.text("standard_name") == standard_name
        )
        return next(found, None)

    def numbers(array: Array | None, scales: dict[str, float] | None = None) -> list[float | None]:
        unit = re.sub(r"[\^*]", "", array.text("units")) if array else ""
        scale = scales.get(unit_name(unit) or unit) if scales else 1.0
        if not array or not array.is_numeric or not scale:
            return [None] * count
        return list(np.broadcast_to(array.numbers().ravel() * scale, count).tolist())

    role = next((one for one in arrays if one.text("cf_role") == "timeseries_id"), None)
    named = first(_NAMES, "platform_name")
    labels = (
        role or first(_IDS, "platform_id") or named or first(re.escape(dimension) if dimension else _PLACES)
    )
    ids, names = (one.texts() if one else [""] * count for one in (labels, named))
    counted = [str(at) for at in range(count + 1)]
    if labels and labels is not role and labels.name == dimension and ids in (counted[:-1], counted[1:]):
        ids = [""] * count  # every such file has a station 1
    if count == 1:
        said = dataset.attributes
        own_names = (
            said.get(kind + suffix) for kind in _NAMED_IN_ATTRIBUTES for suffix in ("_name", "name", "")
        )
        names = [names[0] or next(filter(None, own_names), "")]
        own_id = next((said[key] for key in said if re.fullmatch(_IDS, key) and key != "id"), "")
        # An id is typed in commands, so one that is made from a name does without accents.
        ids = [ids[0] or own_id or without_accents(names[0])]
    height = first(r"(?i)alt|altitude|elev|elevation", "surface_altitude")
    area = first(r"(?i)(?:(?:drainage|catchment|basin)_?)?area")
    columns = zip(
        ids,
        names,
        numbers(latitude),
        [None if east is None else _eastward(east) for east in numbers(longitude)],
        numbers(height, _HEIGHTS_M),
        numbers(area, _AREAS_KM2),
        strict=True,
    )
    stations = [station(*column) for column in columns]
    stations = [replace(one, station_id=one.station_id or _position_as_id(one)) for one in stations]
    known = [one.station_id for one in stations if one.station_id]
    if len(set(known)) < len(known):
        raise OuedError(
            f"the stations along {dimension} have ids that do not tell them apart",
            'Give the file a variable of ids, with cf_role = "timeseries_id".',
        )
    return dict(enumerate(stations))


def _nearest_cell(latitude: Array, longitude: Array, source: Source, remarks: Remarks) -> Places:
    sizes = latitude.sizes | longitude.sizes
    if not source.point and set(sizes.values()) != {1}:
        raise OuedError(
            f"this is a grid of {' by '.join(map(str, sizes.values()))} cells",
            "Give the place whose nearest cell is wanted, as in --point 36.75,3.06.",
        )
    north, east = (_spread(one, sizes) for one in (latitude, longitude))
    cell: tuple[int, ...] = (0,) * len(sizes)
    if source.point:
        distances = _distances_km(north, east, *parse_point(source.point))
        cell = tuple(map(int, np.unravel_index(_nearest(distances), distances.shape)))
        around = tuple(slice(max(0, at - 1), at + 2) for at in cell)
        spacings = np.nan_to_num(_distances_km(north[around], east[around], north[cell], east[cell]))
        # No place in a cell is farther from its centre than half way to the farthest neighbour.
        reach_km = spacings.max() * (0.55 if min(sizes.values()) > 1 else 0.8) or _WIDEST_CELL_KM
        if distances[cell] > reach_km:
            raise OuedError(
                "the point lies outside the grid: the nearest cell, at "
                f"{north[cell]:g},{_eastward(east[cell]):g}, is {distances[cell]:,.0f} km away",
                "Correct --point: the latitude comes first, and south and west are negative.",
            )
        remarks.note(f"The centre of the nearest cell is {distances[cell]:.1f} km from the point.")
    remarks.note("A cell's value stands for an area, so its extremes are usually below those of a gauge.")
    place = station("", None, float(north[cell]), _eastward(float(east[cell])))
    window = {name: slice(at, at + 1) for name, at in zip(sizes, cell, strict=True)}
    return Places({0: replace(place, station_id=_position_as_id(place))}, window)


def _spread(coordinate: Array, sizes: dict[str, int]) -> Floats:
    """Its value in each cell of the grid."""
    check_size(prod(sizes.values()), "the grid")
    own = list(coordinate.sizes)
    values = coordinate.numbers().transpose([own.index(name) for name in sizes if name in own])
    shaped = values.reshape([size if name in own else 1 for name, size in sizes.items()])
    return np.broadcast_to(shaped, tuple(sizes.values()))


def _distances_km(north: Floats, east: Floats, latitude: float, longitude: float) -> Floats:
    phi, own_phi = np.radians(north), np.radians(latitude)
    haversine = np.sin((phi - own_phi) / 2) ** 2
    haversine = haversine + np.cos(phi) * np.cos(own_phi) * np.sin(np.radians(east - longitude) / 2) ** 2
    distances: Floats = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    return distances


def _nearest(distances: Floats) -> int:
    if np.isnan(distances).all():
        raise OuedError("the latitudes and longitudes are all missing", "Download it again.")
    return int(np.nanargmin(distances))


def _eastward(longitude: float) -> float:
    return round(longitude - 360, 9) if longitude > 180 else longitude


def _position_as_id(place: StationInfo) -> str:
    if place.latitude is None or place.longitude is None:
        return ""
    north, east = round(place.latitude, 4), round(place.longitude, 4)
    return f"{abs(north):.7g}{'S' if north < 0 else 'N'}{abs(east):.7g}{'W' if east < 0 else 'E'}"

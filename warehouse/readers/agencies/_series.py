"""Files that hold any number of series, each with its own station and parameter: which to read."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._quantities import is_unit_of
from oued.warehouse.readers.agencies._tracks import Quantity, fullest, track_rows
from oued.warehouse.readers.model import Found, Maxima, Remarks, StationInfo, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.units import unit_name


@dataclass(frozen=True)
class Series:
    """`fill` gives a track its rows, and is called only if the series is read.

    The parts of one series have the same `sensor`, which tells it from another of its station and quantity.
    """

    station: StationInfo
    quantity: Quantity
    fill: Callable[[Track], Track]
    sensor: str = ""


def read_series(
    offered: Sequence[Series], source: Source, remarks: Remarks, value_columns: Collection[str] = ()
) -> Found:
    """`value_columns` are what `--column` would be if the file were a plain table: they choose nothing."""
    if not offered:
        raise OuedError(
            "the file holds no series", "Check the station and the period, and download it again."
        )
    if source.column in value_columns:
        source = source.model_copy(update={"column": None})
    offered = _named_apart(offered)
    read = chosen(list(dict.fromkeys(series.quantity for series in offered)), source, remarks)
    offered = [series for series in offered if series.quantity in read]
    parts = defaultdict(list)
    for series in offered:
        one = read[series.quantity]
        track = series.fill(
            Track(series.station.station_id, one.variable, one.column, pl.DataFrame(), one.unit)
        )
        parts[series.station.station_id, series.quantity].append(replace(track, rows=track_rows(track.rows)))
    joined = [
        replace(own[0], rows=pl.concat([track.rows for track in own], how="diagonal_relaxed"))
        for own in parts.values()
    ]
    stations = {series.station.station_id: series.station for series in offered}
    return found_of(fullest(joined, remarks), list(stations.values()))


def found_of(tracks: Sequence[Track], stations: list[StationInfo]) -> Found:
    """Peaks are dated events, and no regular series."""
    peaks = [
        Maxima(
            track.station_id,
            track.variable,
            0,
            track.column_name,
            track.rows.select("line", "value", occurred_at="stamp"),
            track.unit,
        )
        for track in tracks
        if track.variable == "peak_flow"
    ]
    return Found([track for track in tracks if track.variable != "peak_flow"], stations, peaks)


def chosen(offered: Sequence[Quantity], source: Source, remarks: Remarks) -> dict[Quantity, Quantity]:
    """Those to read, each with the variable and the unit that it is read as."""
    wanted = _named(offered, source.column) if source.column else _unasked(offered, source)
    if others := [one for one in offered if one not in wanted and (one.on_request or not one.variable)]:
        remarks.note(f"Not read: {_listed(others)}. To read one, give --column.")
    return {one: _settled(one, source, remarks) for one in wanted}


def _named(offered: Sequence[Quantity], column: str) -> list[Quantity]:
    named = [
        one for one in offered if column.lower() in (one.column.lower(), one.column.lower().split("#")[0])
    ]
    if not named:
        raise OuedError(f"there is no series '{column}', only {_listed(offered)}", "Correct --column.")
    return named


def _unasked(offered: Sequence[Quantity], source: Source) -> list[Quantity]:
    asked = source.variable or ("rain" if source.tip else None)
    usual = [one for one in offered if one.variable and not one.on_request]
    if wanted := [one for one in usual if asked in (None, one.variable)]:
        return wanted
    kin = "flow" if asked == "peak_flow" else asked
    possible = [one for one in offered if one not in usual and one.variable == kin] or [
        one for one in offered if not one.variable
    ]
    if asked and len({one.column for one in possible}) == 1 and (possible[0].variable or not usual):
        return possible
    if usual:
        raise OuedError(
            f"no series is known to be {asked}, among {_listed(offered)}",
            "Correct --variable, or name the series with --column.",
        )
    if len(offered) == 1 and not offered[0].variable:
        return list(offered)
    raise OuedError(
        f"none of {_listed(offered)} is known as a mean or a total of rain, flow, stage, air temperature or "
        "evapotranspiration",
        "To read one, name it with --column, and say what it measures with --variable.",
    )


def _settled(one: Quantity, source: Source, remarks: Remarks) -> Quantity:
    variable = one.variable or source.variable or ("rain" if source.tip else None)
    if not variable:
        raise OuedError(
            f"nothing says that '{_listed([one])}' is rain, flow, stage, air temperature or "
            "evapotranspiration",
            f"If it is one of them, say which with --variable{'' if one.unit else ', and give --unit'}.",
        )
    if one.on_request and variable == "flow" and source.variable == "peak_flow":
        variable = "peak_flow"
    elif one.on_request:
        remarks.note(
            f"{one.column} was read as asked, though it may not be the mean or the total of its step."
        )
    if is_unit_of(one.unit, variable):
        return Quantity(one.column, variable, unit_name(one.unit or ""))
    if one.unit and not source.unit and not source.tip:
        raise OuedError(
            f"{one.column} is in '{one.unit}', which is not a known unit of {variable}",
            "If it is another spelling of one, give that with --unit.",
        )
    return Quantity(one.column, variable, None)


def _named_apart(offered: Sequence[Series]) -> list[Series]:
    """Two sensors of one station become NAME#1 and NAME#2."""
    sensors: dict[tuple[str, str], set[str]] = defaultdict(set)
    for series in offered:
        sensors[series.station.station_id, series.quantity.column].add(series.sensor)
    named = []
    for series in offered:
        rivals = sorted(sensors[series.station.station_id, series.quantity.column])
        suffix = f"#{rivals.index(series.sensor) + 1}" if len(rivals) > 1 else ""
        named.append(
            replace(series, quantity=replace(series.quantity, column=series.quantity.column + suffix))
        )
    return named


def _listed(quantities: Sequence[Quantity]) -> str:
    return listing(
        dict.fromkeys(f"{one.column} ({one.unit})" if one.unit else one.column for one in quantities)
    )

"""CAMELS-US (Newman et al. 2015): daily flow, catchment forcing, and the output of its model."""

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import (
    Header,
    find_header,
    matching_lines,
    mostly_match,
    read_cells,
)
from oued.warehouse.readers.agencies._dry_rivers import with_dry_as_zero
from oued.warehouse.readers.agencies._tracks import (
    Quantity,
    asked_for,
    column_name,
    per_station,
    station_from_name,
    track_rows,
)
from oued.warehouse.readers.agencies._values import flags, number_in, station, with_stamps, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.readers.tables.times.date_parts import date_of
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY

_FLOW = (
    r"^\s*(?P<station>\d{8})\s+(?P<year>\d{4})\s+(?P<month>\d\d?)\s+(?P<day>\d\d?)\s+(?P<flow>\S+)"
    r"\s+(?P<code>[AMP](?::\S+)?)\s*$"
)
_QUANTITIES = [
    Quantity("prcp(mm/day)", "rain", "mm"),
    Quantity("tmax(C)", "temperature_max", "degC"),
    Quantity("tmin(C)", "temperature_min", "degC"),
    Quantity("PRCP", "rain", "mm"),
    Quantity("TAIR", "temperature", "degC"),
    Quantity("PET", "pet", "mm"),
    # A depth, which needs an area that the file does not give.
    Quantity("OBS_RUN", "flow", "mm", on_request=True),
]
_SIMULATED = ("SWE", "RAIM", "ET", "MOD_RUN")


def _header(content: Content) -> Header | None:
    return find_header(content, "Mnth", "Year|YR", "Day|DY", r"prcp\(mm/day\)|MOD_RUN")


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if header := _header(content):
        return _read_catchment(content, header, source, remarks)
    asked_for([Quantity("flow", "flow", "ft3/s")], ["gauge", "year", "month", "day", "flow"], source, remarks)
    rows = _dated(
        matching_lines(content.lines, _FLOW, remarks, "a gauge, a date, a flow and a flag"), remarks
    )
    estimated = (pl.col("code").str.contains(":e"), "info", "The USGS estimated this value.")
    rows = with_dry_as_zero(rows, "flow", source, remarks)
    rows = with_values(rows, "flow", source, remarks).with_columns(flags(estimated))
    return Found(per_station(rows, Track("", "flow", "flow", rows, "ft3/s", DAY)))


def _dated(rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    year, month, day = pl.col("year"), pl.col("month"), pl.col("day")
    return with_stamps(rows, date_of(year, month, day), pl.format("{} {} {}", year, month, day), remarks)


def _read_catchment(content: Content, header: Header, source: Source, remarks: Remarks) -> Found:
    if source.column and (name := column_name(source.column, header.names).upper()) in _SIMULATED:
        raise OuedError(f"{name} is simulated, not observed", "The observed flow is --column OBS_RUN.")
    quantities = asked_for(_QUANTITIES, header.names, source, remarks)
    positions = header.positions(*(quantity.column for quantity in quantities))
    rows = _dated(
        read_cells(content, header, {"year": 0, "month": 1, "day": 2, **positions}, remarks), remarks
    )
    station_id = station_from_name(content, r"(?<!\d)\d{8}(?!\d)", source, remarks)
    tracks = [
        Track(
            station_id,
            quantity.variable,
            quantity.column,
            track_rows(with_values(rows, quantity.column, source, remarks)),
            quantity.unit,
            DAY,
            wet_only=False,
        )
        for quantity in quantities
    ]
    if header.has("MOD_RUN"):
        remarks.note(
            "SWE, RAIM, ET and MOD_RUN are simulated and were not read. PET was calibrated with the model."
        )
    if any(quantity.variable != "flow" for quantity in quantities):
        remarks.note("The weather is a mean over the catchment, so its extremes are below those at a gauge.")
    above = [line.strip(' \t;,"') for line in content.head[: header.line - 1] if line.strip(' \t;,"')]
    if len(above) != 3:
        return Found(tracks)
    latitude, elevation_m, area_m2 = above
    return Found(tracks, [station(station_id, None, latitude, None, elevation_m, number_in(area_m2, 1e-6))])


READER = Reader(
    "camels",
    "CAMELS-US flow, forcing and model output",
    lambda content: mostly_match(content, _FLOW) or bool(_header(content)),
    _read,
    ("column",),
)

"""GHCN-Daily as NOAA's Climate Data Online exports it: a row per day, in units that are not stated."""

import re

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import Header, find_header, first_row, not_the_format, read_cells
from oued.warehouse.readers.agencies._ghcn_elements import QUANTITIES, STATION_ID, elements_for, tracks_of
from oued.warehouse.readers.agencies._tracks import asked_for, described, with_stations
from oued.warehouse.readers.agencies._values import VALUE, with_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks
from oued.warehouse.settings.source import Source
from oued.warehouse.units import unit_name

# The units of rain and of temperature go together: standard, metric, and GHCN's own.
_SYSTEMS = (("in", "degF"), ("mm", "degC"), ("0.1mm", "0.1degC"))
_PLACE = ("NAME", "LATITUDE", "LONGITUDE", "ELEVATION")
_FLAGS = ("measurement", "quality", "source")
_WET_DAYS_THAT_TELL = 20


def _header(content: Content) -> Header | None:
    return find_header(content, "STATION", "DATE", "PRCP|TMAX|TMIN|TAVG")


def _recognises(content: Content) -> bool:
    """The monthly and annual summaries have the same header, but no day in their dates."""
    if not (header := _header(content)):
        return False
    row = dict(zip((name.upper() for name in header.names), first_row(content, header), strict=False))
    is_ghcn = re.fullmatch(f"(GHCND:)?{STATION_ID}", row.get("STATION", ""))
    return bool(is_ghcn and not re.fullmatch(r"\d{4}(-?\d\d)?", row.get("DATE", "")))


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not (header := _header(content)):
        raise not_the_format("the header of Climate Data Online, with STATION, DATE and PRCP")
    quantities = asked_for(QUANTITIES, header.names, source, remarks)
    elements = list(dict.fromkeys(["PRCP", *elements_for(quantities)]))
    names = ["STATION", "DATE", *_PLACE, *elements, *(f"{element}_ATTRIBUTES" for element in elements)]
    rows = read_cells(content, header, header.positions(*names) | _flag_positions(header, elements), remarks)
    rows = with_stations(rows, pl.col("STATION").str.strip_prefix("GHCND:"), STATION_ID, remarks)
    rows = with_dates(rows, "DATE", source.date_order, remarks)
    if rows.is_empty():
        return Found()
    days = pl.concat(_element(rows, element, source, remarks) for element in elements)
    depth, temperature = _system(days.filter(element="PRCP"), source, remarks)
    units = {quantity: depth if quantity.variable == "rain" else temperature for quantity in quantities}
    return Found(tracks_of(days, units, remarks), described(rows, *_PLACE))


def _flag_positions(header: Header, elements: list[str]) -> dict[str, int | None]:
    """Older exports give each flag a column after its element. Newer ones join them in its attributes."""
    positions: dict[str, int | None] = {}
    for element in elements:
        start = header.position(element)
        for distance, flag in enumerate(_FLAGS, 1):
            at = len(header.names) if start is None else start + distance
            is_there = "".join(header.names[at : at + 1]).lower().startswith(f"{flag} flag")
            positions[f"{element} {flag}"] = at if is_there else None
    return positions


def _element(rows: pl.DataFrame, element: str, source: Source, remarks: Remarks) -> pl.DataFrame:
    attributes = pl.col(f"{element}_ATTRIBUTES").str.split(",")
    return with_values(rows, element, source, remarks).select(
        "line",
        "station",
        "stamp",
        "value",
        element=pl.lit(element),
        **{
            flag: pl.coalesce(attributes.list.get(at, null_on_oob=True), f"{element} {flag}")
            for at, flag in enumerate(_FLAGS)
        },
    )


def _system(rain: pl.DataFrame, source: Source, remarks: Remarks) -> tuple[str, str]:
    """Inches come with two decimals, millimetres with one, and tenths with none."""
    wet = rain.filter(VALUE > 0)["value"]
    shares = [
        ((wet * scale - (wet * scale).round()).abs() > 1e-6).sum() / max(1, len(wet))
        for scale in (1, 10, 100)
    ]
    seen = None
    if len(wet) >= _WET_DAYS_THAT_TELL and shares[2] == 0:
        if shares[1] > 0.5 and (wet < 0.1).any():
            seen = _SYSTEMS[0]
        elif shares[1] == 0 and shares[0] > 0.5 and (wet > 10).any():
            seen = _SYSTEMS[1]
        elif shares[0] == 0 and (wet > 100).any():
            seen = _SYSTEMS[2]
    if given := next((system for system in _SYSTEMS if unit_name(source.unit or "") in system), None):
        if seen and seen != given:
            remarks.note(f"The rain's decimals are those of {seen[0]}; it was read as {given[0]}, as asked.")
        return given
    if not seen or source.unit:
        raise OuedError(
            "Climate Data Online does not state the units, which were chosen with the order",
            "Give --unit in for standard units, --unit mm for metric ones, or --unit 0.1mm for tenths.",
        )
    remarks.note(
        f"The units are not stated. By the rain's decimals they are {seen[0]} and {seen[1]}; "
        "if not, give --unit."
    )
    return seen


READER = Reader(
    "ghcn-cdo",
    "GHCN-Daily from Climate Data Online",
    _recognises,
    _read,
    ("column", "date_order", "unit", "stamp"),
)

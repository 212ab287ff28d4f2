"""Campbell Scientific's TOA5 tables: four lines of logger, names, units and processing, then records."""

import re
from dataclasses import replace

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._cells import Header, find_header, not_the_format, read_cells, split_line
from oued.warehouse.readers.agencies._tracks import column_name, fullest, station_from_name, track_rows
from oued.warehouse.readers.agencies._values import VALUE, with_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.readers.records.spacing import is_daily_or_coarser
from oued.warehouse.settings.source import Source
from oued.warehouse.units import unit_name

# The names are the programmer's, so only the plain ones are read unasked.
_RAIN = r"(?i)rain|precip|pluie|pluvio|lluvia|regen|niederschlag|^(?:ppt|prcp|pcp)"
_NOT_A_DEPTH = r"(?i)dur|int|rate|cum|ytd|drain"
_AIR = r"(?i)^(?:air[_ ]?t|t[_ ]?air|temp[_ ]?air)"
_TEMPERATURES = {
    "avg": "temperature",
    "smp": "temperature",
    "min": "temperature_min",
    "max": "temperature_max",
}
# What the logger's two-byte numbers hold for a reading out of range.
_OUT_OF_RANGE = (7999.0, -7999.0, -6999.0)


def _header(content: Content) -> Header | None:
    if not any(re.match(r"\W*TOA5\b", line) for line in content.head[:10]):
        return None
    return find_header(content, "TIMESTAMP|TMSTAMP")


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    header = _header(content)
    filled = [number for number, line in enumerate(content.head, 1) if re.search(r"\w", line)]
    if not header or header.line not in filled[1:-2]:
        raise not_the_format("the four lines of a TOA5 header, with TIMESTAMP")
    numbers = [filled[filled.index(header.line) + offset] for offset in (-1, 1, 2)]
    logger, units, processing = (
        (*split_line(content.head[number - 1], header.separator), *[""] * len(header.names))
        for number in numbers
    )
    variables = _variables(header, processing, source)
    date = header.position("TIMESTAMP") or header.position("TMSTAMP") or 0
    positions = {"date": date, "record": header.position("RECORD")} | {str(at): at for at in variables}
    rows = read_cells(content, replace(header, line=numbers[-1]), positions, remarks)
    rows = with_dates(rows, "date", source.date_order, remarks)
    if header.has("RECORD"):
        # Downloads overlap. In a table of tips, a record that came twice would be more rain.
        rows = rows.unique(list(positions), keep="first", maintain_order=True)
    if not source.column and not is_daily_or_coarser(rows["stamp"]):
        # The lowest of each hour is not a day's minimum.
        variables = {at: name for at, name in variables.items() if not name.startswith("temperature_")}
    station_id = logger[1] or station_from_name(content, "(?!)", source, remarks)
    tracks = []
    for at, variable in variables.items():
        values = with_values(rows, str(at), source, remarks, label=header.names[at], missing="(?i)^[-+]?inf$")
        values = track_rows(values.with_columns(value=pl.when(~VALUE.is_in(_OUT_OF_RANGE)).then(VALUE)))
        track = Track(station_id, variable, header.names[at], values, unit_name(units[at]))
        is_sample = processing[at].lower() == "smp" and variable != "rain"
        tracks.append(track if is_sample else replace(track, stamp="end"))
    if not source.column:
        remarks.note(
            "Only rain and air temperature are read unasked. For more, give --column and --variable."
        )
    remarks.note("Stamps are on the logger's clock and end their step: midnight closes the day before.")
    return Found(fullest(tracks, remarks))


def _variables(header: Header, processing: tuple[str, ...], source: Source) -> dict[int, str]:
    """The variable of each column to read, by position."""
    known = {}
    for at, name in enumerate(header.names):
        how = processing[at].lower()
        if how == "tot" and re.search(_RAIN, name) and not re.search(_NOT_A_DEPTH, name):
            known[at] = "rain"
        elif how in _TEMPERATURES and re.search(_AIR, name):
            known[at] = _TEMPERATURES[how]
    if source.column:
        position = header.position(column_name(source.column, header.names))
        if position is not None and (
            variable := source.variable or known.get(position) or (source.tip and "rain")
        ):
            return {position: variable}
    elif known and source.variable in (None, *known.values()):
        return known
    raise OuedError(
        f"it is not clear what to read among {listing(header.names[2:], 30)}",
        "Give one as --column, and what it measures as --variable.",
        line=header.line,
    )


READER = Reader(
    "toa5",
    "Campbell Scientific TOA5 tables",
    lambda content: bool(_header(content)),
    _read,
    ("column", "date_order", "unit", "step", "stamp", "timezone"),
)

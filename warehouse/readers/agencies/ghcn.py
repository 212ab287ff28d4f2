"""GHCN-Daily in its own units: `.dly`, the same as CSV, the CSV by station or year, the station list."""

import re

import polars as pl

from oued.warehouse.readers.agencies._cells import (
    TEXT,
    Header,
    find_header,
    matching_lines,
    mostly_match,
    not_the_format,
    read_cells,
)
from oued.warehouse.readers.agencies._ghcn_elements import QUANTITIES, STATION_ID, elements_for, tracks_of
from oued.warehouse.readers.agencies._tracks import asked_for, described, with_stations
from oued.warehouse.readers.agencies._values import VALUE, with_packed_dates, with_stamps, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks
from oued.warehouse.readers.tables.times.date_parts import date_of
from oued.warehouse.settings.source import Source

_ELEMENT = "[A-Z][A-Z0-9*]{3}"
_MONTH = rf"^(?P<id>{STATION_ID})(?P<year>[0-9]{{4}})(?P<month>[0-9]{{2}})(?P<element>{_ELEMENT})"
# Each day has five characters of value and three flags. An editor may have trimmed the last flags.
_DLY = _MONTH + r"(?:[ 0-9-]{4}[0-9].{3}){30}[ 0-9-]{4}[0-9].{0,3}\s*$"
_BY_STATION = rf'^"?{STATION_ID}"?([,;\t])"?[0-9-]{{8,10}}"?\1"?{_ELEMENT}"?\1'
_LISTED = (
    rf"^(?P<station>{STATION_ID}) (?P<latitude>[ 0-9-]{{3}}\.[0-9]{{4}})"
    r" (?P<longitude>[ 0-9-]{4}\.[0-9]{4})"
    r" (?P<elevation>[ 0-9-]{4}\.[0-9]) .. (?P<name>.{1,30})"
)
_FIELDS = {"VALUE": "number", "MFLAG": "measurement", "QFLAG": "quality", "SFLAG": "source"}
_DAYS = range(1, 32)


def _wide_header(content: Content) -> Header | None:
    return find_header(content, "VALUE31", "id", "year", "month", "element")


def _recognises(content: Content) -> bool:
    layouts = (_MONTH, _BY_STATION, _LISTED)
    return any(mostly_match(content, layout) for layout in layouts) or bool(_wide_header(content))


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if mostly_match(content, _LISTED):
        rows = matching_lines(content.lines, _LISTED, remarks, "a station and its position")
        return Found(stations=described(rows, "name", "latitude", "longitude", "elevation"))
    is_by_month = not mostly_match(content, _BY_STATION)
    rows = _months(content, remarks) if is_by_month else _by_station(content, remarks)
    rows = with_stations(rows, pl.col("id"), STATION_ID, remarks)
    rows = rows.with_columns(pl.col("element").str.to_uppercase().fill_null(""))
    is_element = pl.col("element").str.contains(f"^{_ELEMENT}$")
    remarks.reject(rows.filter(~is_element), pl.col("element"), "not the name of an element")
    if rows.is_empty():
        return Found()
    elements = rows["element"].unique(maintain_order=True).to_list()
    quantities = asked_for(QUANTITIES, elements, source, remarks)
    rows = rows.filter(pl.col("element").is_in(elements_for(quantities)))
    rows = with_values(_days(rows) if is_by_month else rows, "number", source, remarks, label="value")
    if is_by_month:
        # -9999 also fills the days that a month does not have.
        year, month, day = pl.col("year"), pl.col("month"), pl.col("day")
        text = pl.format("{}-{}-{}", year, month, day)
        rows = with_stamps(rows.filter(VALUE != -9999), date_of(year, month, day), text, remarks)
    else:
        rows = with_packed_dates(rows, "date", 8, source.date_order, remarks)
    return Found(tracks_of(rows, {quantity: quantity.unit for quantity in quantities}, remarks))


def _months(content: Content, remarks: Remarks) -> pl.DataFrame:
    """A row per station, month and element, with the columns `VALUE1`, `MFLAG1`, `QFLAG1`..."""
    if header := _wide_header(content):
        names = ["id", "year", "month", "element", *(f"{field}{day}" for field in _FIELDS for day in _DAYS)]
        return read_cells(content, header, header.positions(*names), remarks).filter(
            pl.col("id").ne_missing("NA")
        )
    if not mostly_match(content, _MONTH):
        raise not_the_format("GHCN-Daily's rows of a station, a date and an element")
    rows = matching_lines(content.lines, _DLY, remarks, "a station, a month, an element and 31 days")
    return rows.with_columns(
        TEXT.str.slice(13 + 8 * day + offset, length).str.strip_chars().alias(f"{field}{day}")
        for field, offset, length in (("VALUE", 0, 5), ("MFLAG", 5, 1), ("QFLAG", 6, 1), ("SFLAG", 7, 1))
        for day in _DAYS
    )


def _days(months: pl.DataFrame) -> pl.DataFrame:
    days = pl.concat(
        months.select(
            "line",
            "station",
            "year",
            "month",
            "element",
            *(pl.col(f"{field}{day}").alias(name) for field, name in _FIELDS.items()),
            day=pl.lit(day),
        )
        for day in _DAYS
    )
    return days.with_columns(quality=pl.when(pl.col("quality") != "NA").then("quality"))


def _by_station(content: Content, remarks: Remarks) -> pl.DataFrame:
    first = next(filter(None, (re.match(_BY_STATION, line) for line in content.head)))
    names = ("id", "date", "element", "number", "measurement", "quality", "source", "hour")
    header = Header(int("ELEMENT" in content.head[0].upper()), first[1], names)
    return read_cells(content, header, header.positions(*names[:7]), remarks)


READER = Reader(
    "ghcn",
    "GHCN-Daily .dly and CSV files, and its station list",
    _recognises,
    _read,
    ("column", "date_order", "stamp"),
)

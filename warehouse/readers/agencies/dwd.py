"""The Deutscher Wetterdienst's Climate Data Center: `produkt` files, and the positions of stations."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import (
    Header,
    find_header,
    matching_lines,
    not_the_format,
    read_cells,
)
from oued.warehouse.readers.agencies._tracks import Quantity, asked_for, described, per_station, with_stations
from oued.warehouse.readers.agencies._values import STAMP, VALUE, packed_date, with_packed_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Maxima, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY, DAY_MIN, HOUR, MONTH, YEAR, Step, step_of

_WETTEST_DAY = "JA_MX_RS"
# Each product has column names of its own, so they tell the step.
_PRODUCTS = {
    step_of(1): {"RS_01": "rain"},
    step_of(5): {"RS_05": "rain"},
    step_of(10): {"RWS_10": "rain", "TT_10": "temperature"},
    HOUR: {"R1": "rain", "TT_TU": "temperature"},
    DAY: {
        "RSK": "rain",
        "RS": "rain",
        "TMK": "temperature",
        "TNK": "temperature_min",
        "TXK": "temperature_max",
    },
    MONTH: {"MO_RR": "rain", "MO_TT": "temperature", "MO_TN": "temperature_min", "MO_TX": "temperature_max"},
    YEAR: {
        "JA_RR": "rain",
        _WETTEST_DAY: "rain",
        "JA_TT": "temperature",
        "JA_TN": "temperature_min",
        "JA_TX": "temperature_max",
    },
}
_STEPS = {column: step for step, columns in _PRODUCTS.items() for column in columns}
_QUANTITIES = [
    Quantity(column, variable, "mm" if variable == "rain" else "degC")
    for columns in _PRODUCTS.values()
    for column, variable in columns.items()
]
_ID, _BEGIN, _END = "STATIONS_ID", "MESS_DATUM_BEGINN", "MESS_DATUM_ENDE"
_PLACE = ("Stationsname", "Geogr.Breite", "Geogr.Laenge", "Stationshoehe")
_TURN = datetime(2000, 1, 1)
_HOUR = timedelta(hours=1)
_LISTED = (
    r"^\s*(?P<STATIONS_ID>\d{1,5})\s+\d{8}\s+\d{8}\s+(?P<elevation>-?\d+)\s+(?P<latitude>\d+\.\d+)"
    r"\s+(?P<longitude>\d+\.\d+)\s+(?P<name>\S+(?: \S+)*)"
)


def _header(content: Content) -> Header | None:
    return find_header(content, _ID, r"MESS_DATUM(_BEGINN)?|Geogr\.Breite|geoBreite")


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not (header := _header(content)):
        raise not_the_format("DWD's header, with STATIONS_ID and MESS_DATUM")
    date = next(filter(header.has, ("MESS_DATUM", _BEGIN)), None)
    if date is None:
        return _read_stations(content, header, remarks)
    quantities = asked_for(_QUANTITIES, header.names, source, remarks)
    step = _STEPS[quantities[0].column]
    positions = header.positions(_ID, date, _END, *(quantity.column for quantity in quantities))
    rows = _with_ids(read_cells(content, header, positions, remarks), remarks)
    digits = 10 if step == HOUR else 12 if step.is_subdaily else 8
    rows = with_packed_dates(rows, date, digits, source.date_order, remarks)
    if step.is_subdaily and step != HOUR:
        rows = rows.with_columns(offset_min=pl.when(_is_in_cet(content.name, step)).then(60).otherwise(0))
    found = Found()
    for quantity in quantities:
        values = with_values(rows, quantity.column, source, remarks)
        if quantity.column == _WETTEST_DAY:
            found.maxima.extend(_wettest_days(values, remarks))
            continue
        if step.is_subdaily and date == _BEGIN:
            values = _with_runs(values, step, remarks)
        model = Track("", quantity.variable, quantity.column, values, quantity.unit, step, wet_only=False)
        if step.is_subdaily:
            model = replace(model, stamp="end" if quantity.variable == "rain" else "start", timezone="UTC")
        elif step == DAY and quantity.variable == "rain":
            remarks.note("A day's rain runs from the morning of its date to the next morning.")
        found.tracks.extend(per_station(values, model))
    return found


def _with_ids(rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    return with_stations(rows, pl.col(_ID).str.strip_suffix(".0").str.zfill(5), "[0-9]{5}", remarks)


def _is_in_cet(file_name: str, step: Step) -> pl.Expr:
    """The files until 1999 are in Central European Time and later ones in UTC, each from end to end.

    So the file of 2000 starts at 23:00 on the eve, and that of 1999 may run into the first hour of 2000.
    """
    if re.search(r"_20000101_\d{8}_", file_name):
        return pl.lit(False)
    line, before, last = pl.col("line"), STAMP.shift().over("station"), STAMP.max().over("station")
    # The two files may have been pasted together.
    starts_file = before.is_null() | ((before > STAMP) & (last >= _TURN + _HOUR))
    starts_2000 = starts_file & STAMP.is_between(_TURN - _HOUR, _TURN - _HOUR + timedelta(minutes=10))
    first_in_utc = pl.when(starts_2000).then(line).max().over("station")
    # The one row of 2000 in a 5-minute file of 1999 is in UTC already.
    is_file_of_1999 = (last < _TURN + _HOUR) & (STAMP.min().over("station") < _TURN - _HOUR)
    runs_over = is_file_of_1999 & (step.minutes != 5)
    return ((STAMP < _TURN) | runs_over) & (line < first_in_utc).fill_null(True)


def _with_runs(rows: pl.DataFrame, step: Step, remarks: Remarks) -> pl.DataFrame:
    """The historical minutes give equal values in one row, from their first minute to their last."""
    if step.minutes != 1:
        raise OuedError(
            f"spans of {step.name} steps, from {_BEGIN} to {_END}, cannot be read",
            "Use the 1-minute or 10-minute product.",
        )
    rows = rows.with_columns(run_steps=(packed_date(pl.col(_END), 12) - STAMP).dt.total_minutes() + 1)
    utc = STAMP - pl.duration(minutes="offset_min")
    steps, room = pl.col("run_steps"), (utc.shift(-1).over("station") - utc).dt.total_minutes()
    is_wet = (VALUE > 0).fill_null(False)
    is_span = (steps > 1) & (steps <= room).fill_null(True) & (~is_wet | (steps <= DAY_MIN))
    fits = ((steps == 1) | is_span).fill_null(False)
    reason = "the span has no end, overlaps the next, or is wet for more than a day"
    remarks.reject(rows.filter(~fits), pl.col(_BEGIN), reason)
    rows = rows.filter(fits)
    if not rows.select((is_wet & (steps > 1)).any()).item():
        return rows
    remarks.note("The rain of a row that spans several minutes was read as that of each of them.")
    minutes = rows.with_columns(minute=pl.int_ranges(pl.when(is_wet).then(steps).otherwise(1))).explode(
        "minute"
    )
    return minutes.with_columns(
        STAMP + pl.duration(minutes="minute"), run_steps=pl.when(is_wet).then(1).otherwise(steps)
    )


def _wettest_days(rows: pl.DataFrame, remarks: Remarks) -> list[Maxima]:
    remarks.note(
        f"{_WETTEST_DAY} is the wettest fixed day of each calendar year, which is below the wettest 24 hours."
    )
    rows = rows.with_columns(water_year=STAMP.dt.year())
    return [
        Maxima(
            part["station"][0],
            "rain",
            DAY_MIN,
            _WETTEST_DAY,
            part.select("line", "value", "water_year"),
            "mm",
            is_fixed_day=True,
        )
        for part in rows.partition_by("station")
    ]


def _read_stations(content: Content, header: Header, remarks: Remarks) -> Found:
    if header.has("geoBreite"):
        lines = content.lines.filter(pl.col("line") > header.line, ~pl.col("text").str.starts_with("-"))
        rows = _with_ids(matching_lines(lines, _LISTED, remarks, "a station and its position"), remarks)
        return Found(stations=described(rows, "name", "latitude", "longitude", "elevation"))
    rows = _with_ids(
        read_cells(content, header, header.positions(_ID, "von_datum", *_PLACE), remarks), remarks
    )
    if rows.height > rows["station"].n_unique():
        remarks.note("The station has moved. Its latest position was kept.")
    return Found(stations=described(rows.sort("von_datum", maintain_order=True), *_PLACE))


READER = Reader(
    "dwd",
    "DWD products, from minutes to years, and station positions",
    lambda content: bool(_header(content)),
    _read,
    ("column", "date_order"),
)

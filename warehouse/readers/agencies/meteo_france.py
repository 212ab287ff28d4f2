"""Météo-France's base climatological data: 6-minute, hourly, daily and monthly files of a département."""

from dataclasses import replace

import polars as pl

from oued.warehouse.readers.agencies._cells import Header, find_header, not_the_format, read_cells
from oued.warehouse.readers.agencies._tracks import (
    Quantity,
    asked_for,
    described,
    fullest,
    per_station,
    with_stations,
)
from oued.warehouse.readers.agencies._values import STAMP, VALUE, flags, with_packed_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY, HOUR, MONTH, Step, step_of

_RAIN = Quantity("RR", "rain", "mm")
_EXTREMES = [Quantity("TN", "temperature_min", "degC"), Quantity("TX", "temperature_max", "degC")]
_MEAN = Quantity("TM", "temperature", "degC")
# The name of the date's column tells the step.
_PRODUCTS = {
    "AAAAMMJJHHMN": (step_of(6), [_RAIN]),
    "AAAAMMJJHH": (HOUR, [Quantity("RR1", "rain", "mm"), Quantity("T", "temperature", "degC")]),
    "AAAAMMJJ": (
        DAY,
        [
            _RAIN,
            *_EXTREMES,
            _MEAN,
            Quantity("TNTXM", "temperature", "degC"),
            Quantity("ETPMON", "pet", "mm"),
            Quantity("ETPGRILLE", "pet", "mm"),
        ],
    ),
    "AAAAMM": (
        MONTH,
        [
            _RAIN,
            Quantity("RR_ME", "rain", "mm", on_request=True),
            *_EXTREMES,
            _MEAN,
            Quantity("ETP", "pet", "mm"),
        ],
    ),
}
_PLACE = ("NOM_USUEL", "LAT", "LON", "ALTI")
_OVERSEAS = ("97", "98")


def _header(content: Content) -> Header | None:
    return find_header(content, "NUM_POSTE", "|".join(_PRODUCTS))


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not (header := _header(content)):
        raise not_the_format("Météo-France's header, with NUM_POSTE and AAAAMMJJ")
    date = next(name for name in _PRODUCTS if header.has(name))
    step, offered = _PRODUCTS[date]
    quantities = asked_for(offered, header.names, source, remarks)
    columns = [prefix + quantity.column for quantity in quantities for prefix in ("", "Q")]
    positions = header.positions("NUM_POSTE", date, *_PLACE, *columns, *(["NBRR"] if step == MONTH else []))
    rows = read_cells(content, header, positions, remarks)
    rows = with_stations(rows, pl.col("NUM_POSTE").str.strip_suffix(".0").str.zfill(8), "[0-9]{8}", remarks)
    stations = described(rows, *_PLACE)
    rows = with_packed_dates(rows.drop(*_PLACE, "NUM_POSTE"), date, len(date), source.date_order, remarks)
    tracks = [track for quantity in quantities for track in _tracks(rows, quantity, step, source, remarks)]
    return Found([_on_clock(track, source, remarks) for track in fullest(tracks, remarks)], stations)


def _tracks(
    rows: pl.DataFrame, quantity: Quantity, step: Step, source: Source, remarks: Remarks
) -> list[Track]:
    quality = pl.col(f"Q{quantity.column}")
    rows = with_values(rows, quantity.column, source, remarks)
    rules: list[tuple[pl.Expr, str, str | pl.Expr]] = [
        (quality == "2", "warning", "Météo-France doubts this value and is checking it."),
        (VALUE.is_not_null() & (quantity.column == "RR_ME"), "info", "Météo-France estimated this total."),
    ]
    value = VALUE
    if step == MONTH and quantity == _RAIN:
        # A total copied from monthly archives counts no day at all.
        days = pl.col("NBRR").cast(pl.Int32, strict=False)
        is_partial = (days.is_between(1, STAMP.dt.month_end().dt.day() - 1) & VALUE.is_not_null()).fill_null(
            False
        )
        partial = pl.format("The total of {} mm covers {} days only, so the month is missing.", VALUE, days)
        rules.insert(0, (is_partial, "warning", partial))
        value = pl.when(~is_partial).then(VALUE)
    if rows.select(((quality == "9") & VALUE.is_not_null()).any()).item():
        remarks.note("Some values have passed Météo-France's first checks only (quality code 9).")
    if step == DAY and quantity == _RAIN:
        remarks.note("A day's rain runs from 06:00 on its date to 06:00 the next day.")
    model = Track("", quantity.variable, quantity.column, rows, quantity.unit, step, wet_only=False)
    if step.is_subdaily and quantity.variable == "rain":
        model = replace(model, stamp="end")
    return per_station(rows.select("line", "station", "stamp", *flags(*rules), value=value), model)


def _on_clock(track: Track, source: Source, remarks: Remarks) -> Track:
    if not (track.step and track.step.is_subdaily):
        return track
    if not track.station_id.startswith(_OVERSEAS):
        return replace(track, timezone="UTC")
    if not source.timezone:
        remarks.note("Overseas stations are stamped in local time. To record its offset, give --timezone.")
    return track


READER = Reader(
    "meteo-france",
    "Météo-France 6-minute, hourly, daily and monthly files",
    lambda content: bool(_header(content)),
    _read,
    ("column", "date_order"),
)

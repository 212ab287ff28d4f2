"""Digitised rain charts of Algeria's ANRH, as SGL lists them (Kasmi 2012): maxima by storm or by year."""

import polars as pl

from oued.warehouse.readers.agencies._cells import Header, find_header, not_the_format, read_cells
from oued.warehouse.readers.agencies._tracks import Quantity, asked_for, station_from_name
from oued.warehouse.readers.agencies._values import packed_date, with_stamps, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Maxima, Reader, Remarks
from oued.warehouse.readers.tables.times.date_parts import date_of
from oued.warehouse.settings.source import Source

_SLIDING_MIN = {"15mn": 15, "30mn": 30, "1H": 60, "2H": 120, "3H": 180, "6H": 360, "12H": 720, "24H": 1440}
# The wettest fixed day comes from the daily gauge, and must not be mixed with the sliding 24 hours.
_FIXED_DAY = Quantity("Pjmax", "rain", "mm")
_QUANTITIES = [*(Quantity(name, "rain", "mm") for name in _SLIDING_MIN), _FIXED_DAY]


def _header(content: Content) -> Header | None:
    """A table with other columns than these is left to the reader of tables."""
    header = find_header(content, "Date", *_SLIDING_MIN)
    known = {"", "DATE", *(quantity.column.upper() for quantity in _QUANTITIES)}
    return header if header and {name.upper() for name in header.names} <= known else None


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not (header := _header(content)):
        raise not_the_format("SGL's header: Date, then 15mn to 24H")
    columns = [quantity.column for quantity in asked_for(_QUANTITIES, header.names, source, remarks)]
    rows = read_cells(content, header, header.positions("Date", *columns), remarks)
    date = pl.col("Date")
    day = packed_date(date, 8)
    rows = with_stamps(rows, pl.coalesce(day, date_of(date, pl.lit(1), pl.lit(1))), date, remarks)
    rows = rows.with_columns(
        occurred_at=day, water_year=pl.when(day.is_null()).then(pl.col("stamp").dt.year())
    )
    station_id = station_from_name(content, r"(?<!\d)\d{6}(?!\d)", source, remarks)
    return Found(
        maxima=[
            Maxima(
                station_id,
                "rain",
                _SLIDING_MIN.get(column, 1440),
                column,
                with_values(rows, column, source, remarks, missing=r"^[-.]+$", decimal=",").select(
                    "line", "value", "water_year", "occurred_at"
                ),
                "mm",
                is_fixed_day=column == _FIXED_DAY.column,
            )
            for column in columns
        ]
    )


READER = Reader(
    "sgl",
    "ANRH digitised charts: maxima by duration",
    lambda content: bool(_header(content)),
    _read,
    ("column",),
)

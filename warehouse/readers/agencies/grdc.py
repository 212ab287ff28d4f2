"""The Global Runoff Data Centre's station files of daily or monthly mean flow."""

import re

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import find_header, not_the_format, read_cells
from oued.warehouse.readers.agencies._dry_rivers import with_dry_as_zero
from oued.warehouse.readers.agencies._tracks import Quantity, asked_for, track_rows
from oued.warehouse.readers.agencies._values import VALUE, flags, station, with_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY, MONTH
from oued.warehouse.units import unit_name

_COLUMNS = [Quantity(name, "flow", None) for name in ("Value", "Original", "Calculated")]
_FLAG = pl.col("Flag").cast(pl.Float64, strict=False)
_IS_CALCULATED = pl.col("origin") == "Calculated"
_DAILY_FLAGS = flags(
    (_FLAG == 99, "warning", "The provider advises against using this value."),
    (_IS_CALCULATED & (_FLAG == 1), "info", "The GRDC corrected this value."),
    (_IS_CALCULATED & (_FLAG == 900), "info", "The GRDC calculated this value from the water level."),
)
# In a monthly file the flag is the percentage of days behind a calculated mean.
_MONTHLY_FLAGS = flags(
    (
        _IS_CALCULATED & _FLAG.is_between(1, 99),
        "warning",
        pl.format("The GRDC calculated this mean from {} % of the month's days.", "Flag"),
    )
)


def _field(content: Content, key: str) -> str:
    found = (re.match(rf'"?#\s*{key}[^:]*:(.*)', line) for line in content.head[:100])
    return next((match[1].strip(' \t;,"') for match in found if match), "")


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    station_id, kind = _field(content, "GRDC-No"), _field(content, "Data Set Content")
    if not (mean := re.match(r"MEAN (DAILY|MONTHLY) DISCHARGE", kind)):
        raise OuedError(f"'{kind}' is not a daily or monthly mean flow", "Use the station's _Q_Day file.")
    header = find_header(content, "YYYY-MM(-DD)?", "Value|Original")
    if not header or not station_id:
        raise not_the_format("the GRDC-No. or the line YYYY-MM-DD;hh:mm; Value")
    is_daily = mean[1] == "DAILY"
    columns = [quantity.column for quantity in asked_for(_COLUMNS, header.names, source, remarks)]
    rows = read_cells(
        content,
        header,
        {"date": header.position("YYYY-MM-DD") or 0, **header.positions("Flag", *columns)},
        remarks,
    )
    if not is_daily:
        rows = rows.with_columns(pl.col("date").str.replace(r"^(\d{4}-\d\d)(?:-00)?$", "${1}-01"))
    rows = with_dates(rows, "date", source.date_order, remarks)
    # A calculated day corrects the original; a calculated month only stands in for it.
    ranked = columns[::-1] if is_daily else columns
    for column in ranked:
        rows = with_values(with_dry_as_zero(rows, column, source, remarks), column, source, remarks)
        rows = rows.with_columns(pl.when(VALUE != -999).then(VALUE).alias(column))
    origin = pl.coalesce(pl.when(pl.col(column).is_not_null()).then(pl.lit(column)) for column in ranked)
    rows = rows.with_columns(value=pl.coalesce(ranked), origin=origin)
    rows = track_rows(rows.with_columns(_DAILY_FLAGS if is_daily else _MONTHLY_FLAGS))
    unit = unit_name(_field(content, "Unit")) or "m3/s"
    name = " at ".join(filter(None, (_field(content, "River"), _field(content, "Station"))))
    place = (_field(content, key) for key in ("Latitude", "Longitude", "Altitude", "Catchment area"))
    return Found(
        [Track(station_id, "flow", columns[0], rows, unit, DAY if is_daily else MONTH)],
        [station(station_id, name, *place)],
    )


READER = Reader(
    "grdc",
    "GRDC daily and monthly flow",
    lambda content: bool(_field(content, "GRDC-No")),
    _read,
    ("column", "date_order"),
)

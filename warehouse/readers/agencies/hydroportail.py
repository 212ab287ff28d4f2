"""Hydroportail's export of one station's flow or stage."""

import re

import polars as pl

from oued.warehouse.clocks import fixed_offset_min, standard_offset_min
from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import Header, find_header, not_the_format, read_cells
from oued.warehouse.readers.agencies._dry_rivers import with_dry_as_zero
from oued.warehouse.readers.agencies._sandre import with_sandre_flags
from oued.warehouse.readers.agencies._tracks import station_from_name, track_rows
from oued.warehouse.readers.agencies._values import STAMP, with_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.units import unit_name

_DATE = r"Date \(((?:TU|UTC|GMT)[^)]*|[A-Za-z]+/[A-Za-z_/-]+)\)"
_VALUE = r"Valeur \(en (.+)\)"
_VARIABLES = {"m3/s": "flow", "l/s": "flow", "m": "stage", "cm": "stage", "mm": "stage"}
# Mainland codes start with a letter. Eight digits alone are more likely a date.
_STATION_CODE = r"(?<![A-Za-z0-9])(?:[A-Z][0-9]{7}(?:[0-9]{2})?|[0-9]{10})(?![A-Za-z0-9])"
# As in QmnJ(n=10_glissant): flow or stage; its mean, maximum or minimum; over n hours, days or months.
_QUANTITY = re.compile(
    r"(?<![A-Za-z0-9])[QH](?P<statistic>m|I[XN]|i[XN])n?(?P<period>[HJMA])(?![A-Za-z0-9])"
    r"(?:[\W_]*n[=_-]?(?P<count>[0-9]{1,4})[\W_]*(?P<sliding>glissant)?)?"
)
_PERIODS = {"H": "hour", "J": "day", "M": "month", "A": "year"}


def _header(content: Content) -> Header | None:
    return find_header(content, _DATE, _VALUE)


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not (header := _header(content)):
        raise not_the_format("Hydroportail's header, with Date (TU) and Valeur")
    _require_plain_means(content.name)
    dated, named = (
        next(filter(None, (re.fullmatch(pattern, name, re.IGNORECASE) for name in header.names)))
        for pattern in (_DATE, _VALUE)
    )
    unit = unit_name(named[1]) or unit_name(source.unit or "")
    if unit not in _VARIABLES:
        raise OuedError(
            f"'{named[1]}' is not a unit of flow or stage", "Give it with --unit.", line=header.line
        )
    names = {
        "date": dated[0],
        "number": named[0],
        "status": "Statut",
        "qualification": "Qualification",
        "method": "Méthode" if header.has("Méthode") else "Methode",
    }
    rows = read_cells(content, header, {key: header.position(name) for key, name in names.items()}, remarks)
    rows = with_dates(rows, "date", source.date_order, remarks)
    rows, timezone = _on_clock(rows, dated[1], header.line)
    if _VARIABLES[unit] == "flow":
        rows = with_dry_as_zero(rows, "number", source, remarks)
    rows = with_sandre_flags(with_values(rows, "number", source, remarks, label=named[0]), remarks)
    station_id = station_from_name(content, _STATION_CODE, source, remarks)
    return Found([Track(station_id, _VARIABLES[unit], named[0], track_rows(rows), unit, timezone=timezone)])


def _require_plain_means(file_name: str) -> None:
    """Every quantity is exported under the same header. Only the file's name tells them apart."""
    if not (quantity := _QUANTITY.search(file_name)):
        return
    period, count = _PERIODS[quantity["period"]], int(quantity["count"] or 1)
    if quantity["statistic"] != "m":
        extreme = "maxima" if quantity["statistic"].endswith("X") else "minima"
        held = f"the instantaneous {extreme} of each {period}, which would be taken for means"
    elif count > 1 and quantity["sliding"]:
        held = f"running means of {count} {period}s, which flatten floods and low flows"
    elif count > 1 and period != "hour":
        held = f"means of {count} {period}s, which would be taken for those of one {period}"
    else:
        return
    raise OuedError(
        f"by its name ({quantity[0].strip('_')}), the file holds {held}",
        "Export the daily means (QmnJ with n=1) or the instantaneous values.",
    )


def _on_clock(rows: pl.DataFrame, clock: str, line: int) -> tuple[pl.DataFrame, str]:
    """The rows as stamped by the clock that the header names, each with its offset, and that clock."""
    if (offset_min := fixed_offset_min(clock)) is not None:
        return rows, clock if offset_min else "UTC"
    try:
        standard_offset_min(clock, 2000)
        pl.select(pl.datetime(2000, 1, 1, time_zone=clock))
    except (OuedError, pl.exceptions.PolarsError):
        raise OuedError(
            f"'{clock}' is not a time zone", "Export the file in universal time (TU).", line=line
        ) from None
    if "offset_min" not in rows.columns:
        return rows, clock
    utc = STAMP - pl.duration(minutes="offset_min")
    local = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(clock).dt.replace_time_zone(None)
    return rows.with_columns(stamp=local.fill_null(STAMP), offset_min=(local - utc).dt.total_minutes()), clock


READER = Reader(
    "hydroportail",
    "Hydroportail flow and stage",
    lambda content: bool(_header(content)),
    _read,
    ("date_order",),
)

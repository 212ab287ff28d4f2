"""The tab-separated RDB files of the USGS: daily and instantaneous values, annual peaks, and sites."""

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import TEXT, Header, header_in, not_the_format, split_rows
from oued.warehouse.readers.agencies._tracks import Quantity, asked_for, fullest, per_station, with_stations
from oued.warehouse.readers.agencies._usgs_peaks import peaks_of
from oued.warehouse.readers.agencies._usgs_series import PARAMETERS
from oued.warehouse.readers.agencies._values import flags, number_in, station, with_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import (
    FOOT_M,
    SQUARE_MILE_KM2,
    Found,
    Maxima,
    Reader,
    Remarks,
    StationInfo,
    Track,
)
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY

_HEADER = r'^[ "]*agency_cd[ "]*[\t,;][ "]*site_no'
_WIDTHS = r'^(?:"?\d+[sdnSDN]"?[\t,;]*)+$'
_PEAK_DATE = r"^(?P<year>\d{4})(?:-(?P<month>\d\d)(?:-(?P<day>\d\d))?)?$"
_MAXIMUM, _MINIMUM, _MEAN, _SUM = "00001", "00002", "00003", "00006"
# Hours from UTC in standard time, by the letters before ST or DT.
_ZONES = {"A": -4, "E": -5, "C": -6, "M": -7, "P": -8, "AK": -9, "H": -10, "S": -11, "G": 10, "CH": 10}
_OFFSETS_MIN = {"UTC": 0, "GMT": 0} | {
    zone + season: 60 * (hours + ahead)
    for zone, hours in _ZONES.items()
    for season, ahead in (("ST", 0), ("DT", 1))
}
# Words that stand in place of a value: ice, equipment fault, out of season and so on.
_REASONS = r"(?i)^_?(?:ice|eqp|ssn|bkw|dis|dry|fld|mnt|pr|rat|zfl|tst|pmp|\*\*\*|--)_?$"
# Two of them say that nothing flowed. They stand in the value's place, or among its codes.
_NO_FLOW = r"(?i)(?:^|[^a-z])(?:zfl|dry)(?:$|[^a-z])"
_CODES = pl.col("codes")


def _recognises(content: Content) -> bool:
    start = content.text[: 2**20].lower()
    return b"agency_cd" in start and bool(re.search(_HEADER.encode(), start, re.MULTILINE))


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    blocks = list(_blocks(content))
    if not blocks:
        raise not_the_format("the RDB header, with agency_cd and site_no")
    first = blocks[0][0]
    if first.has("station_nm"):
        return Found(stations=[site for block in blocks for site in _sites(*block, remarks)])
    names = content.lines["text"].str.extract_groups(r'^"?#\s+USGS (\d{8,15}) (.*[^\s,;"])').struct.unnest()
    stations = [station(*named) for named in dict(names.drop_nulls().iter_rows()).items()]
    if first.has("peak_va"):
        asked_for([Quantity("peak_va", "peak_flow", "ft3/s")], first.names, source, remarks)
        maxima = [peaks for block in blocks for peaks in _peaks(*block, source, remarks)]
        return Found([], stations if maxima else [], maxima)
    if not first.has("datetime"):
        raise OuedError(
            "this RDB file holds neither daily or instantaneous values, nor peaks, nor sites",
            "Download one of those.",
            line=first.line,
        )
    columns = list(dict.fromkeys(name for header, _ in blocks for name in header.names))
    quantities = asked_for(list(filter(None, map(_quantity, columns))), columns, source, remarks)
    tracks: dict[tuple[str, str], Track] = {}
    for header, lines in blocks:
        for track in _series(
            header, lines, [one for one in quantities if header.has(one.column)], source, remarks
        ):
            key = track.station_id, track.column_name
            rows = pl.concat([tracks[key].rows, track.rows], how="diagonal") if key in tracks else track.rows
            tracks[key] = replace(track, rows=rows)
    return Found(fullest(tracks.values(), remarks), stations if tracks else [])


def _blocks(content: Content) -> Iterator[tuple[Header, pl.DataFrame]]:
    """Each site of a file has its own header. The line of widths below it may be commented out."""
    lines = content.lines.filter(~TEXT.str.contains(r'^"?#') & ~TEXT.str.contains(_WIDTHS))
    lines = lines.with_columns(block=TEXT.str.contains(f"(?i){_HEADER}").cum_sum())
    for block in lines.filter(pl.col("block") > 0).partition_by("block", maintain_order=True):
        if header := header_in(block["text"][0], block["line"][0], "agency_cd", "site_no"):
            yield header, block.slice(1)


def _cells(header: Header, lines: pl.DataFrame, names: list[str], remarks: Remarks) -> pl.DataFrame:
    rows = split_rows(lines, header, header.positions("site_no", *names), remarks)
    return with_stations(rows, pl.col("site_no").str.zfill(8), "[0-9]{8,15}", remarks)


def _quantity(column: str) -> Quantity | None:
    """A column is named after its series, its parameter and, if daily, its statistic."""
    named = re.fullmatch(r"\d+_(\d{5})(?:_(\d{5}))?", column)
    if not named or named[1] not in PARAMETERS:
        return None
    (variable, unit), statistic = PARAMETERS[named[1]], named[2]
    if variable == "temperature" and statistic in (_MAXIMUM, _MINIMUM):
        return Quantity(column, "temperature_max" if statistic == _MAXIMUM else "temperature_min", unit)
    return Quantity(column, variable, unit, statistic not in (None, _SUM if variable == "rain" else _MEAN))


def _series(
    header: Header, lines: pl.DataFrame, quantities: list[Quantity], source: Source, remarks: Remarks
) -> Iterator[Track]:
    columns = [quantity.column + suffix for quantity in quantities for suffix in ("", "_cd")]
    rows = _cells(header, lines, ["datetime", "tz_cd", *columns], remarks)
    rows = with_dates(rows, "datetime", source.date_order, remarks)
    model = Track("", "", "", rows, step=DAY, wet_only=False)
    if header.has("tz_cd"):
        rows = rows.with_columns(
            offset_min=pl.col("tz_cd").str.to_uppercase().replace_strict(_OFFSETS_MIN, default=None)
        )
        remarks.reject(rows.filter(pl.col("offset_min").is_null()), pl.col("tz_cd"), "not a known time zone")
        rows = rows.drop_nulls("offset_min")
        standard_min = _OFFSETS_MIN[rows["tz_cd"][-1].upper().replace("DT", "ST")] if rows.height else 0
        model = replace(model, step=None, timezone=f"{standard_min // 60:+03}:00")
    for quantity in quantities:
        cells = _with_zeros(rows, quantity.column, source, remarks) if quantity.variable == "flow" else rows
        values = with_values(cells, quantity.column, source, remarks, missing=_REASONS)
        values = values.with_columns(codes=f"{quantity.column}_cd").with_columns(
            flags(
                (_CODES.str.contains("<", literal=True), "warning", "The true value was lower."),
                (_CODES.str.contains(">", literal=True), "warning", "The true value was higher."),
                (_CODES.str.contains(r"(?:^|[\s:,AP])[eE]\b"), "info", "The USGS estimated this value."),
            )
        )
        if values["codes"].str.contains(r"^P").any():
            remarks.note("Some values are provisional, and the USGS may still change them.")
        model = replace(model, variable=quantity.variable, column_name=quantity.column, unit=quantity.unit)
        ends_step = quantity.variable == "rain" and header.has("tz_cd")
        yield from per_station(values, replace(model, stamp="end" if ends_step else "start"))


def _with_zeros(rows: pl.DataFrame, column: str, source: Source, remarks: Remarks) -> pl.DataFrame:
    """Left missing, the dry days would take the driest years out of the low flows."""
    cell = pl.col(column)
    word = pl.when(cell.is_null() | cell.str.starts_with("-999999")).then(f"{column}_cd").otherwise(cell)
    is_zero = (word.str.contains(_NO_FLOW) & ~word.is_in(source.missing)).fill_null(False)
    if not rows.select(is_zero.any()).item():
        return rows
    remarks.note("ZFl (zero flow) and Dry were read as a flow of 0.")
    return rows.with_columns(pl.when(is_zero).then(pl.lit("0")).otherwise(cell).alias(column))


def _peaks(header: Header, lines: pl.DataFrame, source: Source, remarks: Remarks) -> list[Maxima]:
    rows = _cells(header, lines, ["peak_dt", "peak_tm", "peak_va", "peak_cd"], remarks)
    # A spreadsheet rewrites the whole dates, and leaves the partial ones alone.
    is_usual = pl.col("peak_dt").str.contains(_PEAK_DATE).fill_null(True)
    respelt = with_dates(rows.filter(~is_usual), "peak_dt", source.date_order, remarks)
    respelt = respelt.with_columns(peak_dt=pl.col("stamp").dt.strftime("%Y-%m-%d")).select(rows.columns)
    rows = pl.concat([rows.filter(is_usual), respelt]).sort("line")
    parts = pl.col("peak_dt").str.extract_groups(_PEAK_DATE)
    rows = rows.with_columns(parts.struct.unnest(), time="peak_tm", codes="peak_cd")
    return peaks_of(with_values(rows, "peak_va", source, remarks), "peak_va", remarks)


def _sites(header: Header, lines: pl.DataFrame, remarks: Remarks) -> list[StationInfo]:
    names = ["station_nm", "dec_lat_va", "dec_long_va", "alt_va", "drain_area_va"]
    rows = _cells(header, lines, names, remarks).unique("station", keep="last", maintain_order=True)
    return [
        station(site, name, latitude, longitude, number_in(feet, FOOT_M), number_in(area, SQUARE_MILE_KM2))
        for site, name, latitude, longitude, feet, area in rows.select("station", *names).iter_rows()
    ]


READER = Reader(
    "usgs-rdb",
    "USGS daily and instantaneous values, peaks and sites",
    _recognises,
    _read,
    ("column", "date_order"),
)

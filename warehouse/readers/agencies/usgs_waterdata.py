"""The USGS's Water Data API, as CSV or GeoJSON: daily and continuous values, peaks, monitoring locations."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import Header, find_header, not_the_format, read_cells
from oued.warehouse.readers.agencies._markup import is_json, json_list, json_part, json_text, parse_json
from oued.warehouse.readers.agencies._quantities import variable_measured_in
from oued.warehouse.readers.agencies._series import Series, read_series
from oued.warehouse.readers.agencies._tracks import Quantity, station_from_name, with_stations
from oued.warehouse.readers.agencies._usgs_peaks import peaks_of
from oued.warehouse.readers.agencies._usgs_series import usgs_code, usgs_quantity, usgs_track
from oued.warehouse.readers.agencies._values import (
    ISO_STAMP,
    number_in,
    station,
    with_dates,
    with_iso_stamps,
    with_values,
)
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import FOOT_M, SQUARE_MILE_KM2, Found, Reader, Remarks, StationInfo, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.units import unit_name

_SERIES_KEYS = ("parameter_code", "statistic_id", "unit_of_measure", "time_series_id")
_FIELDS = (
    *(
        "x",
        "y",
        "id",
        "monitoring_location_id",
        "time",
        "value",
        "qualifier",
        "approval_status",
        *_SERIES_KEYS,
    ),
    *("water_year", "year", "month", "day", "time_of_day", "field_visit_id"),
    *("monitoring_location_name", "altitude", "drainage_area"),
)
_PEAK_CODES = {
    "MAXDAILYMEAN": "1",
    "ESTIMATED": "2",
    "DAMFAILURE": "3",
    "LESSTHAN": "4",
    "UNKNOWNREGULATION": "5",
    "REGULATED": "6",
    "HISTORIC": "7",
    "GREATERTHAN": "8",
    "EVENT": "9",
    "YEARUNKNOWN": "A",
    "URBAN": "C",
    "OPPORTUNISTIC": "O",
}
_VALUE_COLUMN = "value"


def _is_geojson(content: Content) -> bool:
    fields = r'"(?:monitoring_location_(?:id|number)|time_series_id)"\s*:'
    return is_json(content) and '"properties"' in content.start and bool(re.search(fields, content.start))


def _header(content: Content) -> Header | None:
    return (
        find_header(content, "monitoring_location_id", "value", "time|water_year")
        or find_header(content, "time_series_id", "parameter_code", "value", "time")
        or find_header(content, "monitoring_location_name", "(?:monitoring_location_)?id", "agency_code")
    )


def _recognises(content: Content) -> bool:
    return _is_geojson(content) if is_json(content) else bool(_header(content))


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    value_columns = [_VALUE_COLUMN]
    if _is_geojson(content):
        rows = _features(content, remarks)
    elif header := _header(content):
        rows = read_cells(content, header, header.positions(*_FIELDS), remarks)
        value_columns.append(str((header.position(_VALUE_COLUMN) or 0) + 1))
    else:
        raise not_the_format("the Water Data API's fields monitoring_location_id, time and value")
    if rows["field_visit_id"].count():
        raise OuedError(
            "these are measurements made on field visits, and no record",
            "Download the daily or continuous values, or the peaks.",
        )
    has_values = rows["time"].count() or rows["water_year"].count()
    if not has_values and rows["monitoring_location_name"].count():
        rows = _with_ids(rows, pl.coalesce("monitoring_location_id", "id"), source, remarks)
        return Found(stations=list(_sites(rows).values()))
    if not has_values:
        raise OuedError(
            "the answer holds neither dated values nor monitoring locations",
            "Check the request. For values, the fields time and value are needed.",
        )
    if rows["monitoring_location_id"].count():
        rows = _with_ids(rows, pl.col("monitoring_location_id"), source, remarks)
    else:
        rows = rows.with_columns(station=pl.lit(station_from_name(content, r"\d{8,15}", source, remarks)))
    if rows.is_empty():
        return Found()
    rows = rows.with_columns(pl.col(_SERIES_KEYS).fill_null(""))
    if rows["water_year"].count() and not (rows["statistic_id"] != "").any():
        if source.column not in (None, "00060", *value_columns):
            raise OuedError("of the peaks, only the flows (00060) are read", "Leave out --column.")
        return _peaks(rows, source, remarks)
    sites, offered = _sites(rows), []
    for part in rows.partition_by("station", *_SERIES_KEYS, maintain_order=True):
        station_id, parameter, statistic, unit, sensor = part.select("station", *_SERIES_KEYS).row(0)
        quantity = usgs_quantity(usgs_code(parameter), usgs_code(statistic), unit)
        if not parameter:
            variable = "flow" if variable_measured_in(unit) == "flow" else ""
            quantity = Quantity(_VALUE_COLUMN, variable, unit, usgs_code(statistic) in ("00001", "00002"))
        fill = partial(_filled, part, usgs_code(statistic), source, remarks)
        offered.append(Series(sites[station_id], quantity, fill, f"{sensor} {statistic}"))
    return read_series(offered, source, remarks, value_columns)


def _features(content: Content, remarks: Remarks) -> pl.DataFrame:
    """JSON has no rows, so `line` counts the features."""

    def condense(part: dict[str, Any]) -> object:
        if part.get("type") != "Feature" or not isinstance(said := part.get("properties"), dict):
            return part
        x, y = (json_part(part, "geometry", "coordinates", at) for at in (0, 1))
        said = {"id": part.get("id"), "x": x, "y": y} | said
        return tuple(json_text(said, name) or None if name in said else None for name in _FIELDS)

    answer = parse_json(content, condense)
    features = [answer] if isinstance(answer, tuple) else json_list(answer, "features") or json_list(answer)
    if not all(isinstance(feature, tuple) for feature in features):
        raise not_the_format("GeoJSON's features, each with its properties")
    if any(json_text(link, "rel") == "next" for link in json_list(answer, "links")):
        remarks.note("This is one page of a longer answer. Its link `next` leads to the rest.")
    return pl.DataFrame(features, dict.fromkeys(_FIELDS, pl.String), orient="row").with_row_index("line", 1)


def _with_ids(rows: pl.DataFrame, ids: pl.Expr, source: Source, remarks: Remarks) -> pl.DataFrame:
    """A USGS site has its bare number, as in RDB files, unless the options name it in full."""
    if not source.station_column and not (source.station or "").startswith("USGS-"):
        ids = ids.str.strip_prefix("USGS-")
    return with_stations(rows, ids, "[0-9]{8,15}|[A-Z0-9]{2,6}-[A-Za-z0-9_.-]+", remarks)


def _sites(rows: pl.DataFrame) -> dict[str, StationInfo]:
    last = rows.unique("station", keep="last", maintain_order=True)
    names = ("station", "monitoring_location_name", "y", "x", "altitude", "drainage_area")
    return {
        site: station(site, name, y, x, number_in(feet, FOOT_M), number_in(area, SQUARE_MILE_KM2))
        for site, name, y, x, feet, area in last.select(names).iter_rows()
    }


def _with_times(rows: pl.DataFrame, source: Source, remarks: Remarks) -> pl.DataFrame:
    if 2 * rows["time"].str.contains(ISO_STAMP).sum() > rows.height:
        return with_iso_stamps(rows, "time", remarks)
    return with_dates(rows, "time", source.date_order, remarks)


def _filled(rows: pl.DataFrame, statistic: str, source: Source, remarks: Remarks, track: Track) -> Track:
    codes = pl.concat_str("qualifier", "approval_status", separator=" ", ignore_nulls=True)
    rows = _with_times(rows.select("line", "time", number="value", codes=codes), source, remarks)
    rows = with_values(rows, "number", source, remarks, label=track.column_name)
    track = usgs_track(replace(track, timezone="UTC"), rows, statistic, remarks)
    if track.timezone and not source.timezone:
        remarks.note("The times are in UTC. For the station's own days, give its zone with --timezone.")
    return track


def _peaks(rows: pl.DataFrame, source: Source, remarks: Remarks) -> Found:
    """An answer has the peaks of stage too, in rows just like those of flow."""
    parameters = {code: usgs_code(code) for code in rows["parameter_code"].unique()}
    units = {unit: unit_name(unit) for unit in rows["unit_of_measure"].unique()}
    parameter = pl.col("parameter_code").replace_strict(parameters, return_dtype=pl.String)
    unit = pl.col("unit_of_measure").replace_strict(units, return_dtype=pl.String)
    flows = rows.filter(
        unit.eq_missing("ft3/s") | ((parameter == "00060") & (pl.col("unit_of_measure") == ""))
    )
    if flows.is_empty():
        raise OuedError(
            "no peak is known to be a flow in ft3/s",
            "Ask for the parameter 00060, with the fields parameter_code and unit_of_measure.",
        )
    if flows.height < rows.height:
        remarks.note("The peaks of stage were not read.")
    words = pl.col("qualifier").str.to_uppercase().str.extract_all("[A-Z]+")
    dated = pl.col("time").str.extract_groups(r"^(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)").struct.field
    year, month, day = (
        pl.coalesce(name, dated(name)).str.strip_suffix(".0") for name in ("year", "month", "day")
    )
    # A date that is known in part is filled up with 1 January.
    month = pl.when(~words.list.contains("MONTHUNKNOWN").fill_null(False)).then(month)
    day = pl.when(~words.list.contains("DAYUNKNOWN").fill_null(False) & month.is_not_null()).then(day)
    stated_year = pl.col("water_year").str.strip_suffix(".0")
    flows = flows.select(
        "line",
        "station",
        number="value",
        stated_year=stated_year.cast(pl.Int32, strict=False),
        year=pl.when(month.is_null()).then(pl.coalesce(stated_year, year)).otherwise(year),
        month=month,
        day=day,
        time="time_of_day",
        codes=words.list.eval(pl.element().replace_strict(_PEAK_CODES, default="")).list.join(","),
    )
    maxima = peaks_of(with_values(flows, "number", source, remarks, label="00060"), "00060", remarks)
    # The dates are in UTC, so a peak on the evening of 30 September is dated in the next water year.
    stated = pl.col("line").replace_strict(flows["line"], flows["stated_year"], default=None)
    years = pl.when((stated - pl.col("water_year")).abs() <= 1).then(stated).otherwise("water_year")
    maxima = [replace(part, rows=part.rows.with_columns(water_year=years)) for part in maxima]
    return Found([], list(_sites(rows).values()), maxima)


READER = Reader(
    "usgs-waterdata",
    "USGS Water Data API, CSV or GeoJSON",
    _recognises,
    _read,
    ("column", "station_column", "date_order"),
)

"""WaterML 1, as XML or JSON: the answers of the USGS's water services and of CUAHSI's."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element

import polars as pl

from oued.warehouse.clocks import fixed_offset_min
from oued.warehouse.readers.agencies._cells import not_the_format
from oued.warehouse.readers.agencies._markup import (
    LINE,
    is_json,
    is_xml,
    json_list,
    json_part,
    json_text,
    parse_json,
    parse_xml,
    xml_text,
)
from oued.warehouse.readers.agencies._quantities import extreme_named, quantity, variable_named
from oued.warehouse.readers.agencies._series import Series, read_series
from oued.warehouse.readers.agencies._tracks import Quantity, station_from_name
from oued.warehouse.readers.agencies._usgs_series import usgs_quantity, usgs_track
from oued.warehouse.readers.agencies._values import (
    VALUE,
    flags,
    number_in,
    station,
    with_iso_stamps,
    with_values,
)
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, StationInfo, Track
from oued.warehouse.settings.source import Source

Point = tuple[int, str, str, str]
_POINTS = pl.Schema({"line": pl.UInt32, "time": pl.String, "number": pl.String, "codes": pl.String})


@dataclass(frozen=True)
class _Block:
    """The values of one site, variable and method. `statistic` is the USGS's code, or else a word."""

    site: StationInfo
    zone: str
    is_usgs: bool
    code: str
    name: str
    statistic: str
    unit: str
    no_data: str
    method: str
    points: list[Point]


def _recognises(content: Content) -> bool:
    if is_json(content):
        return bool(
            re.search(r'(?i)timeSeriesResponseType|"timeSeries"\s*:\s*\[\s*\{\s*"sourceInfo"', content.start)
        )
    return is_xml(content) and bool(re.search(r"<(?:\w+:)?timeSeriesResponse\b", content.start))


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not _recognises(content):
        raise not_the_format("WaterML's timeSeriesResponse")
    offered = []
    for block in _json_blocks(content) if is_json(content) else _xml_blocks(content):
        if block.points:
            site = block.site
            if not site.station_id:
                site = replace(site, station_id=station_from_name(content, r"\d{8,15}", source, remarks))
            fill = partial(_filled, block, source, remarks)
            offered.append(Series(site, _quantity(block, source), fill, block.method))
    return read_series(offered, source, remarks)


def _quantity(block: _Block, source: Source) -> Quantity:
    if block.is_usgs:
        return usgs_quantity(block.code, block.statistic, block.unit)
    variable = variable_named(f"{block.name} {block.statistic}")
    return quantity(block.code or block.name, variable, block.unit, extreme_named(block.statistic), source)


def _filled(block: _Block, source: Source, remarks: Remarks, track: Track) -> Track:
    rows = with_iso_stamps(pl.DataFrame(block.points, _POINTS, orient="row"), "time", remarks)
    rows = with_values(rows, "number", source, remarks, label=track.column_name, missing="^$")
    if (code := number_in(block.no_data)) is not None:
        rows = rows.with_columns(pl.when(code != VALUE).then(VALUE))
    if block.zone and fixed_offset_min(block.zone) is not None:
        track = replace(track, timezone=block.zone)
    if block.is_usgs:
        return usgs_track(track, rows, block.statistic, remarks)
    is_bound = pl.col("codes").str.contains(r"\b(?:lt|gt)$") & VALUE.is_not_null()
    return replace(track, rows=rows.with_columns(flags((is_bound, "warning", "The value is only a bound."))))


def _json_blocks(content: Content) -> Iterator[_Block]:
    """JSON has no rows, so `line` counts the values."""
    lines = count(1)

    def condense(part: dict[str, Any]) -> object:
        if "dateTime" not in part:
            return part
        return (
            next(lines),
            json_text(part, "dateTime"),
            json_text(part, "value"),
            json_text(part, "qualifiers"),
        )

    answer = parse_json(content, condense)
    for series in json_list(answer, "value", "timeSeries") or json_list(answer, "timeSeries"):
        site, variable = json_part(series, "sourceInfo"), json_part(series, "variable")
        place = json_part(site, "geoLocation", "geogLocation")
        options = json_list(variable, "options", "option")
        statistics = [
            json_text(one, "optionCode") for one in options if json_text(one, "name") == "Statistic"
        ]
        for at, values in enumerate(json_list(series, "values")):
            yield _Block(
                station(
                    json_text(site, "siteCode", 0, "value"),
                    json_text(site, "siteName"),
                    json_text(place, "latitude"),
                    json_text(place, "longitude"),
                ),
                json_text(site, "timeZoneInfo", "defaultTimeZone", "zoneOffset"),
                _is_usgs(code := json_text(variable, "variableCode", 0, "value")),
                code,
                json_text(variable, "variableName"),
                statistics[0] if statistics else "",
                json_text(variable, "unit", "unitCode") or json_text(variable, "unit", "unitAbbreviation"),
                json_text(variable, "noDataValue"),
                json_text(values, "method", 0, "methodID") or str(at),
                [point for point in json_list(values, "value") if isinstance(point, tuple)],
            )


def _xml_blocks(content: Content) -> Iterator[_Block]:
    for series in parse_xml(content).iter("timeSeries"):
        site, variable = series.find("sourceInfo"), series.find("variable")
        is_usgs = _is_usgs(code := xml_text(variable, "variableCode"))
        units = (xml_text(variable, f"*/{name}") for name in ("unitAbbreviation", "unitCode"))
        block = _Block(
            station(
                xml_text(site, "siteCode"),
                xml_text(site, "siteName"),
                xml_text(site, ".//latitude"),
                xml_text(site, ".//longitude"),
                xml_text(site, "elevation_m"),
            ),
            xml_text(site, ".//defaultTimeZone", "zoneOffset"),
            is_usgs,
            code,
            xml_text(variable, "variableName"),
            xml_text(variable, ".//option[@name='Statistic']", "optionCode")
            if is_usgs
            else xml_text(variable, "dataType"),
            next((unit for unit in units if unit and not unit.isdigit()), "")
            or xml_text(variable, "units", "unitsAbbreviation"),
            xml_text(variable, "noDataValue") or xml_text(variable, "NoDataValue"),
            "",
            [],
        )
        for at, values in enumerate(series.findall("values")):
            method = xml_text(values, "method", "methodID") or str(at)
            yield replace(block, method=method, points=list(map(_xml_point, values.findall("value"))))


def _xml_point(value: Element) -> Point:
    time, offset = value.get("dateTime", ""), value.get("timeOffset", "")
    if re.fullmatch(r"[+-]?\d\d:\d\d", offset) and re.search(r"T[\d:.]+$", time):
        time += offset if offset[0] in "+-" else f"+{offset}"
    codes = f"{value.get('qualifiers', '')} {value.get('censorCode', '')}"
    return int(value.attrib[LINE]), time, (value.text or "").strip(), codes


def _is_usgs(code: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{5}", code))


READER = Reader("waterml1", "WaterML 1, XML or JSON", _recognises, _read, ("column", "unit", "step", "stamp"))

"""OGC WaterML 2.0: time-value pairs, in a collection or in the answer of an observation service."""

import re
from dataclasses import replace
from functools import partial
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import not_the_format
from oued.warehouse.readers.agencies._markup import LINE, is_xml, parse_xml, xml_text
from oued.warehouse.readers.agencies._quantities import (
    extreme_named,
    quantity,
    variable_measured_in,
    variable_named,
)
from oued.warehouse.readers.agencies._series import Series, read_series
from oued.warehouse.readers.agencies._tracks import station_from_name
from oued.warehouse.readers.agencies._usgs_series import usgs_quantity, usgs_track
from oued.warehouse.readers.agencies._values import STAMP, VALUE, flags, station, with_iso_stamps, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, StationInfo, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import MONTH, YEAR, Step, step_of
from oued.warehouse.units import VARIABLES

# What a point may say of itself, in place of its series' defaults.
_METADATA = ("uom", "interpolationType", "aggregationDuration", "quality", "censoredReason", "codes")
_DURATION = re.compile(r"P(?:0Y)?(?:0M)?(?:(\d{1,4})D)?(?:T(?:(\d{1,5})H)?(?:(\d{1,6})M)?(?:(\d{1,8})S)?)?")
_LATITUDE_FIRST = r"(?:4326|4258|4269|4283|7844)$"


def _recognises(content: Content) -> bool:
    return is_xml(content) and "opengis.net/waterml/2" in content.start.lower()


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not _recognises(content):
        raise not_the_format("the namespace of WaterML 2.0")
    root = parse_xml(content, _condense)
    if root.find(".//domainSet") is not None:
        raise OuedError("the series are in WaterML's domain-range form", "Ask for time-value pairs.")
    by_id = {element.attrib["id"]: element for element in root.iter() if "id" in element.attrib}
    owners = {own: one for one in root.iter("OM_Observation") for own in one.iter("MeasurementTimeseries")}
    offered = []
    for series in root.iter("MeasurementTimeseries"):
        if series.find("point/MeasurementTVP") is not None:
            observation = owners.get(series, Element(""))
            site = _site(observation.find("featureOfInterest"), by_id)
            if not site.station_id:
                site = replace(site, station_id=station_from_name(content, r"^$", source, remarks))
            offered.append(_series(observation, series, site, source, remarks))
    return read_series(offered, source, remarks)


def _condense(element: Element) -> None:
    """A point keeps what it says as attributes, in a fraction of the memory."""
    if element.tag in ("MeasurementTVP", "DefaultTVPMeasurementMetadata"):
        for child in element:
            if child.tag in ("time", "value"):
                element.set(child.tag, (child.text or "").strip())
                if "uom" in child.attrib:
                    element.set("uom", child.attrib["uom"])
        for child in element.iter():
            if child.tag == "qualifier":
                code = (
                    xml_text(child, ".//value") or _last_part(child.get("href", "")) or child.get("title", "")
                )
                element.set("codes", f"{element.get('codes', '')} {code}")
            elif child.tag == "uom":
                element.set(
                    "uom", child.get("code") or child.get("title") or _last_part(child.get("href", ""))
                )
            elif child.tag in _METADATA:
                said = _last_part(child.get("href", "")) or child.get("title") or child.text or ""
                element.set(child.tag, said.strip())
        del element[:]


def _last_part(address: str) -> str:
    return unquote(re.split(r"[/#=]|:(?!//)", address.rstrip("/"))[-1]).strip()


def _site(feature: Element | None, by_id: dict[str, Element]) -> StationInfo:
    if feature is None:
        return StationInfo("")
    address = feature.get("href", "")
    point = by_id.get(address[1:]) if address.startswith("#") else feature.find("*")
    own_id = "" if point is None else point.get("id", "")
    identifier = xml_text(point, "identifier")
    name = xml_text(point, "name") or feature.get("title", "")
    usgs = re.search(r"USGS[.-](\d{8,15})\b", f"{identifier} {own_id} {address}")
    # An element's own id, such as mp.1, may stand for another station in the next file.
    outside = "" if address.startswith("#") else _last_part(address)
    station_id = usgs[1] if usgs else _last_part(identifier) or outside or name or own_id
    system = xml_text(point, ".//pos", "srsName") or xml_text(point, ".//Point", "srsName")
    position = xml_text(point, ".//pos").split() if re.search(_LATITUDE_FIRST, system) else []
    return station(station_id, name, *position[:2])


def _series(
    observation: Element, series: Element, site: StationInfo, source: Source, remarks: Remarks
) -> Series:
    usual, first = series.find(".//DefaultTVPMeasurementMetadata"), series.find("point/MeasurementTVP")
    defaults = {name: xml_text(usual, ".", name) for name in _METADATA}
    for name in ("uom", "interpolationType"):
        defaults[name] = defaults[name] or xml_text(first, ".", name)
    defaults["aggregationDuration"] = (
        defaults["aggregationDuration"]
        or xml_text(series, ".//aggregationDuration")
        or xml_text(observation, "procedure//aggregationDuration")
    )
    address, unit = xml_text(observation, "observedProperty", "href"), defaults["uom"]
    procedure = " ".join(xml_text(observation, "procedure", key) for key in ("href", "title")).strip()
    statistic = None
    if parameter := re.search(r"parmCd=(\d{5})", address):
        links = " ".join(link.get("href", "") for link in observation.findall("procedure//parameter"))
        statistic = stated[1] if (stated := re.search(r"statCd=(\d{5})", links)) else ""
        offered = usgs_quantity(parameter[1], statistic, unit)
        procedure = series.get("id", "")
    else:
        name = xml_text(observation, "observedProperty", "title") or _last_part(address)
        variable = variable_named(name) or variable_named(_last_part(address))
        if not variable and variable_measured_in(unit) == "flow":
            variable = "flow"
        extreme = extreme_named(name, defaults["interpolationType"], procedure)
        offered = quantity(
            ".".join(filter(None, [name or "value", extreme])), variable, unit, extreme, source
        )
    sensor = " ".join([procedure, defaults["interpolationType"], defaults["aggregationDuration"]])
    return Series(site, offered, partial(_filled, series, defaults, statistic, source, remarks), sensor)


def _filled(
    series: Element,
    defaults: dict[str, str],
    usgs_statistic: str | None,
    source: Source,
    remarks: Remarks,
    track: Track,
) -> Track:
    is_total = VARIABLES[track.variable].is_total
    if is_total and xml_text(series, "metadata//cumulative") in ("true", "1"):
        raise OuedError(
            f"{track.column_name} is a running total",
            "Ask for the total of each step.",
            line=int(series.attrib[LINE]),
        )
    points = series.findall("point/MeasurementTVP")
    cells = {
        name: [point.get(name) or defaults.get(name) or None for point in points]
        for name in (LINE, "time", "value", *_METADATA)
    }
    rows = pl.DataFrame(cells, dict.fromkeys(cells, pl.String)).rename({"value": "number"})
    rows = _with_times(rows.with_columns(line=pl.col(LINE).cast(pl.UInt32)), series, remarks)
    rows = with_values(rows, "number", source, remarks, label=track.column_name)
    rows = _without_strays(rows, defaults, remarks)
    if usgs_statistic is not None:
        return usgs_track(track, rows, usgs_statistic, remarks)
    quality = pl.when(VALUE.is_not_null()).then(pl.col("quality").str.to_lowercase())
    rows = rows.with_columns(pl.when(quality.ne_missing("missing")).then(VALUE)).with_columns(
        flags(
            (
                pl.col("censoredReason").is_not_null() & VALUE.is_not_null(),
                "warning",
                "The value is only a bound.",
            ),
            (quality.is_in(["suspect", "poor"]), "warning", "The agency doubts this value."),
            (quality.str.starts_with("estimate"), "info", "The agency estimated this value."),
        )
    )
    if rows["codes"].n_unique() > 1:
        remarks.note("The qualifiers are each agency's own, and were not applied.")
    kind = defaults["interpolationType"].lower()
    has_clock = rows["time"].str.contains("T", literal=True).any()
    if "prec" in kind and has_clock:
        step = _step(defaults["aggregationDuration"])
        # A stated month is named by its stamp, whereas here the stamp ends it.
        return replace(track, rows=rows, stamp="end", step=step if step and step.minutes else None)
    if is_total and has_clock and "succ" not in kind and not source.stamp:
        remarks.note("Each total was taken to start at its stamp. If it ends there, give --stamp end.")
    return replace(track, rows=rows, step=_step(defaults["aggregationDuration"]))


def _with_times(rows: pl.DataFrame, series: Element, remarks: Remarks) -> pl.DataFrame:
    """An even series may give its first time and its spacing, and no time with each point."""
    base, spacing = xml_text(series, "metadata//baseTime"), xml_text(series, "metadata//spacing")
    if rows["time"].count() or not base or not (step := _step(spacing)):
        is_empty = pl.col("time").is_null() & pl.col("number").is_null()
        return with_iso_stamps(rows.filter(~is_empty), "time", remarks)
    rows = with_iso_stamps(rows.with_columns(time=pl.lit(base)), "time", remarks)
    count, unit = (step.minutes, "m") if step.minutes else (1, step.span[1:])
    return rows.with_columns(STAMP.dt.offset_by(pl.format(f"{{}}{unit}", pl.int_range(pl.len()) * count)))


def _without_strays(rows: pl.DataFrame, defaults: dict[str, str], remarks: Remarks) -> pl.DataFrame:
    """A total of several days is never one day's value, nor is a value in feet one in metres."""
    periods = rows["aggregationDuration"].drop_nulls()
    period = defaults["aggregationDuration"]
    if not period and 2 * len(periods) > rows.height:
        period = periods.mode().sort()[0]
    same_periods = [one for one in periods.unique() if (_minutes(one) or one) == (_minutes(period) or period)]
    for name, is_usual, reason in (
        ("uom", pl.col("uom") == defaults["uom"], "its unit is not its series'"),
        (
            "aggregationDuration",
            pl.col("aggregationDuration").is_in(same_periods),
            "its period is not its series'",
        ),
    ):
        is_stray = (~is_usual).fill_null(False) & VALUE.is_not_null()
        remarks.reject(rows.filter(is_stray), pl.format("{} {}", "number", name), reason)
        rows = rows.with_columns(pl.when(~is_stray).then(VALUE))
    return rows


def _minutes(duration: str) -> int:
    parts = _DURATION.fullmatch(duration)
    days, hours, minutes, seconds = (int(part or 0) for part in parts.groups()) if parts else (0, 0, 0, 0)
    return days * 1440 + hours * 60 + minutes + seconds // 60


def _step(duration: str) -> Step | None:
    minutes = _minutes(duration)
    return step_of(minutes) if minutes else {"P1M": MONTH, "P1Y": YEAR}.get(duration)


READER = Reader("waterml2", "WaterML 2.0", _recognises, _read, ("column", "unit", "step", "stamp"))

"""ZRXP, the exchange format of KISTERS' WISKI: blocks of a header of keywords, then stamps and values."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from oued.warehouse.clocks import fixed_offset_min, standard_offset_min
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._cells import TEXT, not_the_format
from oued.warehouse.readers.agencies._quantities import (
    extreme_named,
    quantity,
    variable_measured_in,
    variable_named,
)
from oued.warehouse.readers.agencies._series import Series, read_series
from oued.warehouse.readers.agencies._tracks import station_from_name
from oued.warehouse.readers.agencies._values import (
    STAMP,
    VALUE,
    number_in,
    packed_date,
    station,
    with_stamps,
    with_values,
)
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY, MONTH, YEAR
from oued.warehouse.units import VARIABLES

Keywords = dict[str, str]

_SEPARATOR = r"\|\*\|?|;\*;?"
# A keyword and its value are written with nothing between them.
_KEYWORD = re.compile(
    r"(SANR|SNAME|SWATER|CNAME|CNR|CUNIT|REXCHANGE|RINVAL|RTIMELVL|RTYPE|RORPR|TSPATH|TSNAME|TZ|LAYOUT"
    r"|CTYPE|CMW|ZRXPVERSION)(.*)"
)
_OF_THE_SERIES = ("CNR", "REXCHANGE", "RTIMELVL", "RTYPE", "RORPR", "TSPATH", "TSNAME", "TZ", "CMW", "CUNIT")
_USUAL_MISSING = -777.0
_ZONES = {"MEZ": "+01:00", "CET": "+01:00", "MESZ": "+02:00", "CEST": "+02:00", "UTC0": "UTC", "GMT0": "UTC"}
_STEPS = {"daily|tag": DAY, "month|monat": MONTH, "annual|year|jahr": YEAR}
_ABOVE_DATUM = r"(?i)^(c?m) ?(?:[üu+]\.? ?(?:A|NN|NHN|M)\.?|AOD|AHD|NAP|TAW|NN|NHN)$"
_CELL = r'"[^"]*"|[^\s;]+'


def _recognises(content: Content) -> bool:
    start = [line.strip() for line in content.head[:50]]
    headers = [line for line in start if re.match(r"#(?!#)", line)]
    has_marks = any(re.search(_SEPARATOR, line) or line.startswith("#ZRXPVERSION") for line in headers)
    return has_marks and bool(_keywords(headers))


def _keywords(lines: list[str]) -> Keywords:
    fields = (field.strip(" \t#") for line in lines for field in re.split(_SEPARATOR, line))
    found = filter(None, map(_KEYWORD.match, fields))
    # An asterisk stands for a value that is not given.
    return {field[1]: "" if field[2].strip() in ("*", "---") else field[2].strip() for field in found}


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not _recognises(content):
        raise not_the_format("a ZRXP header, such as #SANR…|*|")
    blocks = list(_blocks(content, remarks))
    series = [_series(keywords, lines, content, source, remarks) for keywords, lines in blocks]
    return read_series(series, source, remarks, value_columns=("2", "value"))


def _blocks(content: Content, remarks: Remarks) -> Iterator[tuple[Keywords, pl.DataFrame]]:
    lines = content.lines.with_columns(TEXT.str.strip_chars())
    lines = lines.filter(TEXT.str.contains(r"[^\s;,]") & ~TEXT.str.starts_with("##"))
    is_header = TEXT.str.starts_with("#")
    headers = lines.with_columns(is_next=is_header.shift(fill_value=False)).filter(is_header)
    blocks: list[tuple[int, Keywords]] = []
    follows = False
    for line, text, is_next in headers.iter_rows():
        follows = follows and is_next
        if not (own := _keywords([text])):
            continue
        # A keyword that comes again starts a block too, since the one before may have no values.
        if not follows or own.keys() & blocks[-1][1].keys():
            blocks.append((line, {}))
        blocks[-1][1].update(own)
        follows = True
    rows = lines.filter(~is_header)
    starts = rows["line"].search_sorted(pl.Series([line for line, _ in blocks], dtype=rows["line"].dtype))
    remarks.reject(rows.head(starts[0]), TEXT.str.slice(0, 200), "the line comes before any header")
    for (_, keywords), start, end in zip(blocks, starts, [*starts[1:], rows.height], strict=True):
        if end > start:
            yield keywords, rows[start:end]


def _series(
    keywords: Keywords, lines: pl.DataFrame, content: Content, source: Source, remarks: Remarks
) -> Series:
    said = {key: keywords.get(key, "") for key in ("SANR", "SNAME", "SWATER", "CNAME", *_OF_THE_SERIES)}
    # The path of a series is /site/station/parameter/name.
    *_, path_station, path_parameter, path_name = ["", "", "", *said["TSPATH"].split("/")]
    station_id = (
        said["SANR"]
        or path_station
        or said["SNAME"]
        or said["REXCHANGE"]
        or station_from_name(content, r"^$", source, remarks)
    )
    parameter, unit = said["CNAME"] or path_parameter, re.sub(_ABOVE_DATUM, r"\1", said["CUNIT"])
    variable = variable_named(parameter)
    if not parameter and not source.variable and (variable := variable_measured_in(unit)):
        remarks.note(f"The file names no parameter. By its unit it is {variable}; if not, give --variable.")
    elif not variable and variable_measured_in(unit) == "flow":
        variable = "flow"
    extreme = extreme_named(parameter, said["RTYPE"], path_name, said["TSNAME"])
    column = ".".join(filter(None, [parameter or "value", extreme]))
    name = f"{said['SNAME']} ({said['SWATER']})" if said["SNAME"] and said["SWATER"] else said["SNAME"]
    return Series(
        station(station_id, name),
        quantity(column, variable, unit, extreme, source),
        partial(_filled, keywords, lines, source, remarks),
        "|".join(said[key] for key in _OF_THE_SERIES),
    )


def _filled(keywords: Keywords, lines: pl.DataFrame, source: Source, remarks: Remarks, track: Track) -> Track:
    layout = re.findall(r"\w+", keywords.get("LAYOUT", "").lower()) or ["timestamp", "value", "status"]
    if {"forecast", "member"} & set(layout):
        raise OuedError(
            "the block holds forecasts, which are no record",
            "Export the observed series.",
            line=lines["line"][0],
        )
    if not {"timestamp", "value"} <= set(layout):
        raise OuedError("the LAYOUT lacks timestamp or value", "Export it again.", line=lines["line"][0])
    status = next((name for name in ("primary_status", "status") if name in layout), None)
    rows = lines.with_columns(cells=TEXT.str.extract_all(_CELL)).select(
        "line",
        *(
            pl.col("cells").list.get(layout.index(name), null_on_oob=True).alias(name)
            for name in filter(None, ("timestamp", "value", status))
        ),
    )
    digits = pl.col("timestamp").str.extract(r"^[0-9]{8}(?:[0-9]{2}){0,3}$", 0).str.pad_end(14, "0")
    seconds = digits.str.slice(12).cast(pl.Int32)
    is_closing = digits.str.slice(8) == "240000"
    closing = pl.when(is_closing).then(packed_date(digits.str.head(8), 8) + pl.duration(days=1))
    stamp = closing.when(seconds < 60).then(
        packed_date(digits.str.head(12), 12) + pl.duration(seconds=seconds)
    )
    rows = with_stamps(rows.rename({"value": "number"}), stamp, pl.col("timestamp"), remarks)
    rows = with_values(rows, "number", source, remarks, label=track.column_name, decimal=",")
    codes = {_USUAL_MISSING, number_in(keywords.get("RINVAL"))} - {None}
    rows = rows.with_columns(pl.when(~VALUE.is_in(list(codes))).then(VALUE))
    if status and len(states := rows.drop_nulls("value")[status].drop_nulls().unique().sort()) > 1:
        remarks.note(f"The status codes ({listing(states, 6)}) are each agency's own, and were not applied.")
    level = keywords.get("RTIMELVL", "").lower()
    step = next((step for words, step in _STEPS.items() if re.match(words, level)), None)
    if VARIABLES[track.variable].is_total and not source.stamp and step in (None, DAY):
        remarks.note("Each total was taken to start at its stamp. If it ends there, give --stamp end.")
    zone = _zone(keywords.get("TZ", ""), source, lines["line"][0])
    if zone and source.timezone and fixed_offset_min(zone) is None:
        rows, zone = _with_offsets(rows, zone), "UTC"
    return replace(track, rows=rows, step=step, timezone=zone)


def _zone(stated: str, source: Source, line: int) -> str | None:
    zone = _ZONES.get(stated.upper(), stated)
    try:
        standard_offset_min(zone, 2000)
    except OuedError:
        if source.timezone:
            return None
        raise OuedError(
            f"the block's time zone, '{stated}', is not known", "Name its clock with --timezone.", line=line
        ) from None
    return zone or None


def _with_offsets(rows: pl.DataFrame, zone: str) -> pl.DataFrame:
    """So that `--timezone` can move the stamps of a clock that has summer time."""
    which = pl.when(STAMP.is_first_distinct()).then(pl.lit("earliest")).otherwise(pl.lit("latest"))
    civil = STAMP.dt.replace_time_zone(zone, ambiguous=which, non_existent="null")
    offset = (civil.dt.base_utc_offset() + civil.dt.dst_offset()).dt.total_minutes()
    return rows.with_columns(offset_min=offset.cast(pl.Int32).forward_fill())


READER = Reader("zrxp", "ZRXP exports of WISKI", _recognises, _read, ("column", "unit", "step", "stamp"))

"""NOAA's Hourly Precipitation Data (DSI-3240): a row per wet hour, or a row per wet day."""

import re
from datetime import timedelta

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import (
    BLANKS,
    TEXT,
    Header,
    find_header,
    not_the_format,
    read_cells,
)
from oued.warehouse.readers.agencies._tracks import described, per_station, with_stations
from oued.warehouse.readers.agencies._values import STAMP, VALUE, flags, with_dates, with_stamps, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.readers.tables.times.date_parts import date_of
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import HOUR
from oued.warehouse.units import unit_name

_PLACE = ("STATION_NAME", "LATITUDE", "LONGITUDE", "ELEVATION")
# 99999 hundredths of an inch, as they come out in each unit.
_UNKNOWN = (99999.0, 9999.0, 999.99, 99.99, 25399.75, 25399.7)
_IS_UNKNOWN = VALUE.is_in([*_UNKNOWN, -9999])
# The layout by day heads both of its flags with F.
_FLAG_NAMES = {"mark": r"(?i)^(?:F\W*\d*|(?!qu).*fla?g.*)$", "quality": r"(?i)^(?:F\W*\d*|.*fla?g.*)$"}
_HOUR = timedelta(hours=1)
_MARK, _QUALITY = pl.col("mark").fill_null(""), pl.col("quality")


def _header(content: Content) -> Header | None:
    return find_header(content, "STATION", "DATE", "HPCP") or find_header(content, "COOPID", "ELEM", "HOUR24")


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not (header := _header(content)):
        raise not_the_format("NOAA's header, with HPCP or HOUR01")
    read_hours = _hours_of_days if header.has("COOPID") else _wet_hours
    rows = with_stations(read_hours(content, header, source, remarks), pl.col("id"), "[0-9]{6}", remarks)
    if rows.is_empty():
        return Found()
    rows = with_values(rows, "number", source, remarks, label="HPCP")
    if not rows["has_marks"][0]:
        _refuse_unmarked_spans(rows, remarks)
    rows = rows.with_columns(value=pl.when(~_IS_UNKNOWN).then(VALUE))
    unit = _unit(rows, header.has("COOPID"), source, remarks)
    remarks.note(
        "Unlisted hours were taken as dry, but in absent months and in missing, deleted or accumulated "
        "spans. Stamps are in local standard time."
    )
    hours = pl.concat(_with_spans(part, unit) for part in rows.partition_by("station"))
    model = Track("", "rain", "HPCP", hours, unit, HOUR, "end", wet_only=True, is_unit_settled=True)
    return Found(per_station(hours, model), described(rows, *_PLACE) if header.has("LATITUDE") else [])


def _refuse_unmarked_spans(rows: pl.DataFrame, remarks: Remarks) -> None:
    """Only its flag tells whether an unknown hour opens an outage, closes one, or opens an accumulation."""
    for line, number in rows.filter(_IS_UNKNOWN).select("line", "number").sort("line").head(1).rows():
        raise OuedError(
            f"{number} marks an outage or a total of several hours, and the file lacks the measurement flags "
            "that say which hours",
            "Order it again with the data flags included.",
            line=line,
        )
    remarks.note(
        "The file has no measurement flags. It marks no outage, but its first value may be the total of "
        "several hours: prefer an order with the data flags."
    )


def _ruled(content: Content, header: Header) -> tuple[Header, list[tuple[int, int]]]:
    """In text, a line of dashes gives each column's start and width."""
    rule = "".join(content.head[header.line : header.line + 1])
    spans = [(dashes.start(), len(dashes[0])) for dashes in re.finditer("-+", rule)]
    if not spans or re.search(r"\w", rule):
        raise not_the_format("the line of dashes below its header")
    names = tuple(content.head[header.line - 1][start : start + width].strip() for start, width in spans)
    return Header(header.line + 1, BLANKS, names), spans


def _cells(
    content: Content, header: Header, wanted: dict[str, tuple[str, int]], remarks: Remarks
) -> pl.DataFrame:
    """Flags have no names of their own, so each column is given by a name and a distance from it."""
    spans = None
    if header.separator == BLANKS:
        header, spans = _ruled(content, header)
    positions = {key: _position(header, key, *place) for key, place in wanted.items()}
    has_marks = all(at is not None for key, at in positions.items() if key.startswith("mark"))
    if spans is None:
        rows = read_cells(content, header, positions, remarks).with_columns(has_marks=has_marks)
        return rows.filter(~pl.col("id").fill_null("").str.starts_with("--"))
    lines = content.lines.slice(header.line).filter(TEXT.str.contains(r"\S"))
    cells = {
        key: pl.lit(None, pl.String)
        if at is None
        else TEXT.str.slice(*spans[at]).str.strip_chars().replace("", None)
        for key, at in positions.items()
    }
    return lines.select("line", **cells).with_columns(has_marks=has_marks)


def _position(header: Header, key: str, name: str, distance: int) -> int | None:
    """In an order without flags, another column follows the value, or none."""
    at = header.position(name)
    if at is None or at + distance >= len(header.names):
        return None
    pattern, own_name = _FLAG_NAMES.get(key.rstrip("0123456789")), header.names[at + distance]
    return None if pattern and own_name and not re.match(pattern, own_name) else at + distance


def _wet_hours(content: Content, header: Header, source: Source, remarks: Remarks) -> pl.DataFrame:
    wanted = {
        "id": ("STATION", 0),
        "date": ("DATE", 0),
        "number": ("HPCP", 0),
        "mark": ("HPCP", 1),
        "quality": ("HPCP", 2),
    }
    rows = _cells(content, header, wanted | {name: (name, 0) for name in _PLACE}, remarks)
    rows = rows.with_columns(pl.col("id").str.strip_prefix("COOP:").str.zfill(6))
    return with_dates(rows, "date", source.date_order, remarks)


def _hours_of_days(content: Content, header: Header, source: Source, remarks: Remarks) -> pl.DataFrame:
    """The day's total, at hour 2500, is not an hour."""
    fields = {"time": -1, "number": 0, "mark": 1, "quality": 2}
    wanted = {"id": ("COOPID", 0), "year": ("YEAR", 0), "month": ("MO", 0), "day": ("DA", 0)}
    wanted |= {
        f"{field}{hour}": (f"HOUR{hour:02}", at) for hour in range(1, 25) for field, at in fields.items()
    }
    year, month, day = pl.col("year"), pl.col("month"), pl.col("day")
    text = pl.format("{} {} {}", year, month, day)
    days = with_stamps(_cells(content, header, wanted, remarks), date_of(year, month, day), text, remarks)
    hours = pl.concat(
        days.select(
            "line",
            "has_marks",
            pl.col("id").str.zfill(6),
            STAMP + hour * _HOUR,
            *(pl.col(f"{field}{hour}").alias(field) for field in fields),
            is_in_place=pl.col(f"time{hour}").str.zfill(4).eq_missing(f"{hour:02}00"),
        )
        for hour in range(1, 25)
    )
    slipped = hours.filter(~pl.col("is_in_place")).unique("line")
    remarks.reject(
        slipped, STAMP.dt.strftime("%Y-%m-%d %H:%M"), "the hours from this one on are out of place"
    )
    return hours.with_columns(number=pl.when("is_in_place").then("number"))


def _unit(rows: pl.DataFrame, is_by_day: bool, source: Source, remarks: Remarks) -> str:
    """An order is in standard or metric units. No gauge of this network reads less than 0.25 mm."""
    wet = rows.filter(VALUE > 0)["value"].unique()
    are_whole = not rows["number"].str.contains(r"[.,]").any()
    units = ["0.01in"] if is_by_day else ["0.01in", "0.1mm"] if are_whole else ["in", "mm"]
    remedy = "Give " + " or ".join(f"--unit {unit}" for unit in units) + ", as the file was ordered."
    if source.unit:
        # Whole numbers count the hundredths of an inch, or the tenths of a millimetre.
        given = unit_name(source.unit)
        if meant := next((unit for unit in units if given in (unit, unit.lstrip("0.1"))), None):
            return meant
        raise OuedError(f"values written like these are not in {source.unit}", remedy)
    if is_by_day:
        return units[0]
    standard, metric = units
    as_mm = wet / 10 if are_whole else wet
    # Metric values are hundredths of an inch, converted and rounded.
    is_converted = ((as_mm - (as_mm / 0.254).round() * 0.254).abs() < (0.051 if are_whole else 0.006)).all()
    if wet.is_empty() or (as_mm < 0.25).any():
        unit = standard
    elif is_converted and len(wet) >= (10 if are_whole else 3):
        unit = metric
    else:
        raise OuedError("the file does not state its unit", remedy)
    remarks.note(f"The unit is not stated. By the values it is {unit}; if not, give --unit.")
    return unit


def _with_spans(rows: pl.DataFrame, unit: str) -> pl.DataFrame:
    """One station's hours, and a missing row for each span in which silence does not mean dry."""
    first_day, last_day = rows.select(
        first=(STAMP.min() - _HOUR).dt.truncate("1d"), last=(STAMP.max() - _HOUR).dt.truncate("1d")
    ).row(0)
    is_accumulated = _MARK == "A"
    # An accumulation without its total goes on into the next month.
    opens = _MARK.is_in(["a", ",", "[", "{"]) | (is_accumulated & VALUE.is_null())
    closes = _MARK.is_in(["A", "]", "}"])
    state = pl.when(opens).then(True).when(closes | (_MARK == "g")).then(False)
    rows = rows.sort("stamp", "line").with_columns(
        is_open=state.forward_fill().fill_null(False), month=(STAMP - _HOUR).dt.truncate("1mo")
    )
    month = pl.col("month")
    # The layout by day writes zeros for the hours inside a span too.
    is_filler = (VALUE == 0).fill_null(False) & (_MARK == "")
    next_mark = pl.when(~is_filler).then(_MARK).backward_fill()
    last_mark = pl.when(~is_filler).then(_MARK).forward_fill()
    rows = rows.with_columns(
        is_unknown_after=(
            pl.col("is_open")
            | next_mark.shift(-1).is_in(["A", "]", "}"])
            | ((last_mark == "M") & (next_mark.shift(-1) == "M"))
        ).fill_null(False)
    )
    is_unknown_after = pl.col("is_unknown_after")
    is_measured = ~(
        opens | is_accumulated | (_MARK == "M") | (is_filler & is_unknown_after) | (closes & (VALUE == 0))
    )
    total = pl.format(
        "A total of {} ({}) over several hours ends here; it was not used.", VALUE, pl.lit(unit)
    )
    hours = rows.select(
        "line",
        "station",
        "stamp",
        *flags(
            (is_accumulated & VALUE.is_not_null(), "warning", total),
            (
                _QUALITY.is_in(["Q", "q"]),
                "warning",
                "NOAA takes this value for erroneous, or for an accumulation.",
            ),
            (_QUALITY == "R", "info", "NOAA doubts the time of this value."),
            (_MARK == "E", "info", "Some of this rain may have evaporated."),
        ),
        value=pl.when(is_measured).then(VALUE),
    )
    start = pl.when(is_unknown_after).then(STAMP).otherwise(month.dt.offset_by("1mo"))
    day_end = pl.lit(last_day + 24 * _HOUR)
    end = (
        pl.when(is_unknown_after)
        .then((STAMP.shift(-1) - _HOUR).fill_null(day_end))
        .otherwise(month.shift(-1))
    )
    spans = rows.select("line", "station", stamp=start + _HOUR, run_steps=(end - start).dt.total_hours())
    known = pl.concat([hours, spans.filter(pl.col("run_steps") > 0)], how="diagonal")
    # The record covers its first and its last day whole, unless a span reaches there.
    first, last = rows.row(0, named=True), rows.row(-1, named=True)
    edges = [
        (row["line"], row["station"], stamp, 0.0)
        for row, stamp, is_unknown in (
            (first, first_day + _HOUR, first["mark"] in ("A", "]", "}", ",")),
            (last, last_day + 24 * _HOUR, last["is_unknown_after"]),
        )
        if stamp != row["stamp"] and not is_unknown
    ]
    dry = pl.DataFrame(edges, known.select("line", "station", "stamp", "value").schema, orient="row")
    return pl.concat([known, dry], how="diagonal").sort("stamp", "line")


READER = Reader(
    "noaa-hourly",
    "NOAA hourly precipitation (DSI-3240)",
    lambda content: bool(_header(content)),
    _read,
    ("date_order", "unit"),
)

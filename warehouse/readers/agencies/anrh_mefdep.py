"""Digitised rain charts of Algeria's ANRH, as MEFDEP lists them (Kasmi 2012): a breakpoint a line.

The date is the storm's, the time is in hours.minutes, and the depth counts from the storm's start.
"""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import TEXT, matching_lines, mostly_match
from oued.warehouse.readers.agencies._tracks import per_station
from oued.warehouse.readers.agencies._values import VALUE, flags, packed_date, with_stamps, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.readers.tables.times.date_parts import time_of, whole_number
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY_MIN, parse_step

_NEXT = r"(?:\s*[;,]\s*|\s+)"
_ROW = (
    rf"^\s*(?P<station>[0-9]{{5,6}}){_NEXT}(?P<date>[0-9]{{8}}){_NEXT}"
    rf"(?P<hour>[0-9]{{1,2}})(?:[.,:](?P<minute>[0-9]{{1,2}}))?{_NEXT}"
    rf"(?P<depth>-?[0-9]+(?:[.,][0-9]+)?){_NEXT}(?P<quality>[0-9])[\s;,]*$"
)
_HEADER = r"(?i)^\W*code\W+date\W+heure\W+P\W*mm\W+C\W?Q"
_USUAL_STEP = "5min"
# A time this little before the last is a slip of the digitiser's hand, and not the next day.
_SLIP_MIN = 30
_LONGEST_SEGMENT_MIN = 31 * DAY_MIN


@dataclass
class _Storm:
    """Breakpoints, in minutes since 1970 and mm since the first."""

    lines: list[int] = field(default_factory=list)
    minutes: list[int] = field(default_factory=list)
    depths: list[float] = field(default_factory=list)
    qualities: list[str] = field(default_factory=list)


def _recognises(content: Content) -> bool:
    """Without its header, it is told from a table of hours by its times in hours.minutes."""
    head = pl.Series(content.head, dtype=pl.String)
    minutes = head.str.extract(_ROW, 4).drop_nulls()
    return head.str.contains(_HEADER).any() or (mostly_match(content, _ROW) and minutes.n_unique() > 4)


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    step = parse_step(source.step or _USUAL_STEP)
    if not step.is_subdaily or not step.minutes:
        raise OuedError(
            "charts are spread on steps shorter than a day", "Leave out --step: days are derived."
        )
    lines = content.lines.filter(~TEXT.str.contains(_HEADER)).with_columns(TEXT.str.replace_all('"', ""))
    rows = matching_lines(lines, _ROW, remarks, "a station, a date, a time, a depth and a quality code")
    # A spreadsheet turns 20.30 into 20.3.
    minute = whole_number(pl.col("minute").fill_null("").str.pad_end(2, "0"))
    day = packed_date(pl.col("date"), 8)
    rows = with_stamps(rows, day + time_of(whole_number(pl.col("hour")), minute, pl.lit(0)), TEXT, remarks)
    rows = with_values(rows, "depth", source, remarks, label="P(mm)", decimal=",")
    rows = rows.with_columns(pl.col("station").str.zfill(6), value=pl.when(VALUE >= 0).then(VALUE))
    steps = [
        _spread(storm, step.minutes).with_columns(station=pl.lit(points["station"][0]))
        for points in rows.partition_by("station", maintain_order=True)
        for storm in _apart(_storms(points, remarks), points, remarks)
    ]
    if not steps:
        return Found()
    remarks.note(
        f"The rain between breakpoints was spread evenly on steps of {step.name}. The time between storms "
        "was taken as dry: name any lost chart with --gap."
    )
    quality = pl.col("quality")
    rows = (
        pl.concat(steps)
        .group_by("station", "stamp")
        .agg(
            pl.col("line").min(),
            pl.when(~VALUE.is_nan().any()).then(VALUE.sum()),
            quality.filter(quality != "1").max(),
        )
        .with_columns(
            flags((quality.is_not_null(), "info", pl.format("The chart's quality code is {}.", quality)))
        )
        .sort("station", "stamp")
    )
    return Found(per_station(rows, Track("", "rain", "P(mm)", rows, "mm", step, wet_only=True)))


def _storms(points: pl.DataFrame, remarks: Remarks) -> list[_Storm]:
    storms: list[_Storm] = []
    fallen = []
    last_date, days_on, highest = "", 0, 0.0
    columns = points.select("line", "date", pl.col("stamp").dt.epoch("s") // 60, "value", "quality")
    for line, date, minute, depth, quality in columns.iter_rows():
        is_new_date = date != last_date
        falls = depth is not None and depth < highest
        if not storms or (is_new_date and (falls or depth == 0)) or (falls and depth == 0):
            starts = True
        elif falls:
            fallen.append(line)
            continue
        else:
            starts = abs(minute - storms[-1].minutes[-1]) > _LONGEST_SEGMENT_MIN
        days_on = 0 if starts or is_new_date else days_on
        minute += days_on * DAY_MIN
        if not starts and minute < storms[-1].minutes[-1]:
            if is_new_date or storms[-1].minutes[-1] - minute <= _SLIP_MIN:
                minute = storms[-1].minutes[-1]
            else:
                days_on, minute = days_on + 1, minute + DAY_MIN
        if starts:
            storms.append(_Storm())
            highest = 0.0
            if depth:
                remarks.note(f"A storm does not start from 0 mm (line {line}): what fell before is left out.")
        storm = storms[-1]
        storm.lines.append(line)
        storm.minutes.append(minute)
        storm.depths.append(np.nan if depth is None else depth)
        storm.qualities.append(quality)
        last_date, highest = date, max(highest, depth or 0)
    remarks.reject(points.filter(pl.col("line").is_in(fallen)), TEXT, "the depth falls within a storm")
    return storms


def _apart(storms: list[_Storm], points: pl.DataFrame, remarks: Remarks) -> list[_Storm]:
    """A chart that was digitised twice must not count twice."""
    kept: list[_Storm] = []
    overlapping = []
    for storm in sorted(storms, key=lambda storm: storm.minutes[0]):
        if kept and storm.minutes[0] < _last_rain(kept[-1]):
            overlapping += storm.lines
        else:
            kept.append(storm)
    remarks.reject(points.filter(pl.col("line").is_in(overlapping)), TEXT, "its storm overlaps another")
    return kept


def _last_rain(storm: _Storm) -> int:
    return storm.minutes[int(np.argmax(np.nan_to_num(storm.depths)))]


def _spread(storm: _Storm, step_min: int) -> pl.DataFrame:
    """The rain of each step of the clock; NaN beside a missing breakpoint. The steps add up to the storm."""
    # As in the agency's DEPCONS, a rise that took no time goes to the segment that follows.
    minutes, firsts = np.unique(storm.minutes, return_index=True)
    edges = np.arange(minutes[0] // step_min, minutes[-1] // step_min + 2) * step_min
    depths = np.interp(edges, minutes, np.array(storm.depths)[firsts])
    depths[-1] = storm.depths[-1]
    point_of_step = firsts[np.searchsorted(minutes, edges[1:]).clip(max=len(minutes) - 1)]
    return pl.DataFrame(
        {
            "line": np.array(storm.lines)[point_of_step],
            "stamp": edges[:-1].astype("datetime64[m]").astype("datetime64[us]"),
            "value": np.diff(depths).clip(min=0),
            "quality": np.array(storm.qualities)[point_of_step].tolist(),
        }
    )


READER = Reader("mefdep", "ANRH digitised charts: breakpoints", _recognises, _read, ("step", "timezone"))

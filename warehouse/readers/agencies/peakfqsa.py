"""The input file of PeakfqSA (Cohn, USGS): peaks, intervals, and thresholds of perception."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from statistics import median
from typing import NamedTuple

import polars as pl

from oued.warehouse.readers.agencies._tracks import station_from_name
from oued.warehouse.readers.agencies._values import number_in, station
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Maxima, Reader, Remarks, Threshold
from oued.warehouse.readers.records.peak_codes import with_peak_codes
from oued.warehouse.settings.source import Source

# Fortran's stand-ins for infinity start here.
_INFINITE = 1e10
_LAST_YEAR = 2300
_NUMBERS = {"Q": 2, "QINT": 3, "THRESHOLD": 4}
# PeakFQ's listings, which these files are made from, have letters for the USGS's codes.
_LETTERS = str.maketrans({"D": "3", "G": "8", "X": "38", "L": "4", "K": "6", "H": "7"})
# A gauge's base is passed in more of the years than this; a threshold of memory seldom is.
_LEAST_GAUGED_SHARE = 1 / 3
_PEAKS = pl.Schema(
    {
        "line": pl.Int32,
        "water_year": pl.Int32,
        "value": pl.Float64,
        "codes": pl.String,
        "low": pl.Float64,
        "high": pl.Float64,
    }
)


class _Range(NamedTuple):
    """The flows of one line: those that a peak lay between, or those that could be measured."""

    line: int
    low: float
    high: float
    codes: str = ""


@dataclass
class _Statements:
    """By water year. `set_aside` has the reason of each line that does not count."""

    peaks: dict[int, list[_Range]] = field(default_factory=dict)
    intervals: dict[int, _Range] = field(default_factory=dict)
    thresholds: dict[int, _Range] = field(default_factory=dict)
    set_aside: dict[int, str] = field(default_factory=dict)


def _recognises(content: Content) -> bool:
    head = "\n".join(content.head)
    has_settings = re.search(r"(?im)^ *(?:THRESHOLD|BEGYEAR|SKEWOPT)[ \t]", head)
    return bool(has_settings and re.search(r"(?im)^ *Q(?:INT)?[ \t]+\d{3,4}[ \t]", head))


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    said = _statements(content)
    _settle(said)
    for reason in dict.fromkeys(said.set_aside.values()):
        lines = [line for line, own in said.set_aside.items() if own == reason]
        remarks.reject(content.lines.filter(pl.col("line").is_in(lines)), pl.col("text"), reason)
    remarks.note(
        "The program's settings, such as the regional skew and the low-outlier threshold, were not read."
    )
    named = re.search(r"(?im)^[# \t]*Station[ \t-]+(\d{8,15})[ \t]*(\S+(?: \S+)*)?", "\n".join(content.head))
    if named and not source.unit:
        remarks.note("The unit is not stated. For a USGS station it is ft3/s; if not, give --unit.")
    station_id = named[1] if named else station_from_name(content, r"\d{8,15}", source, remarks)
    spans = tuple(_spans(said.thresholds))
    maxima = Maxima(station_id, "peak_flow", 0, "Q", _rows(said), "ft3/s" if named else None, spans)
    return Found([], [station(station_id, named[2])] if named else [], [maxima])


def _statements(content: Content) -> _Statements:
    """As in PeakFQ, a year's last threshold and its last interval are the ones that hold."""
    said, unread = _Statements(), {}
    for line, text in content.lines.iter_rows():
        keyword, *words = text.partition("!")[0].upper().split() or ["#"]
        if keyword not in _NUMBERS:
            if not re.fullmatch(r"[#*].*|[A-Z][A-Z_/0-9]*", keyword) or re.match(r"Q\d", keyword):
                said.set_aside[line] = "not a peak or a threshold"
            continue
        count, year_count = _NUMBERS[keyword], 2 if keyword == "THRESHOLD" else 1
        numbers = [_number(word) for word in words[:count]]
        years = [int(year) for year in numbers[:year_count] if year % 1 == 0 and 0 <= year <= _LAST_YEAR]
        flows = [math.inf if flow >= _INFINITE else flow for flow in numbers[year_count:]]
        if len(years) + len(flows) < count or years[0] > years[-1] or not _are_flows(keyword, flows):
            said.set_aside[line] = "not a peak or a threshold"
            if keyword != "THRESHOLD" and years:
                unread[years[0]] = _Range(line, 0, math.inf)
            continue
        found = _Range(line, flows[0], flows[-1], _codes(words[count:]))
        if keyword == "THRESHOLD":
            said.thresholds |= dict.fromkeys(range(years[0], years[1] + 1), found)
        elif keyword == "QINT":
            said.intervals[years[0]] = found
        else:
            said.peaks.setdefault(years[0], []).append(found)
    # A peak that cannot be read is unknown, and did not stay under its year's threshold.
    said.intervals = {year: unread[year] for year in unread.keys() - said.peaks.keys()} | said.intervals
    return said


def _number(word: str) -> float:
    if re.fullmatch(r"INF(?:INITY)?", word):
        return math.inf
    number = number_in(word.replace("D", "E"))
    return math.nan if number is None else number


def _are_flows(keyword: str, flows: list[float]) -> bool:
    low, high = flows[0], flows[-1]
    if keyword == "THRESHOLD":
        return 0 <= low < high or low == high == math.inf
    return 0 <= low <= high and low < math.inf


def _codes(words: list[str]) -> str:
    letters = ("H" if word.startswith("HIST") else word for word in words[:1])
    return "".join(word.translate(_LETTERS) for word in letters if re.fullmatch(r"[DGXLKH,]+", word))


def _settle(said: _Statements) -> None:
    """Leave in `peaks` and `thresholds` what the statements come to."""
    for year, interval in said.intervals.items():
        for peak in said.peaks.pop(year, []):
            said.set_aside[peak.line] = "an interval takes its place"
        if (interval.low, interval.high) == (0, math.inf):
            said.thresholds.pop(year, None)
        else:
            said.peaks[year] = [interval]
    for year in [year for year, seen in said.thresholds.items() if seen.low == math.inf]:
        del said.thresholds[year]
        for peak in said.peaks.pop(year, []):
            said.set_aside[peak.line] = "the infinite threshold of its year leaves it out"
    _tell_gauging_from_history(said)


def _tell_gauging_from_history(said: _Statements) -> None:
    """The file has thresholds alike for a crest gauge's base and for the floods that people remember.

    Years under a base are part of the record, and get a row. Peaks over the other kind are historical.
    """
    measured = [peak.low for peaks in said.peaks.values() for peak in peaks if peak.low]
    usual = median(measured) if measured else 0
    spans: dict[_Range, list[int]] = {}
    for year, seen in said.thresholds.items():
        spans.setdefault(seen, []).append(year)
    for seen, years in spans.items():
        listed = [year for year in years if year in said.peaks]
        if 0 < seen.low <= usual and len(listed) >= _LEAST_GAUGED_SHARE * len(years):
            for year in years:
                said.peaks.setdefault(year, [_Range(seen.line, 0, seen.low)])
        elif seen.low:
            for year in listed:
                said.peaks[year] = [
                    peak._replace(codes=peak.codes + "7" * (peak.high >= seen.low))
                    for peak in said.peaks[year]
                ]
    # "Under a great flood" is no peak, but a threshold of its own.
    for year, [peak, *_] in list(said.peaks.items()):
        if peak.low == 0 < peak.high and (peak.high > usual or "7" in peak.codes):
            del said.peaks[year]
            said.thresholds[year] = peak._replace(low=peak.high, high=math.inf)


def _rows(said: _Statements) -> pl.DataFrame:
    rows: list[tuple[int, int, float, str, float | None, float | None]] = []
    for year, peaks in said.peaks.items():
        for line, low, high, codes in peaks:
            if low == high:
                rows.append((line, year, low, codes, None, None))
            elif high == math.inf:
                rows.append((line, year, low, codes + "8", None, None))
            elif low == 0:
                rows.append((line, year, high, codes + "4", None, None))
            else:
                rows.append((line, year, math.sqrt(low * high), codes, low, high))
    coded = with_peak_codes(pl.DataFrame(rows, _PEAKS, orient="row"), pl.col("codes"))
    between = pl.format(
        "It lay between {} and {}: this is their geometric mean.", *map(_text, ("low", "high"))
    )
    return coded.with_columns(
        lower=pl.coalesce("low", "lower"),
        upper=pl.coalesce("high", "upper"),
        flag=pl.concat_str(between, "flag", separator=" ", ignore_nulls=True).replace("", None),
    ).sort("line", "water_year")


def _text(column: str) -> pl.Expr:
    return pl.col(column).cast(pl.String).str.strip_suffix(".0")


def _spans(thresholds: dict[int, _Range]) -> Iterator[Threshold]:
    """Runs of years with the same limits. Those in which every flow could be measured need none."""
    limits = {year: (seen.low, seen.high) for year, seen in thresholds.items()}
    for (low, high), run in groupby(range(_LAST_YEAR + 1), lambda year: limits.get(year, (0, math.inf))):
        if (low, high) != (0, math.inf):
            years = list(run)
            yield Threshold(years[0], years[-1], low, high if high < math.inf else None)


READER = Reader("peakfqsa", "PeakfqSA peaks and perception thresholds", _recognises, _read, ("unit",))

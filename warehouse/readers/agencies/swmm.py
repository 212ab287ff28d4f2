"""The user-prepared rain file of the EPA's Storm Water Management Model: wet steps only."""

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import TEXT, matching_lines, mostly_match
from oued.warehouse.readers.agencies._tracks import per_station
from oued.warehouse.readers.agencies._values import with_stamps, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.readers.tables.times.date_parts import date_of, time_of, whole_number
from oued.warehouse.settings.source import Source

_ROW = (
    r"^\s*(?P<station>[^\s;,]+)\s+(?P<year>[12][0-9]{3})\s+(?P<month>[0-9]{1,2})\s+(?P<day>[0-9]{1,2})"
    r"\s+(?P<hour>[0-9]{1,2})\s+(?P<minute>[0-9]{1,2})\s+(?P<rain>\S+)\s*(?:;.*)?$"
)


def _recognises(content: Content) -> bool:
    """A table of the same shape under a header may hold anything, so it is left to the reader of tables."""
    first = next((line for line in content.head if line.strip() and not line.lstrip().startswith(";")), "")
    has_header = len(first.split()) == 7 and not any(word[0].isdigit() for word in first.split())
    return not has_header and mostly_match(content, _ROW, comment=";")


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    lines = content.lines.filter(~TEXT.str.contains(r"^\s*;"))
    rows = matching_lines(lines, _ROW, remarks, "a station, a year, month, day, hour and minute, and a value")
    time = time_of(whole_number(pl.col("hour")), whole_number(pl.col("minute")), pl.lit(0))
    rows = with_stamps(rows, date_of(pl.col("year"), pl.col("month"), pl.col("day")) + time, TEXT, remarks)
    if rows.height and not (source.unit or source.tip):
        raise OuedError(
            "a SWMM rain file does not state its unit",
            "Look under [RAINGAGES] in the model, and give --unit in or mm for VOLUME, "
            "in/h or mm/h for INTENSITY.",
        )
    if source.wet_only is not False:
        remarks.note(
            "SWMM lists wet steps only, so the others were taken as dry. Name any outage with --gap."
        )
    if not source.step:
        remarks.note("The step is not stated, and was taken from the stamps. If it is wrong, give --step.")
    rows = with_values(rows, "rain", source, remarks)
    return Found(per_station(rows, Track("", "rain", "rain", rows, wet_only=True)))


READER = Reader("swmm", "SWMM rain files", _recognises, _read, ("unit", "step", "stamp", "timezone"))

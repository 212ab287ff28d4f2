"""Digitised rain charts of Algeria's ANRH, as DEPCONS lists them (Kasmi 2012): a storm's date, and a step."""

import itertools
import re

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import TEXT, matching_lines, mostly_match
from oued.warehouse.readers.agencies._tracks import station_from_name, track_rows
from oued.warehouse.readers.agencies._values import STAMP, packed_date, with_stamps, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import parse_step

_ROW = r"^\s*(?P<date>[0-9]{8})(?:\s*[;,]\s*|\s+)(?P<depth>[^\s;]*[^\s;,])[\s;,]*$"
_HEADER = r"(?i)^\W*date\W+P\W*mm\W*$"
_USUAL_STEP = "15min"


def _recognises(content: Content) -> bool:
    """A daily table may have the same header, but each date once; one of hours has each equally often."""
    rows = list(filter(None, (re.match(_ROW, line) for line in content.head)))
    runs = [len(list(run)) for _, run in itertools.groupby(row["date"] for row in rows)]
    if len(rows) < 3 * max(1, len(runs)) or (len(runs) > 2 and len(set(runs[:-1])) == 1):
        return False
    is_bare = len(rows) == sum(bool(line.strip()) for line in content.head)
    has_hundredths = all(re.fullmatch(r"\d+\.\d\d", row["depth"]) for row in rows)
    has_header = any(re.match(_HEADER, line) for line in content.head)
    return (has_header and mostly_match(content, _ROW)) or (is_bare and has_hundredths)


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    step = parse_step(source.step or _USUAL_STEP)
    if not step.is_subdaily or not step.minutes:
        raise OuedError("the steps of a chart are shorter than a day", "Correct --step.")
    rows = matching_lines(
        content.lines.filter(~TEXT.str.contains(_HEADER)), _ROW, remarks, "a date and a depth"
    )
    rows = with_stamps(rows, packed_date(pl.col("date"), 8), TEXT, remarks)
    rows = with_values(rows, "depth", source, remarks, label="P(mm)", decimal=",").sort("stamp", "line")
    # A line that was set aside inside a storm still took its step.
    follows = (pl.col("line") - pl.col("line").shift(1) == 2) & (STAMP.shift(1) == STAMP)
    lost = rows.filter(
        follows & (pl.col("line") - 1).is_in(remarks.rejected["line"].cast(pl.UInt32).implode())
    )
    rows = pl.concat([rows, lost.select(pl.col("line") - 1, "stamp")], how="diagonal").sort("stamp", "line")
    # Each step comes at its date's midnight or just after the step before, whichever is later.
    elapsed = pl.duration(minutes=pl.int_range(pl.len()) * step.minutes)
    rows = rows.with_columns(stamp=(STAMP - elapsed).cum_max() + elapsed)
    remarks.note(
        f"Each row was read as {step.name} of a storm. The file has no time of day, so each storm was "
        "made to start at midnight, and the time between storms was taken as dry. Prefer MEFDEP's file."
    )
    station_id = station_from_name(content, r"(?<!\d)\d{6}(?!\d)", source, remarks)
    return Found([Track(station_id, "rain", "P(mm)", track_rows(rows), "mm", step, wet_only=True)])


READER = Reader(
    "depcons", "ANRH digitised charts: storms in fixed steps", _recognises, _read, ("step", "timezone")
)

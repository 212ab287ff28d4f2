"""A short cut through the reader of tables, for a header over plain rows. It finds the same track.

A network's files share a few headers. What each header means is asked of the full reader once, on a
made-up table, so no file's reading depends on another file.
"""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files.content import HEAD_LINES, Content
from oued.warehouse.readers.model import Remarks, Track
from oued.warehouse.readers.registry import reader_for
from oued.warehouse.readers.shortcuts.plain_rows import PlainRows, RowForm, form_of, parse_rows
from oued.warehouse.readers.tables import reader as table
from oued.warehouse.readers.tables.columns.numbers import SURE_DECIMALS
from oued.warehouse.readers.tables.times.timing import MOST_PEAKS_A_YEAR
from oued.warehouse.settings.source import Source

# A layout is told from the first lines, which are then all there, and never change as the file grows.
_FEWEST_ROWS = HEAD_LINES
_LONGEST_START = 1000
_YEAR_US = 365 * 86_400_000_000
_ANY_STEM = "<the file>"


@dataclass(frozen=True)
class PlainTable:
    track: Track
    form: RowForm
    rows: PlainRows


def read_plain_table(content: Content, source: Source, remarks: Remarks) -> PlainTable | None:
    """None where the full reader must decide."""
    first_lines = content.data[:_LONGEST_START].splitlines()
    if len(first_lines) < 3 or (form := form_of(first_lines[1])) is None:
        return None
    if (
        content.container
        or content.declared_encoding
        or source.layout.decimal == ","
        or content.encoding != "utf-8"
    ):
        return None
    header, _, body = content.text.partition(b"\n")
    if not _names_the_columns(header, form) or (rows := parse_rows(body, form)) is None:
        return None
    # The made-up table has none of the codes that stand for 0.
    if source.layout.trace or (not source.layout.decimal and may_set_off_thousands(body, form)):
        return None
    if not _is_a_record(len(rows.values), int(np.ptp(rows.stamps_us))):
        return None
    if source.tip and (np.diff(rows.values) == 1).all():
        return None  # a counter of tips
    if (meaning := _meaning(header, form, source.model_copy(update={"path": _ANY_STEM}))) is None:
        return None
    track, said = meaning
    for note in said.notes:
        remarks.note(note)
    remarks.settle(**said.settled | ({"decimal": "."} if b"." in body else {}))
    track = replace(
        track, station_id=track.station_id.replace(_ANY_STEM, content.stem), rows=_track_rows(rows)
    )
    return PlainTable(track, form, rows)


def may_set_off_thousands(body: bytes, form: RowForm) -> bool:
    """Between tabs, whether there are points and no number shows that they are decimal ones."""
    return form.separator == "\t" and b"." in body and not re.search(SURE_DECIMALS.encode(), body)


def _is_a_record(row_count: int, span_us: int) -> bool:
    """Whether there are too many rows for a list of each year's peaks."""
    return row_count > max(_FEWEST_ROWS, MOST_PEAKS_A_YEAR * (span_us // _YEAR_US + 2))


def _names_the_columns(header: bytes, form: RowForm) -> bool:
    if header[:1].isdigit() or not form.separator:
        return not header[:1].isdigit()
    names = header.split(form.separator.encode())
    return len(names) == 2 and bool(names[1].strip(b' "'))


def _track_rows(rows: PlainRows) -> pl.DataFrame:
    return pl.DataFrame(
        [
            pl.Series("line", np.arange(2, len(rows.values) + 2, dtype=np.uint32)),
            pl.Series("stamp", rows.stamps_us.view("datetime64[us]")),
            pl.Series("value", rows.values, nan_to_null=True),
        ]
    )


@lru_cache(maxsize=256)
def _meaning(header: bytes, form: RowForm, source: Source) -> tuple[Track, Remarks] | None:
    """The one track and its remarks, if the full reader takes every row under this header at its word."""
    stamps = (datetime(2001, 1, 1) + timedelta(hours=25 * row) for row in range(_FEWEST_ROWS))
    body = "".join(
        f"{stamp:{form.stamp_format}}{form.separator}{2 * (row % 3) if form.separator else ''}\n"
        for row, stamp in enumerate(stamps)
    ).encode()
    content, remarks = Content(f"{_ANY_STEM}.csv", header + b"\n" + body, ""), Remarks()
    try:
        if reader_for(content, source.format) is not table.READER:
            return None
        found = table.READER.read(content, source, remarks)
    except OuedError:
        return None
    rows = parse_rows(body, form)
    if rows is None or len(found.tracks) != 1 or found.maxima or found.stations or remarks.rejected.height:
        return None
    return (found.tracks[0], remarks) if found.tracks[0].rows.equals(_track_rows(rows)) else None

"""A file as a frame, and a file or a frame as the record that the analyses take."""

import logging
from collections.abc import Mapping
from os import PathLike
from typing import Any

import polars as pl

from oued._arguments import File, check_options, in_keywords, own_errors, source_file
from oued.orchestration.one_file.frames import FRAME_TABLES, accepted_frame, read_frame
from oued.orchestration.one_file.remarks import RECORD_REMARKS
from oued.orchestration.one_file.running import run_on_record
from oued.reports.text.terminal import printable
from oued.warehouse.database import Connection, rows
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.reading import ReadFile, read_file
from oued.warehouse.settings.model import Settings

log = logging.getLogger("oued")

# More values a year than this are not annual maxima.
_MOST_VALUES_A_YEAR = 1.8


@own_errors()
def read(file: File, **options: Any) -> pl.DataFrame:
    """Read and check a file as `oued ingest` does, and give `station_id, variable, starts_at, value`.

    Values are in the stored units: mm a step for rain and PET, m³/s for flow, m for stage, and °C.
    A record has a row for every step from its first to its last. A dry step is 0, even if the file lists
    only the wet ones. A step that was not measured, or whose value the quality rules exclude, is null.
    Ready-made maxima and peaks have a row each, with `duration_min`, `water_year` and what else is known.
    What was assumed, set aside or flagged is logged as warnings, by the logger "oued".

    file: the path of a table, a workbook, an archive, or an agency's or a logger's file.
    options: what the file does not say of itself. They are the keys of `[[sources]]` in docs/settings.md,
        such as `variable`, `unit` (that of the file), `station`, `column`, `timezone` and `wet_only`.

    >>> rain = read("daily.csv", station="batna", variable="rain", unit="mm")
    >>> rain.columns
    ['station_id', 'variable', 'starts_at', 'value']
    """
    check_options(read, options)
    found = read_file(source_file(file, options))
    if not (found.channels or found.maxima):
        remedy = "A list of stations is for `stations`, or for a project." if found.stations else ""
        raise OuedError("the file holds no values", remedy, path=found.file.name)
    with run_on_record(found, Settings(), FRAME_TABLES, with_maxima=False).connection as connection:
        notes = record_notes(connection, with_years=False)
        if any(part.thresholds for part in found.maxima):
            notes.append("A frame cannot hold the file's perception thresholds: give `fit` the file itself.")
        for note in notes:
            log.warning("Note: %s: %s", printable(found.file.name), printable(note))
        return accepted_frame(connection)


def record_notes(connection: Connection, *, with_years: bool = True, station: str | None = None) -> list[str]:
    """What the commands say of a record: flags, rows set aside, assumptions, and the years left out."""
    *of_reading, of_years = RECORD_REMARKS
    notes = [text for query in of_reading for (text,) in rows(connection, query)]
    if with_years:
        notes += [text for place, text in rows(connection, of_years) if place in (None, station)]
    return [in_keywords(note) for note in dict.fromkeys(notes) if note]


def is_file(data: object) -> bool:
    return isinstance(data, str | PathLike)


def record_in(data: Any, options: Mapping[str, Any]) -> ReadFile | None:
    """None for plain values. `station` and `variable` select in a frame, or name what it does not."""
    if is_file(data):
        return read_file(source_file(data, options))
    if of_files := [name for name in options if name not in ("station", "variable", "allow_negative")]:
        raise OuedError(f"{listing(of_files)}: only a file takes this", "Give it to `read`, or leave it out.")
    frame = _dated(data)
    return None if frame is None else read_frame(frame, source_file("the frame", options))


def _dated(data: Any) -> pl.DataFrame | None:
    if isinstance(data, pl.LazyFrame):
        data = data.collect()
    if {"starts_at", "value"} <= set(getattr(data, "columns", ())):
        return data if isinstance(data, pl.DataFrame) else pl.from_pandas(data)
    # Fitting each day of a pandas series as if it were a year's maximum would give nonsense in silence.
    years = getattr(getattr(data, "index", None), "year", None)
    if years is not None and len(years) > _MOST_VALUES_A_YEAR * years.nunique() and data.size == len(years):
        return pl.from_pandas(data.squeeze().rename_axis("starts_at").rename("value").reset_index())
    return None

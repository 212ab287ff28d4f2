"""Habits of rain tables that would pass for more rain, or for less."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Remarks, Track
from oued.warehouse.readers.tables.words import plain
from oued.warehouse.settings.source import Source

_VALUE = pl.col("value")
_HOUR_US = 3_600_000_000


def allowed_for(track: Track, header_line: int | None, source: Source, remarks: Remarks) -> Track:
    values = track.rows["value"].drop_nulls()
    wet = values.filter(values > 0)
    if len(wet) > 0.5 * len(values):
        _check_running_total(track, wet, header_line, remarks)
    if _starts_again_each_day(track.rows):
        raise _running_total(track, "falls at one time of day alone", header_line)
    if len(values) - len(wet) > 2 or wet.is_empty() or source.tip:
        return track
    if wet.n_unique() == 1 and source.wet_only is not False and _has_tips_at_once(track.rows["stamp"]):
        remarks.note(f"Each row was read as a tip of {wet[0]:g}, and the steps without one as dry.")
        return replace(track, rows=_added_up(track.rows), wet_only=True)
    if len(wet) == len(values) and _has_holes_throughout(track.rows["value"]):
        if source.wet_only:
            return replace(track, rows=track.rows.drop_nulls("value"))
        remarks.note("No step is 0. Empty cells were read as missing; if they were dry, give --wet-only.")
    return track


def _check_running_total(track: Track, wet: pl.Series, header_line: int | None, remarks: Remarks) -> None:
    rises, falls = (int(count.sum()) for count in (wet.diff() > 0, wet.diff() < 0))
    if rises < 10 * max(1, falls):
        return
    is_uneven = track.rows["stamp"].diff().n_unique() > 8
    if rises < 0.7 * len(wet) or (is_uneven and not falls) or "cum" in plain(track.column_name):
        raise _running_total(track, "hardly ever falls", header_line)
    if not falls:
        remarks.note(f"'{track.column_name}' never falls. If it is a running total, give its differences.")


def may_start_again(rows: pl.DataFrame) -> bool:
    """Whether rain by the hour or finer has yet to fall off at several times of day."""
    at_us = rows["stamp"].to_numpy().view(np.int64)
    spacings = np.diff(at_us[:100])
    if 2 * ((spacings > 0) & (spacings <= 3 * _HOUR_US)).sum() <= len(spacings):
        return False
    for count in (10_000, rows.height):
        if len(falls := _falls(rows["value"].head(count).to_numpy())[:100]) == 100:
            break
    hours = at_us[falls] // _HOUR_US % 24
    # Summer time makes two hours of one.
    return bool(np.sort(np.bincount(hours))[-2:].sum() >= 0.95 * len(hours))


def _falls(values: NDArray[np.float64]) -> NDArray[np.intp]:
    lower = 1 + np.flatnonzero(values[1:] < values[:-1])
    return lower[values[lower] >= 0]


def _starts_again_each_day(rows: pl.DataFrame) -> bool:
    """A weather station's "rain today" grows, stays, and drops at midnight or at the observer's hour."""
    if not may_start_again(rows):
        return False
    values = rows["value"].to_numpy()
    hours = rows["stamp"].to_numpy().view(np.int64) // _HOUR_US
    changes, falls = np.where(values[:-1] > 0, np.diff(values), np.nan), hours[_falls(values)]
    # A design storm falls within one day, and days spread over their hours rise only when they fall.
    rises = np.isin(hours[1:][changes > 0] % 24, falls % 24, invert=True).sum()
    return bool(len(np.unique(falls // 24)) >= 3 and rises >= 3 and (changes == 0).sum() > 2 * len(falls))


def _running_total(track: Track, sign: str, header_line: int | None) -> OuedError:
    return OuedError(
        f"'{track.column_name}' {sign}, so it is a running total",
        "Give the rain of each step: subtract from each row the one before.",
        line=header_line,
    )


def _has_tips_at_once(stamps: pl.Series) -> bool:
    """Stamps that repeat, and are otherwise uneven."""
    spacings = stamps.to_physical().diff().drop_nulls()
    return (spacings == 0).any() and spacings.n_unique() > 3


def _added_up(rows: pl.DataFrame) -> pl.DataFrame:
    total = pl.when(_VALUE.null_count() == 0).then(_VALUE.sum())
    runs = rows.group_by(run=pl.col("stamp").rle_id(), maintain_order=True)
    return runs.agg(pl.exclude("value").first(), total.alias("value")).drop("run")


def _has_holes_throughout(values: pl.Series) -> bool:
    is_empty = values.is_null()
    return is_empty.sum() > 0.4 * len(values) and is_empty.rle_id().n_unique() > 5

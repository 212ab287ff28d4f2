"""Habits of rain tables that would pass for more rain, or for less."""

from dataclasses import replace

import polars as pl

from oued.warehouse.readers.model import Remarks, Track
from oued.warehouse.settings.source import Source

_VALUE = pl.col("value")


def allowed_for(track: Track, source: Source, remarks: Remarks) -> Track:
    if not (source.step or source.wet_only or track.step) and _is_read_less_often(track.rows):
        remarks.note(f"'{track.column_name}' is given in some rows alone, and was read at their own step.")
        track = replace(track, rows=track.rows.drop_nulls("value"))
    values = track.rows["value"].drop_nulls()
    wet = values.filter(values > 0)
    if len(values) - len(wet) > 2 or wet.is_empty() or source.tip:
        return track
    if len(wet) > 10 and (wet.diff() > 0).sum() == len(wet) - 1:
        remarks.note(f"'{track.column_name}' never falls. If it is a running total, give --running-total.")
    if wet.n_unique() == 1 and source.layout.wet_only is not False and _has_tips_at_once(track.rows["stamp"]):
        remarks.note(f"Each row was read as a tip of {wet[0]:g}, and the steps without one as dry.")
        return replace(track, rows=_added_up(track.rows), wet_only=True)
    if len(wet) == len(values) and _has_holes_throughout(track.rows["value"]):
        if source.wet_only:
            return replace(track, rows=track.rows.drop_nulls("value"))
        remarks.note("No step is 0. Empty cells were read as missing; if they were dry, give --wet-only.")
    return track


def _is_read_less_often(rows: pl.DataFrame) -> bool:
    """Beside hourly temperatures, rain at every sixth hour is the total of six."""
    if not 20 <= rows["value"].count() <= 0.55 * rows.height:
        return False
    every, own = (each["stamp"].diff().abs().drop_nulls() for each in (rows, rows.drop_nulls("value")))
    usual = own.mode().min()
    is_regular = (own == usual).mean() > 0.8 and (own < usual).mean() < 0.01  # type: ignore[operator]
    return bool(is_regular and (every < usual).mean() > 0.8)  # type: ignore[operator]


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

"""From a track, as stamped in a file, to channels: one value a step, and the periods covered."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from oued.warehouse.errors import MisfitError, OuedError
from oued.warehouse.readers.model import Remarks, Track
from oued.warehouse.readers.records.coverage import coverage_of
from oued.warehouse.readers.records.missing import blank_missing_codes
from oued.warehouse.readers.records.spacing import (
    is_daily_or_coarser,
    is_to_the_minute,
    is_wet_only,
    length_min,
    split_by_step,
)
from oued.warehouse.readers.records.stamps import (
    on_grid,
    to_fixed_offset,
    to_local_days,
    to_step_starts,
    with_closing_midnights,
)
from oued.warehouse.readers.records.value_units import with_unit
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY, Step, parse_step
from oued.warehouse.units import VARIABLES, Unit

_VALUE = pl.col("value")


@dataclass(frozen=True)
class Channel:
    """`readings` has `line`, `starts_at` and `value` in `unit`; `coverage` has `starts_at` and `ends_at`.

    `flags` has `line`, `starts_at`, `severity` and `detail`, where the file has any.
    """

    station_id: str
    variable: str
    column_name: str
    step: Step
    unit: Unit
    utc_offset_min: int | None
    omits_dry: bool
    readings: pl.DataFrame
    coverage: pl.DataFrame
    row_count: int
    flags: pl.DataFrame | None


def channels_of(track: Track, source: Source, remarks: Remarks) -> Iterator[Channel]:
    """One channel for each step that the track has; none if it has no value."""
    rows = blank_missing_codes(track.rows, track.variable, source, remarks)
    if rows["value"].null_count() == rows.height:
        return
    rows, unit = with_unit(rows, track, source, remarks)
    rows = with_closing_midnights(rows, remarks)
    if rows["stamp"][0] > rows["stamp"][-1]:
        rows = rows.reverse()
    step = parse_step(source.step) if source.step else track.step
    expected = parse_step(source.layout.step) if source.layout.step and track.is_from_table else None
    if step and expected and step != expected:
        raise MisfitError(f"its step is {step.name}, and not {expected.name}")
    is_tips = bool(source.tip) or track.counts_tips
    wet_only = _is_wet_only(rows, track, source, remarks, is_tips)
    # Tips, and the depths of wet minutes, are instants: those that share a step add up.
    are_instants = wet_only and (is_tips or (not unit.seconds_power and is_to_the_minute(rows["stamp"])))
    if not wet_only:
        _refuse_seconds(rows["stamp"])
    if step and source.step and step != track.step and not are_instants:
        _check_given_step(rows["stamp"], step, wet_only, remarks)
    offset_min = None
    known = step or expected
    if known.is_subdaily if known else not is_daily_or_coarser(rows["stamp"]):
        rows, offset_min = to_fixed_offset(rows, source.timezone or track.timezone, wet_only, remarks)
    else:
        rows = to_local_days(rows, source.timezone, track.timezone, remarks)
    for part_step, part in split_by_step(rows, step, wet_only, remarks, expected):
        adds_up = are_instants or (wet_only and part_step.minutes == 1)
        stamp = _stamp(track, source, remarks)
        remarks.settle(step=part_step.name, stamp=stamp if part_step.is_subdaily else None)
        if part_step.is_subdaily and not adds_up:
            part = on_grid(part, part_step, stamp, VARIABLES[track.variable].is_total, remarks)
        part = to_step_starts(part, part_step, stamp, adds_up)
        row_count, flags = part.height, _flags(part)
        part = _summed(part) if adds_up else _without_repeats(part, track.column_name, remarks)
        part, coverage = coverage_of(part, part_step, wet_only, source, remarks)
        if part_step.is_subdaily and not wet_only and coverage.height > max(20, 0.3 * row_count):
            remarks.note(
                f"The values are unevenly spaced. Each stands for one step of {part_step.name}, and the time "
                "between them is missing: prefer an export at a fixed step."
            )
        may_omit_dry = track.variable == "rain" and part_step == DAY and source.wet_only is None
        if may_omit_dry and not wet_only and coverage.height > 10 and not (part["value"] == 0).any():
            remarks.note(
                "No day is 0. The absent ones were taken as missing; if they were dry, give --wet-only."
            )
        omits_dry = track.variable == "rain" and part_step.is_subdaily
        if wet_only and not omits_dry:
            part = _with_dry_steps(part, coverage, part_step)
        if coverage.height:
            readings = part.filter(_VALUE != 0 if omits_dry else _VALUE.is_not_null())
            yield Channel(
                track.station_id,
                track.variable,
                track.column_name,
                part_step,
                unit,
                offset_min if part_step.is_subdaily else None,
                omits_dry,
                readings.select("line", "starts_at", "value"),
                coverage,
                row_count,
                flags,
            )


def _stamp(track: Track, source: Source, remarks: Remarks) -> Literal["start", "end"]:
    """March 1971 and 1972 name their periods, whereas 1 April may start a month or end one."""
    if track.step is None or track.step.minutes:
        return source.stamp or track.stamp
    if source.stamp == "end":
        remarks.note(f"--stamp has no effect, since the file names each {track.step.name}.")
    return "start"


def _refuse_seconds(stamps: pl.Series) -> None:
    """Rows of one minute would pass for repeats, and count once."""
    first = stamps.head(1000).to_numpy()
    spacings_s = np.abs(np.diff(first)) // np.timedelta64(1, "s")
    if ((spacings_s >= 1) & (spacings_s <= 45)).sum() > max(3, 0.5 * len(first)):
        raise OuedError(
            "most rows are under a minute apart, and a minute is the finest step",
            "Export it by the minute. If this is rain and no row was lost, --wet-only adds the rows up.",
        )


def _check_given_step(stamps: pl.Series, step: Step, wet_only: bool, remarks: Remarks) -> None:
    """`--step` says what the step is. Taken as a wish for longer steps, it would drop most of the rain."""
    spacings_min = stamps.unique().sort().diff().drop_nulls().dt.total_seconds() / 60
    if len(spacings_min) < 3:
        return
    step_min = length_min(step)
    if (spacings_min < 0.6 * step_min).sum() > 0.5 * len(spacings_min):
        raise OuedError(
            f"most rows are closer together than the step that was given, {step.name}",
            "Correct --step, or leave it out: hours, days, months and years are derived after loading.",
        )
    if not wet_only and (spacings_min > 1.5 * step_min).all():
        remarks.note(
            f"No two rows are one step ({step.name}) apart, so most steps are missing. Check --step."
        )


def _flags(rows: pl.DataFrame) -> pl.DataFrame | None:
    if "flag" not in rows.columns:
        return None
    flagged = rows.drop_nulls("flag").unique(["starts_at", "flag"], keep="first", maintain_order=True)
    return flagged.select(pl.col("line").cast(pl.Int32), "starts_at", "severity", detail="flag")


def _is_wet_only(rows: pl.DataFrame, track: Track, source: Source, remarks: Remarks, is_tips: bool) -> bool:
    if track.variable != "rain":
        return False
    stated = track.wet_only if source.wet_only is None else source.wet_only
    if stated is not None:
        return stated
    settled = source.layout.wet_only if track.is_from_table else None
    wet_only = is_wet_only(rows, is_tips) if settled is None else settled
    remarks.settle(wet_only=wet_only)
    if wet_only:
        remarks.note(
            "Only wet steps are listed, so the others were taken as dry. Name any outage with --gap."
        )
    return wet_only


def sums_by_step(
    starts: NDArray[np.int64], values: NDArray[np.float64]
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The first row of each step, and its total. Rows come in time order."""
    firsts = np.flatnonzero(np.diff(starts, prepend=starts[:1] - 1))
    lowest = np.fmin.reduceat(values, firsts)
    # A missing or negative entry must not hide in the sum of its step.
    return firsts, np.where(lowest < 0, lowest, np.add.reduceat(values, firsts))


def _summed(rows: pl.DataFrame) -> pl.DataFrame:
    starts = rows["starts_at"]
    firsts, totals = sums_by_step(starts.to_numpy().view(np.int64), rows["value"].cast(pl.Float64).to_numpy())
    columns = [
        starts.gather(firsts),
        pl.Series("line", np.minimum.reduceat(rows["line"].to_numpy(), firsts)),
        pl.Series("value", totals, nan_to_null=True),
    ]
    if "run_steps" in rows.columns:
        runs = rows["run_steps"].fill_null(1).to_numpy()
        columns.append(pl.Series("run_steps", np.maximum.reduceat(runs, firsts)))
    return pl.DataFrame(columns)


def _without_repeats(rows: pl.DataFrame, column_name: str, remarks: Remarks) -> pl.DataFrame:
    """One row a step. Rows that agree count once; rows that disagree leave the step missing."""
    if not (np.diff(rows["starts_at"].to_numpy().view(np.int64)) == 0).any():
        return rows
    disagree = (_VALUE.max() != _VALUE.min()).over("starts_at")
    remarks.reject(
        rows.filter(disagree & _VALUE.is_not_null()),
        pl.format("{} {}", pl.col("starts_at").dt.strftime("%Y-%m-%d %H:%M"), _VALUE),
        "this step is given more than once, with different values (if the clock changes, give --timezone)",
        column_name,
    )
    remarks.note("Some steps are given more than once. Where the values agree, they count once.")
    return (
        rows.with_columns(pl.when(~disagree).then(_VALUE))
        .sort("starts_at", _VALUE.is_null(), "line")
        .filter(pl.col("starts_at").is_first_distinct())
    )


def _with_dry_steps(rows: pl.DataFrame, coverage: pl.DataFrame, step: Step) -> pl.DataFrame:
    """Steps of a day or more always have their row. One that no line gave has line 0."""
    steps = coverage.select(pl.datetime_ranges("starts_at", "ends_at", step.span, closed="left").explode())
    given = rows.select("line", "starts_at", "value")
    return steps.join(given, on="starts_at", how="left").fill_null(0).sort("starts_at")

"""Rain that is given as a running total: telling it, and taking its differences."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from oued.warehouse.readers.model import Remarks, Track
from oued.warehouse.readers.records.spacing import is_daily_or_coarser
from oued.warehouse.readers.tables.headers.vocabulary import plain

_HOUR_US = 3_600_000_000
# A fall to under this share of the total is a reset; a lesser one is evaporation or noise.
_RESET_SHARE = 0.5
_SCHEDULES = ("1y", "1mo", "1w", "1d", "1h")


def sign_of_a_total(track: Track) -> str | None:
    """From one wet step to the next, rain falls off as often as it grows. A total grows or stays."""
    rows = track.rows.drop_nulls("value") if track.rows["value"].has_nulls() else track.rows
    if rows.height < 3:
        return None
    values = rows["value"].to_numpy()
    if rows["stamp"][0] > rows["stamp"][-1]:
        values, rows = values[::-1], rows.reverse()
    is_wet = values[:-1] > 0
    before, after = values[:-1][is_wet], values[1:][is_wet]
    rises, stays, resets = (
        int(np.count_nonzero(each)) for each in (after > before, after == before, after <= 0)
    )
    falls = len(before) - rises - stays - resets
    if rises >= 10 * max(1, falls + resets) and len(before) > 0.5 * len(values):
        is_uneven = rows["stamp"].diff().n_unique() > 8
        if (
            rises < 0.7 * len(before)
            or (is_uneven and not falls + resets)
            or "cum" in plain(track.column_name)
        ):
            return "hardly ever falls"
    is_one_way = rises > 2.5 * falls and rises - falls > 3.5 * (rises + falls) ** 0.5
    # Year to date, by the month, seldom stays; but unlike a ramp it grows by uneven amounts.
    is_ragged = (
        rises > 6 * (falls + resets) > 12 and len(np.unique((after - before)[after > before].round(6))) > 20
    )
    if is_one_way and (stays > falls + resets or is_ragged):
        return "grows or stays, and hardly falls but to start again"
    if stays > 2 * (falls + resets) and rises >= 3 and _falls_at_one_hour(values, rows["stamp"]):
        return "falls at one time of day alone"
    # A weighing gauge's total wavers, but by little beside what it holds.
    wavers = (
        len(before) > 500 and np.abs(after - before).sum() < 0.02 * before.sum() and stays < 0.8 * len(before)
    )
    return "changes by little from step to step, and is seldom 0" if wavers and is_wet.mean() > 0.8 else None


def _falls_at_one_hour(values: NDArray[np.float64], stamps: pl.Series) -> bool:
    """A weather station's "rain today" drops at midnight or at the observer's hour."""
    if is_daily_or_coarser(stamps):
        return False
    hours, changes = stamps.to_numpy().view(np.int64)[1:] // _HOUR_US, np.diff(values)
    falls, rises = hours[changes < 0], hours[(changes > 0) & (values[:-1] > 0)]
    # Summer time makes two hours of one. Days spread over their hours rise only when they fall.
    is_at_one_hour = np.sort(np.bincount(falls % 24))[-2:].sum() >= 0.95 * len(falls)
    return bool(
        is_at_one_hour
        and len(np.unique(falls // 24)) >= 3
        and np.isin(rises % 24, falls % 24, invert=True).sum() >= 3
    )


def differences(track: Track, remarks: Remarks) -> Track:
    """The rain of each step. What a dip gives back is not rain, and rain across a gap belongs to no step."""
    rows = track.rows.sort("stamp", maintain_order=True)
    total, measured = pl.col("value"), rows.with_row_index("at").drop_nulls("value")
    is_reset = (total < _RESET_SHARE * total.shift()).fill_null(False)
    period = _periods(measured.with_columns(is_reset=is_reset, falls=total < total.shift()))
    if period is not None:
        is_reset = (period != period.shift()).fill_null(False)
    highest = total.cum_max().over("run")
    usual = measured["stamp"].diff().median()
    rain = measured.with_columns(is_reset=is_reset, run=is_reset.cum_sum()).with_columns(highest=highest)
    depth = pl.when("is_reset").then(total).otherwise(pl.col("highest").diff()).round(9)
    follows_a_gap = pl.col("at").diff() > 1
    if usual is not None and not track.counts_tips and (measured["stamp"].diff() == usual).mean() > 0.5:  # type: ignore[operator]
        follows_a_gap |= pl.col("stamp").diff() > 1.5 * pl.lit(usual)
    rain = rain.with_columns(depth=depth, is_spread=follows_a_gap.fill_null(False) & (depth > 0))
    remarks.reject(
        rain.filter("is_spread"), pl.col("depth"), "it fell at some time during a gap", track.column_name
    )
    first = pl.when(total == 0).then(0.0)
    depths = rain.select(pl.when(~pl.col("is_spread")).then(pl.coalesce("depth", first))).to_series()
    remarks.note(
        f"'{track.column_name}' was read as a running total, with {rain['is_reset'].sum():,} reset(s)."
    )
    values = pl.Series("value", [None], pl.Float64).new_from_index(0, rows.height).scatter(rain["at"], depths)
    # A total is that of the time up to its stamp. A day's row gives the total at the end of that day.
    stamp = track.stamp if is_daily_or_coarser(rows["stamp"]) else "end"
    return replace(track, rows=rows.with_columns(values), stamp=stamp)


def _periods(rows: pl.DataFrame) -> pl.Expr | None:
    """The periods at whose start the total is reset. A wet first step then hides no reset."""
    resets = rows.filter("is_reset")
    if resets.height < 3:
        return None
    stamp = pl.col("stamp")
    # The first stamp after a reset gives the time of day, the day of the week or the month at which periods
    # start.
    for span in _SCHEDULES:
        if span == "1y":
            start = f"{resets['stamp'].dt.month().mode().min() - 1}mo"  # type: ignore[operator]
        else:
            start = (
                f"{(resets['stamp'] - resets['stamp'].dt.truncate(span)).dt.total_seconds().mode().min()}s"  # type: ignore[str-bytes-safe]
            )
        period = stamp.dt.offset_by(f"-{start}").dt.truncate(span)
        marked = rows.with_columns(
            is_first=(period != period.shift()).fill_null(False), was_wet=pl.col("value").shift() > 0
        )
        explained = marked.filter("is_reset")["is_first"].mean()
        falling = marked.filter("is_first", "was_wet")["falls"].mean()
        if explained == 1 and falling is not None and falling > 0.6:  # type: ignore[operator]
            return period
    return None

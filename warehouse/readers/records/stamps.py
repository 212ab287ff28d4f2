"""From the stamps of a file to the starts of steps, in one fixed offset."""

from typing import Literal

import numpy as np
import polars as pl

from oued.warehouse.clocks import fixed_offset_min, standard_offset_min
from oued.warehouse.readers.model import Remarks
from oued.warehouse.steps import Step

LOCAL_DAYS = "Each day has the date that its stamp has in the zone that was given."
_STAMP = pl.col("stamp")
_AS_TEXT = _STAMP.dt.strftime("%Y-%m-%d %H:%M:%S")


def with_closing_midnights(rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    """Some files write 24:00 as 00:00, under the date of the day that it closes."""
    at_us = rows["stamp"].to_numpy().view(np.int64)
    if not (at_us[1:] < at_us[:-1]).any():
        return rows
    day_after = _STAMP + pl.duration(days=1)
    is_midnight = (_STAMP.dt.truncate("1d") == _STAMP) & _STAMP.shift(1).is_not_null()
    closes = (
        is_midnight
        & _STAMP.shift(1).is_between(_STAMP, day_after, closed="none")
        & (_STAMP.shift(1) > _STAMP.shift(2)).fill_null(False)
        & (_STAMP.shift(-1) > day_after).fill_null(True)
    ).fill_null(False)
    if not rows.select(closes.sum() > 0.5 * is_midnight.sum()).item():
        return rows
    remarks.note(
        "00:00 comes last in its day, and was read as 24:00. If stamps end their step, give --stamp end."
    )
    return rows.with_columns(stamp=pl.when(closes).then(day_after).otherwise(_STAMP))


def to_fixed_offset(
    rows: pl.DataFrame, timezone: str | None, stamps_repeat: bool, remarks: Remarks
) -> tuple[pl.DataFrame, int | None]:
    """The rows with summer time taken out, and their offset from UTC if anything states it."""
    offset_min = standard_offset_min(timezone, rows["stamp"][-1].year) if timezone else None
    if "offset_min" in rows.columns and rows["offset_min"].count():
        if offset_min is None:
            offset_min = rows.select(pl.col("offset_min").min()).item()
        shift = pl.duration(minutes=offset_min - pl.col("offset_min").fill_null(offset_min))
        return rows.with_columns(_STAMP + shift), offset_min
    if timezone is None and not stamps_repeat and _repeats_an_autumn_hour(rows["stamp"]):
        remarks.note(
            "An hour comes twice on an autumn Sunday, so the clock has summer time. It was not taken out: "
            "give --timezone, as in Europe/Paris."
        )
    if timezone is None or fixed_offset_min(timezone) is not None:
        return rows, offset_min
    # When the clock goes back, the second pass through the hour is known by the file's order.
    latest = _STAMP.cum_max().shift()
    is_second_pass = (latest > _STAMP) if stamps_repeat else (latest >= _STAMP)
    which = pl.when(is_second_pass).then(pl.lit("latest")).otherwise(pl.lit("earliest"))
    civil = _STAMP.dt.replace_time_zone(timezone, ambiguous=which, non_existent="null")
    rows = rows.with_columns(utc=civil.dt.convert_time_zone("UTC").dt.replace_time_zone(None))
    skipped = rows.filter(pl.col("utc").is_null() & pl.col("value").is_not_null())
    remarks.reject(skipped, _AS_TEXT, f"the clocks of {timezone} skipped this time")
    fixed = pl.col("utc") + pl.duration(minutes=offset_min)
    return rows.drop_nulls("utc").with_columns(stamp=fixed).drop("utc"), offset_min


def to_local_days(
    rows: pl.DataFrame, timezone: str | None, own_timezone: str | None, remarks: Remarks
) -> pl.DataFrame:
    """Databases write a local midnight in UTC, as 23:00 on the day before."""
    own_offset_min = fixed_offset_min(own_timezone) if own_timezone else None
    offsets = rows["offset_min"] if "offset_min" in rows.columns else pl.Series([own_offset_min])
    if offsets.null_count() or ((hours := rows["stamp"].dt.hour()) < 12).any():
        return rows
    if timezone is None:
        if (offsets == 0).all() and (hours > 12).all():
            remarks.note(
                "The stamps are late in the day in UTC, and kept their date. If they are local midnights, "
                "give --timezone."
            )
        return rows
    remarks.note(LOCAL_DAYS)
    utc = _STAMP - pl.duration(minutes=pl.lit(offsets))
    if (offset_min := fixed_offset_min(timezone)) is not None:
        return rows.with_columns(stamp=utc + pl.duration(minutes=offset_min))
    return rows.with_columns(stamp=utc.dt.convert_time_zone(timezone).dt.replace_time_zone(None))


def _repeats_an_autumn_hour(stamps: pl.Series) -> bool:
    at_us = stamps.to_numpy().view(np.int64)
    if not len(goes_back := 1 + np.flatnonzero(at_us[1:] <= at_us[:-1])):
        return False
    again = stamps.gather(goes_back)
    at_night = (again.dt.weekday() == 7) & (again.dt.hour() <= 3) & again.dt.month().is_in([3, 4, 9, 10, 11])
    return at_night.all()


def to_step_starts(
    rows: pl.DataFrame, step: Step, stamp: Literal["start", "end"], are_instants: bool
) -> pl.DataFrame:
    """The rows in time order, with `starts_at`.

    Tips are instants, and fall in whichever step holds them. A day is named by the date on which it starts.
    """
    back = f"-{step.span}"
    if step.minutes is None:
        # 31 January and 1 February both end January.
        start = (_STAMP.dt.offset_by("-1d") if stamp == "end" else _STAMP).dt.truncate(step.span)
    elif are_instants:
        start = (_STAMP.dt.offset_by("-1us") if stamp == "end" else _STAMP).dt.truncate(step.span)
    elif not step.is_subdaily:
        # 23:59 ends the day that it is in; 07:00 and midnight end the day before.
        start = (_STAMP.dt.offset_by("-20h") if stamp == "end" else _STAMP).dt.truncate(step.span)
    else:
        # Likewise 10:59 ends the hour that it is in.
        next_minutes = rows["stamp"].head(1).dt.epoch("s") // 60 + 1
        is_last_minute = step.minutes >= 5 and (next_minutes % step.minutes == 0).all()
        end = _STAMP.dt.offset_by("1m") if is_last_minute else _STAMP
        start = end.dt.offset_by(back) if stamp == "end" else _STAMP
    rows = rows.with_columns(starts_at=start).drop("stamp")
    return rows if rows["starts_at"].is_sorted() else rows.sort("starts_at", maintain_order=True)


def on_grid(
    rows: pl.DataFrame, step: Step, stamp: Literal["start", "end"], is_total: bool, remarks: Remarks
) -> pl.DataFrame:
    """Rows off the step's grid are set aside. A total that lacks their share is missing too."""
    step_us = (step.minutes or 0) * 60_000_000
    if (rows["stamp"].to_physical() % step_us == 0).all():
        return rows
    # Spreadsheets turn 00:05 into 00:04:59.999.
    rows = rows.with_columns(_STAMP.dt.round("1m"))
    at_us = rows["stamp"].to_physical()
    past_us = (at_us - (at_us % step_us).mode().sort()[0]) % step_us
    stray = rows.filter(past_us > 0).drop_nulls("value")
    remarks.reject(
        stray, _AS_TEXT, f"the time is off the grid of {step.minutes} minutes that the others are on"
    )
    if is_total:
        owners_us = (at_us - past_us + step_us * (stamp == "end")).filter((past_us > 0) & (rows["value"] > 0))
        is_part = at_us.is_in(owners_us.implode())
        reason = "rows off the grid hold some of this step's total"
        remarks.reject(rows.filter(is_part).drop_nulls("value"), _AS_TEXT, reason)
        rows = rows.with_columns(pl.when(~is_part).then("value"))
    return rows.filter(past_us == 0)

"""The periods in which a channel was measured. Missing is never zero."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

from oued.warehouse.readers.model import Remarks
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import Step

_START, _END = pl.col("starts_at"), pl.col("ends_at")
_PERIODS = pl.Schema({"starts_at": pl.Datetime("us"), "ends_at": pl.Datetime("us")})


def coverage_of(
    rows: pl.DataFrame, step: Step, wet_only: bool, source: Source, remarks: Remarks
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows that lie outside the declared gaps, and the periods covered. Rows come in time order."""
    if not step.minutes:
        steps = rows.with_columns(ends_at=_START.dt.offset_by(step.span))
    else:
        counts = rows["run_steps"].fill_null(1).to_numpy() if "run_steps" in rows.columns else 1
        ends = rows["starts_at"].to_numpy() + np.timedelta64(step.minutes, "m") * counts
        steps = rows.hstack([pl.Series("ends_at", ends)])
    if steps.is_empty():
        return rows, pl.DataFrame(schema=_PERIODS)
    origin = steps["starts_at"][0]
    holes = [_widened(gap, step, origin) for gap in source.gaps]
    if source.covers:
        first, last = _widened(source.covers, step, origin)
        holes += [(datetime.min, first), (last, datetime.max)]
    declared = pl.DataFrame(holes, _PERIODS, orient="row")
    kept = steps
    for start, end in holes:
        is_inside = _START.is_between(start, end, closed="left")
        measured = kept.filter(is_inside & (pl.col("value") != 0))
        remarks.reject(measured, pl.col("value"), "it lies in a period declared as not measured")
        kept = kept.filter(~is_inside)
    if not wet_only:
        periods = _unbroken(steps.drop_nulls("value") if steps["value"].has_nulls() else steps)
        if not holes:
            return kept, periods
        span = _span(periods)
        return kept, _without(span, pl.concat([declared, _without(span, periods)]))
    span = pl.DataFrame([(first, last)], _PERIODS, orient="row") if source.covers else _span(kept)
    missing = steps.filter(pl.col("value").is_null()).select(_START, _END)
    return kept, _without(span, pl.concat([declared, missing, _long_silences(kept, span, source, remarks)]))


def _span(periods: pl.DataFrame) -> pl.DataFrame:
    return periods.select(_START.min(), _END.max()).drop_nulls()


def _widened(period: tuple[datetime, datetime], step: Step, origin: datetime) -> tuple[datetime, datetime]:
    """A period stretched to whole steps of the grid that `origin` is on."""
    floor = pl.Series([origin]).dt.truncate(step.span)[0]
    phase = origin - floor
    ends = pl.Series([period[0] - phase, period[1] - phase - timedelta(microseconds=1)]).dt.truncate(
        step.span
    )
    return ends[0] + phase, ends.dt.offset_by(step.span)[1] + phase


def _unbroken(steps: pl.DataFrame) -> pl.DataFrame:
    starts, ends = steps["starts_at"].to_numpy(), steps["ends_at"].to_numpy()
    is_first = np.ones(len(starts), bool)
    is_first[1:] = starts[1:] != ends[:-1]
    return pl.DataFrame({"starts_at": starts[is_first], "ends_at": ends[np.roll(is_first, -1)]})


def _long_silences(steps: pl.DataFrame, span: pl.DataFrame, source: Source, remarks: Remarks) -> pl.DataFrame:
    """A dead gauge and a drought look alike. Taking the drought would feed false zeros to the laws."""
    silences = pl.DataFrame(
        {
            "starts_at": pl.concat([span["starts_at"], steps["ends_at"]]),
            "ends_at": pl.concat([steps["starts_at"], span["ends_at"]]),
        }
    ).filter(timedelta(days=source.longest_dry_days) < _END - _START)
    if silences.height:
        remarks.note(
            f"{silences.height} silence(s) of over {source.longest_dry_days} days, the first from "
            f"{silences['starts_at'][0]:%Y-%m-%d}, were taken as outages. If they were dry, raise "
            "--longest-dry-days."
        )
    return silences


def _without(span: pl.DataFrame, holes: pl.DataFrame) -> pl.DataFrame:
    """What is left of one period between holes, which may overlap."""
    if span.is_empty():
        return span
    first, last = span.row(0)
    holes = holes.sort("starts_at")
    return (
        pl.DataFrame(
            {
                "starts_at": pl.concat([span["starts_at"], holes["ends_at"].cum_max()]).clip(
                    lower_bound=first
                ),
                "ends_at": pl.concat([holes["starts_at"], span["ends_at"]]).clip(upper_bound=last),
            }
        )
    ).filter(_START < _END)

"""The low flows of a daily record, by the same definitions as the warehouse's views. NaN is a missing day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats, floats, instants
from oued.analytics.hydrology.flow_records import as_record, runs_of
from oued.analytics.result import Result
from oued.analytics.units import HM3_PER_M3_S_DAY, water_years

Days = NDArray[np.datetime64]

_SAME_DROUGHT_DAYS = 90


@dataclass(frozen=True, eq=False)
class AnnualLows(Result):
    """Each year's lowest mean flow, and the `last_day` of its window. Give `sample` to `fit_low_flows`.

    A year is named by the one in which it ends.
    """

    water_year: NDArray[np.int64]
    value: Floats
    last_day: Days
    is_usable: NDArray[np.bool_]

    @property
    def is_fitted(self) -> NDArray[np.bool_]:
        """Usable, or dry whatever its gaps hide: not the last year, and at or under the usable ones' median.

        Gauges often fail in droughts, and a law fitted without those years is too high.
        """
        if not self.is_usable.any():
            return self.is_usable
        is_dry = self.value <= np.median(self.value[self.is_usable])
        return np.asarray(self.is_usable | (is_dry & (self.water_year < self.water_year[-1])))

    @property
    def sample(self) -> Floats:
        """The minima to give to `fit_low_flows`."""
        return self.value[self.is_fitted]

    @property
    def notes(self) -> tuple[str, ...]:
        is_fitted = self.is_fitted
        return sample_notes(self.last_day[is_fitted], self.water_year[is_fitted & ~self.is_usable].tolist())


@dataclass(frozen=True)
class LowFlowSpell(Result):
    """A run of `days` under the bound. One that is not complete meets a gap, and may have been longer.

    The days between pooled spells do not count.
    """

    first_day: np.datetime64
    last_day: np.datetime64
    days: int
    deficit_hm3: float
    lowest_m3_s: float
    is_complete: bool


def annual_low_flows(
    dates: ArrayLike,
    flow_m3_s: ArrayLike,
    duration_days: int = 1,
    *,
    year_start: int = 1,
    min_completeness: float = 0.9,
) -> AnnualLows:
    """Each year's lowest mean of a daily record over `duration_days` in a row (VCN10, 7-day low).

    A year is usable if it is over, complete enough, and the flow next to each gap is above its lower
    quartile; above its median, if more than a week is missing.

    dates: the day of each value.
    flow_m3_s: the flow of each step in m³/s, NaN where it is missing.
    duration_days: the length of the window, in days.
    year_start: the month, from 1 to 12, in which years start.
    min_completeness: the share of a year, up to 1, that must be measured.

    >>> days = np.arange("2001-01-01", "2013-01-01", dtype="datetime64[D]")
    >>> flow_m3_s = 3 + 2 * np.cos(np.arange(len(days)) * 2 * np.pi / 365.25) + np.arange(len(days)) / 1e4
    >>> lows = annual_low_flows(days, flow_m3_s, 7)
    >>> lows.value[:3].round(2)
    array([1.02, 1.06, 1.09])
    """
    if not 1 <= duration_days <= 183 or duration_days % 1:
        raise ValueError(f"the duration is a whole number of days, from 1 to 183: got {duration_days}")
    _require_share(min_completeness)
    calendar, record, final_day = _whole_years(dates, flow_m3_s, year_start)
    padded = np.concatenate([np.full(int(duration_days) - 1, np.nan), record])
    means = sliding_window_view(padded, int(duration_days)).mean(axis=1)
    rows = []
    for year, span in _years(calendar, year_start):
        if np.isnan(means[span]).all():
            continue
        flows, lowest = record[span], span.start + np.nanargmin(means[span].round(12))
        is_missing = np.isnan(flows)
        is_border = ~is_missing & (np.convolve(is_missing, [1, 0, 1], "same") > 0)
        is_usable = (
            calendar[span][-1] <= final_day
            and 1 - is_missing.mean() >= min_completeness
            and (flows[is_border] > np.nanquantile(flows, 0.25 if is_missing.sum() <= 7 else 0.5)).all()
        )
        rows.append((year, means[lowest], calendar[lowest], is_usable))
    return _as_lows(rows)


def lowest_months(
    dates: ArrayLike, flow_m3_s: ArrayLike, *, year_start: int = 1, min_completeness: float = 0.9
) -> AnnualLows:
    """Each year's lowest mean of a daily record over a complete calendar month (QMNA).

    A year is usable if the record reaches all its months, it is complete enough, and each incomplete month
    has already carried more water than the lowest, or lies between two that are above the median.

    dates: the day of each value.
    flow_m3_s: the flow of each step in m³/s, NaN where it is missing.
    year_start: the month, from 1 to 12, in which years start.
    min_completeness: the share of a year, up to 1, that must be measured.

    >>> days = np.arange("2001-01-01", "2004-01-01", dtype="datetime64[D]")
    >>> lowest_months(days, 3 + 2 * np.cos(np.arange(len(days)) * 2 * np.pi / 365.25)).water_year.tolist()
    [2001, 2002, 2003]
    """
    _require_share(min_completeness)
    calendar, record, _ = _whole_years(dates, flow_m3_s, year_start)
    months, starts, lengths = np.unique(calendar.astype("M8[M]"), return_index=True, return_counts=True)
    measured = np.add.reduceat((~np.isnan(record)).astype(int), starts)
    at_least = np.add.reduceat(np.nan_to_num(record), starts) / lengths
    first, last = np.flatnonzero(measured)[[0, -1]]
    rows = []
    for year, span in _years(months, year_start):
        is_whole, means = measured[span] == lengths[span], at_least[span]
        if not is_whole.any():
            continue
        lowest = np.where(is_whole, means, np.inf).argmin()
        beside = np.pad(means, 1, constant_values=np.inf)
        is_flanked = np.minimum(beside[:-2], beside[2:]) > np.median(means[is_whole])
        is_usable = (
            first <= span.start
            and span.stop <= last + 1
            and measured[span].sum() / lengths[span].sum() >= min_completeness
            and (is_whole | (means > means[lowest]) | is_flanked).all()
        )
        rows.append((year, means[lowest], (months[span][lowest] + 1).astype("M8[D]") - 1, is_usable))
    return _as_lows(rows)


def flow_duration(flow_m3_s: ArrayLike, exceedance: ArrayLike) -> Floats:
    """The flows reached during these shares of the time: 0.95 gives Q95, and 355 / 365 gives Q355.

    flow_m3_s: the flow of each step in m³/s, NaN where it is missing.
    exceedance: shares of the time, between 0 and 1.

    >>> flow_duration(np.arange(1, 100), [0.5, 0.95]).round()
    array([50.,  6.])
    """
    shares = floats(exceedance)
    if not np.all((shares >= 0) & (shares <= 1)):
        raise ValueError(f"an exceedance is a share from 0 to 1, such as 0.95 or 355 / 365: got {shares}")
    return np.nanquantile(as_record(flow_m3_s, "flow", allows_negative=True), 1 - shares)


def low_flow_spells(
    dates: ArrayLike, flow_m3_s: ArrayLike, bound_m3_s: float | None = None, *, pooling_days: int = 0
) -> tuple[LowFlowSpell, ...]:
    """The runs of days under the bound, Q355 by default; under a bound of 0, those without flow.

    Spells parted by at most `pooling_days` are one. A missing day ends a spell.

    dates: the day of each value.
    flow_m3_s: the flow of each step in m³/s, NaN where it is missing.
    bound_m3_s: the threshold, in m³/s.
    pooling_days: in days.

    >>> days = np.arange("2020-07-01", "2020-07-08", dtype="datetime64[D]")
    >>> [spell] = low_flow_spells(days, [3, 2, 0.5, 0.4, 0.8, 2, 3], 1)
    >>> spell.days
    3
    """
    calendar, record, _ = _whole_years(dates, flow_m3_s, 1)
    bound = float(flow_duration(record, 355 / 365) if bound_m3_s is None else bound_m3_s)
    if not np.isfinite(bound) or pooling_days < 0:
        raise ValueError("the bound is a flow in m³/s, and pooling_days is 0 or more")
    is_under = record < bound if bound else record <= 0
    spans: list[slice] = []
    for span in runs_of(is_under):
        between = record[spans[-1].stop : span.start] if spans else np.array([np.nan])
        if len(between) <= pooling_days and not np.isnan(between).any():
            span = slice(spans.pop().start, span.stop)
        spans.append(span)
    is_known = np.pad(~np.isnan(record), 1)
    return tuple(
        LowFlowSpell(
            calendar[span.start],
            calendar[span.stop - 1],
            int(is_under[span].sum()),
            float((bound - record[span][is_under[span]]).sum() * HM3_PER_M3_S_DAY),
            float(record[span].min()),
            bool(is_known[span.start] and is_known[span.stop + 1]),
        )
        for span in spans
    )


def sample_notes(last_days: ArrayLike, gappy_years: Sequence[int]) -> tuple[str, ...]:
    """From the days of the fitted minima, and those of their years that are not usable."""
    notes = []
    if gappy_years:
        notes.append(
            "fitted despite their gaps, as what was measured is already low, and the truth may be lower: "
            + ", ".join(map(str, gappy_years))
        )
    days = np.array(last_days, dtype="M8[D]").astype(int)
    twice = int((np.diff(days) < _SAME_DROUGHT_DAYS).sum())
    if twice >= max(2, len(days) / 20):
        # Day 0 is a first of January.
        season = np.angle(np.exp(2j * np.pi * days / 365.25).mean()) / (2 * np.pi)
        notes.append(
            f"{twice} times, the lows of two years are under {_SAME_DROUGHT_DAYS} days apart, across the "
            "year's edge, so one drought counts twice: start the low-flow year (year_start) in another "
            f"month, such as {round(12 * season + 6) % 12 + 1}"
        )
    return tuple(notes)


def _require_share(min_completeness: float) -> None:
    if not 0 <= min_completeness <= 1:
        raise ValueError(f"min_completeness is a share from 0 to 1, such as 0.9: got {min_completeness}")


def _whole_years(days: ArrayLike, flow: ArrayLike, year_start: int) -> tuple[Days, Floats, np.datetime64]:
    """Every day of the years that the record touches, their flows, and the last day measured."""
    values = as_record(flow, "flow", allows_negative=True)
    if year_start not in range(1, 13):
        raise ValueError(f"year_start is a month, from 1 to 12: got {year_start}")
    dates = instants(days, "D")
    if dates.shape != values.shape or len(np.unique(dates)) < len(dates):
        raise ValueError("each flow needs its own day: average a finer record by day first")
    first, last = (np.array([dates.min(), dates.max()]).astype("M8[M]") - (year_start - 1)).astype("M8[Y]")
    start, end = (np.array([first, last + 1]).astype("M8[M]") + (year_start - 1)).astype("M8[D]")
    calendar = np.arange(start, end)
    record = np.full(len(calendar), np.nan)
    record[(dates - start).astype(int)] = values
    return calendar, record, dates[~np.isnan(values)].max()


def _years(dates: Days, year_start: int) -> list[tuple[int, slice]]:
    named = water_years(dates, year_start)
    years, starts, sizes = (part.tolist() for part in np.unique(named, return_index=True, return_counts=True))
    return [(year, slice(at, at + size)) for year, at, size in zip(years, starts, sizes, strict=True)]


def _as_lows(rows: list[tuple[int, float, np.datetime64, object]]) -> AnnualLows:
    table = np.array(rows, dtype="i8, f8, M8[D], ?")
    return AnnualLows(table["f0"], table["f1"], table["f2"], table["f3"])

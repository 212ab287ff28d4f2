"""What a generator should reproduce: the tests of Hamriche (1998, IV.2.4.5) and the table 3.1 of Rasmussen et
al. (1996), with spells, annual extremes and storage.

Each statistic is runs × sites, or runs × 12 months × sites. A cross-correlation has pairs in place of sites.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import STEPS
from oued.analytics.generators.periods import LOW_FLOW_DAYS, period_maxima, period_means, period_minima
from oued.analytics.generators.record import Record
from oued.analytics.generators.scoreboard.moments import Sample, correlation, spell_ages
from oued.analytics.generators.scoreboard.series import Series
from oued.analytics.planning.storage import sequent_peak

Named = Iterator[tuple[str, Floats]]

_DRAFTS = {"storage_years": 0.7, "storage_years_at_90": 0.9}
_GUMBEL_100_YEARS = np.sqrt(6) / np.pi * (-np.log(-np.log(0.99)) - np.euler_gamma)
_PREFIXES = {"month": "monthly", "day": "daily", "hour": "hourly"}
_WINDOWS = {"day": 5, "hour": 6}


class Statistics:
    """Measures any series as `record` is measured, with its limits between wet and dry."""

    def __init__(self, record: Record) -> None:
        observed = Series.of(record)
        self._wet_above = {
            step: observed.at(step).wet_above() for step in STEPS[: STEPS.index(record.step) + 1]
        }
        self._is_rain = np.array([site.variable == "rain" for site in record.sites])
        self._is_stored = np.array([site.variable in ("flow", "rain") for site in record.sites])

    def __call__(self, series: Series) -> dict[str, Floats]:
        found: dict[str, Floats] = {}
        levels = {step: series.at(step) for step in self._wet_above}
        with np.errstate(invalid="ignore", divide="ignore"):
            found |= {f"annual_{name}": values for name, values in _annual(levels["month"].years())}
            for name, draft in _DRAFTS.items():
                found[name] = np.where(self._is_stored, _storage(levels["month"], draft), np.nan)
            for step, level in levels.items():
                named = (
                    *_seasonal(level, self._wet_above[step]),
                    *_spells(level, self._wet_above[step]),
                    *_extremes(level, self._is_rain),
                )
                found |= {f"{_PREFIXES[step]}_{name}": values for name, values in named}
        return found


def _annual(years: Floats) -> Named:
    sample = Sample(years)
    yield "mean", sample.mean
    yield "sd", sample.sd
    yield "skewness", sample.skewness()
    yield "lag_one", correlation(years[..., :-1], years[..., 1:])
    yield "cross_correlation", sample.cross_correlation()
    yield "minimum", np.fmin.reduce(years, axis=-1)
    for percent in (10, 50, 90):
        yield f"percentile_{percent}", sample.quantile(percent / 100)
    varies = np.where(sample.sd > 0, 1, np.nan)
    yield "longest_run_below_mean", spell_ages(sample.departures < 0).max(axis=-1) * varies
    yield "longest_run_above_mean", spell_ages(sample.departures > 0).max(axis=-1) * varies
    yield "range", np.ptp(sample.departures.cumsum(axis=-1), axis=-1) * varies


def _storage(months: Series, share: float) -> Floats:
    """The sequent peak over the series run twice, in years of its mean. A missing month changes nothing."""
    days = np.diff(months.calendar.at("day").month_edges)
    inflow = Sample(months.values * days ** (1 - months.is_total))
    mean_days = Sample(days + 0 * months.values[:1]).mean
    draft = share * (inflow.mean / mean_days)[..., None] * days
    return sequent_peak(inflow.values, draft) / np.where(inflow.mean > 0, 12 * inflow.mean, np.nan)


def _seasonal(series: Series, wet_above: Floats) -> Named:
    season = series.calendar.season
    by_season = []
    for rank in range(12):
        steps = np.flatnonzero(season == rank)
        sample = Sample(series.values.take(steps, axis=-1))
        later = steps[steps > 0]
        found = {
            "sd": sample.sd,
            "skewness": sample.skewness(),
            "lag_one": correlation(
                series.values.take(later - 1, axis=-1), series.values.take(later, axis=-1)
            ),
            "cross_correlation": sample.cross_correlation(),
        }
        if series.calendar.step == "month":
            found = {"mean": sample.mean} | found
        else:
            found["wet_share"] = (sample.values > wet_above).sum(axis=-1) / sample.count
        by_season.append(found)
    for name in by_season[0]:
        yield name, np.stack([found[name] for found in by_season], axis=1)


def _spells(series: Series, wet_above: Floats) -> Named:
    """In steps. A gap ends a spell."""
    edges = series.calendar.month_edges[::12]
    unless_incomplete = 0 * period_means(series.values[:1], edges)
    for name, is_in in (("wet", series.values > wet_above), ("dry", series.values <= wet_above)):
        ages = spell_ages(is_in)
        yield f"{name}_spell_mean", is_in.sum(axis=-1) / np.maximum((ages == 1).sum(axis=-1), 1)
        longest = np.maximum.reduceat(ages, edges[:-1], axis=-1) + unless_incomplete
        yield f"{name}_spell_longest", Sample(longest).mean


def _extremes(series: Series, is_rain: NDArray[np.bool_]) -> Named:
    """The law of each year's largest and smallest step."""
    step, edges = series.calendar.step, series.calendar.month_edges[::12]
    largest = Sample(period_maxima(series.values, edges))
    yield "maximum_mean", largest.mean
    yield "maximum_sd", largest.sd
    yield "maximum_gumbel_100", largest.mean + _GUMBEL_100_YEARS * largest.sd
    smallest = Sample(-period_maxima(-series.values, edges))
    # By the day or the hour, the least rain of a year is always zero, and would be a verdict for nothing.
    is_telling = np.where((step == "month") | ~is_rain, 1, np.nan)
    yield "minimum_mean", smallest.mean * is_telling
    yield "minimum_sd", smallest.sd * is_telling
    if step == "day" and not is_rain.all():
        weeks = Sample(period_minima(series.values, edges, LOW_FLOW_DAYS))
        yield f"minimum_of_{LOW_FLOW_DAYS}_mean", weeks.mean * is_telling
    if width := _WINDOWS.get(step):
        sums = np.nan_to_num(series.values).cumsum(axis=-1)
        sums[..., width:] = sums[..., width:] - sums[..., :-width]
        windows = (sums + 0 * series.values[0]) / width ** (1 - series.is_total)
        yield f"maximum_of_{width}_mean", Sample(period_maxima(windows, edges)).mean

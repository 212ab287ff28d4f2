"""How well a model foresees years that it was not fitted to: the logarithmic score (Good 1952), in bits.

Each trait of a year falls in one of ten classes: the eighths of the fitted years, below them all, or above
them all. A model is charged −log₂ of the share of its own years in the class where a held-out year fell.
The score is proper, and a copy of the record pays dearly for each value that it took for impossible.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.fitted import Fitted
from oued.analytics.generators.periods import period_maxima, period_means
from oued.analytics.generators.record import Record
from oued.analytics.generators.scoreboard.moments import Sample
from oued.analytics.generators.scoreboard.series import Series, runs_of

_FOLDS = 3
_CLASSES = 10
_YEARS_PER_RUN = 20
_RUNS = {"month": 100, "day": 20, "hour": 10}
_ROUNDING = 1e-9


def held_out_bits(fit: Callable[[Record], Fitted], record: Record) -> Floats:
    """Each year's score by the fit that did not see it, or NaN. Lower is better."""
    observed = Series.of(record)
    years = record.calendar.years
    # Stretches of years keep the links between years, and several of them spread a fold over the record.
    fold_of_year = np.arange(years) // int(np.clip(years // (2 * _FOLDS), 1, 5)) % _FOLDS
    bits = np.full(years, np.nan)
    for fold in range(_FOLDS):
        is_held = fold_of_year == fold
        is_hidden = is_held[record.calendar.year - record.calendar.first_year]
        seen = replace(record, values=np.where(is_hidden[:, None], np.nan, record.values))
        fitted, traits = fit(seen), _Traits(Series.of(seen))
        batches = [traits(series) for series in runs_of(fitted, _YEARS_PER_RUN, _RUNS[record.step])]
        charges = [
            _charges(known, np.concatenate(simulated), truth[..., is_held])
            for known, truth, *simulated in zip(
                traits(Series.of(seen)), traits(observed), *batches, strict=True
            )
        ]
        bits[is_held] = _known_mean(np.array(charges))
    return bits


class _Traits:
    """What is foreseen, each as runs × items × years. Differences test the links in time and space."""

    def __init__(self, seen: Series) -> None:
        self._wet_above = seen.wet_above()
        months = _by_month(seen.at("month").values)
        sd = Sample(months).sd[0].reshape(-1, 12)
        self._scale = np.tile(np.where(sd > 0, sd, np.nan), max(seen.calendar.years, _YEARS_PER_RUN))

    def __call__(self, series: Series) -> list[Floats]:
        months = series.at("month")
        scaled = months.values / self._scale[:, : len(months.calendar)]
        monthly = [months.values, np.diff(scaled, prepend=np.nan)]
        if scaled.shape[1] > 1:
            monthly.append(np.diff(scaled, axis=1))
        if series.calendar.step != "month":
            values, edges = series.values, series.calendar.month_edges
            monthly += [
                period_maxima(values, edges),
                period_means((values > self._wet_above) + 0 * values[0], edges),
                period_means(np.abs(np.diff(values, prepend=values[..., :1])), edges),
            ]
        return [*map(_by_month, monthly), months.years(), np.diff(months.years(), prepend=np.nan)]


def _by_month(months: Floats) -> Floats:
    runs, sites, steps = months.shape
    return months.reshape(runs, sites, -1, 12).mT.reshape(runs, 12 * sites, steps // 12)


def _charges(known: Floats, simulated: Floats, truth: Floats) -> Floats:
    """For each held-out year, the mean over the items."""
    sample = Sample(known)
    edges = np.concatenate([sample.quantile(share) for share in np.linspace(0, 1, _CLASSES - 1)])
    # A value equal to one of the fitted years is never beyond them, whatever the rounding.
    margin = _ROUNDING * np.abs(edges).max(axis=0) + np.finfo(float).tiny
    edges += np.where(np.arange(len(edges)) == 0, -1, 1)[:, None] * margin

    def classes(values: Floats) -> Floats:
        return np.where(np.isnan(values), np.nan, sum(values > edge[:, None] for edge in edges))

    drawn = classes(simulated)
    # Half a year in each class keeps a finite ensemble's charge finite.
    counts = np.stack([(drawn == rank).sum(axis=(0, 2)) for rank in range(_CLASSES)], axis=1) + 0.5
    fell = classes(truth[0])
    shares = np.take_along_axis(
        counts / counts.sum(axis=1, keepdims=True), np.nan_to_num(fell).astype(int), 1
    )
    return _known_mean(np.where(np.isnan(fell + edges[0][:, None]), np.nan, -np.log2(shares)))


def _known_mean(values: Floats) -> Floats:
    count = np.isfinite(values).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(count > 0, count, np.nan)

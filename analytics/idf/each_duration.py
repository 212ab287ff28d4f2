"""The design table from each duration's own fit, reconciled with the other durations'."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.fitted import FittedBlock
from oued.analytics.frequency.intervals import bounds
from oued.analytics.frequency.matching import match
from oued.analytics.idf.reconciling import reconciled
from oued.analytics.running import accumulate_rows
from oued.analytics.seeds import stream


def reconciled_fits(
    fits: Sequence[FittedBlock],
    maxima: Floats,
    durations: Floats,
    periods: Floats,
    level: float,
    draws: int,
    seed: int,
) -> tuple[Floats, Floats, Floats]:
    """Depths and their bounds, durations × periods.

    For the bounds, the durations' draws are paired as resampling whole years pairs them (Schefzik et al.
    2013), and each drawn table is reconciled like the estimate.
    """
    maxima = maxima[~np.isnan(maxima).all(axis=1)]
    # Years in a fixed order, so that the order they came in changes nothing.
    maxima = maxima[np.lexsort(maxima.T)] if fits else maxima
    weights = _year_weights(len(maxima), draws, seed)
    at_site = np.empty((len(fits), len(periods)))
    drawn = np.empty((*at_site.shape, draws))
    for index, fitted in enumerate(fits):
        at_site[index] = fitted.quantiles(periods)[0]
        ranks = np.argsort(_reweighted_quantiles(fitted, maxima[:, index], weights, periods), axis=1)
        np.put_along_axis(
            drawn[index], ranks, np.sort(fitted.quantile_draws(periods, draws, seed)[0]), axis=1
        )
    depth = np.maximum.accumulate(reconciled(at_site, durations), axis=1)
    lower, upper = (np.maximum.accumulate(b, axis=1) for b in bounds(reconciled(drawn, durations), level))
    return depth, lower, upper


@lru_cache(maxsize=32)
def _year_weights(years: int, draws: int, seed: int) -> Floats:
    """Years × draws."""
    return stream(seed, "years", years).standard_exponential((draws, years)).T.copy()


def _reweighted_quantiles(fitted: FittedBlock, depths: Floats, weights: Floats, periods: Floats) -> Floats:
    """The fit again under each weighting of the years (Rubin 1981): periods × draws. Only ranks are used."""
    years = np.argsort(depths, kind="stable")[: np.count_nonzero(~np.isnan(depths))]
    cumulated, gaps = accumulate_rows(weights[years]), np.diff(depths[years])
    below = cumulated[:-1] / cumulated[-1]
    # The L-moments are integrals of 1 − F, F (1 − F) and F (1 − F)(2F − 1).
    first, second, third = (
        np.einsum("y,yd->d", gaps, power) for power in accumulate([below] * 3, np.multiply)
    )
    l1, l2, l3 = gaps.sum() - first, first - second, 3 * second - 2 * third - first
    refitted = match(fitted.law, "lmoments", (depths[years[0]] + l1, l2, np.clip(l3 / l2, -0.9, 0.9)))
    return fitted.law.quantile(1 - 1 / periods[:, None], refitted)

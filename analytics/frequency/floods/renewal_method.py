"""Bernier's renewal method: floods from every independent peak over a threshold, for short records."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.frequency.choices import RETURN_PERIODS, annual_periods
from oued.analytics.frequency.floods.quantiles import (
    FloodQuantiles,
    checked_series,
    gumbel_variate,
    tail_probabilities,
)
from oued.analytics.result import Result

_FEWEST_PEAKS = 8
_STRATA = (np.arange(256) + 0.5) / 256


@dataclass(frozen=True, eq=False)
class Renewal(Result):
    """Annual maxima follow a Gumbel law of mode `mode` and scale `mean_excess`.

    `decay_band` is Bernier's 95 % band on ρ = 1/`mean_excess`, ρ (1 ± 2/√n). A small `exponential_p_value`
    speaks against the exponential excesses that the method assumes.
    """

    quantiles: FloodQuantiles
    seuil: float
    peaks: int
    events_per_year: float
    mean_excess: float
    mode: float
    decay_band: tuple[float, float]
    exponential_p_value: float
    notes: tuple[str, ...]


def renewal(
    peaks: ArrayLike,
    *,
    seuil: float,
    years: float,
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
) -> Renewal:
    """Floods from a few years of record, by Bernier's renewal method on every peak over a seuil.

    Q(T) = q0 + (ln μ + y)/ρ, from a Poisson count of μ peaks a year and exponential excesses of rate ρ.
    `peaks` are independent floods, of which those above `seuil` count, and `years` is the time
    observed, gaps excluded. The interval carries the error of both μ and ρ, from their gamma laws.

    peaks: in any unit of flow, which the results keep.
    seuil: the threshold q0, in that unit.
    years: the length of the record, in years.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.

    >>> found = renewal(80 + np.random.default_rng(1).exponential(40, 36), seuil=80, years=12)
    >>> found.events_per_year
    3.0
    """
    periods, tails = annual_periods(return_periods), tail_probabilities(level)
    flows = checked_series(peaks, "peaks")
    if not (0 < years < np.inf and 0 <= seuil < np.inf):
        raise ValueError("give a positive number of years of record and a seuil of 0 or more")
    excess = np.sort(flows[flows > seuil]) - seuil
    count = excess.size
    if count < _FEWEST_PEAKS or excess[0] == excess[-1]:
        raise ValueError(
            f"the renewal method needs {_FEWEST_PEAKS} unequal peaks over the seuil and {count} "
            f"exceed {seuil:g}: lower it"
        )
    rate, scale, y = count / years, float(excess.mean()), gumbel_variate(periods)
    if np.log(rate) + y.min() < 0:
        raise ValueError(
            f"with {rate:.2g} peaks a year the {periods.min():g}-year flood is under the seuil: lower "
            f"the seuil, or ask for return periods above {-1 / np.expm1(-rate):.3g} years"
        )

    scales = excess.sum() / special.gammaincinv(count, _STRATA)
    log_rates = np.log(special.gammaincinv(count + 0.5, _STRATA) / years)
    bounds = [np.quantile(np.outer(scales, log_rates + variate), tails) for variate in y]
    lower, upper = np.maximum(seuil + np.array(bounds).T, 0)
    mode, half_band = seuil + scale * float(np.log(rate)), 2 / count**0.5
    p_value = _exponential_p_value(excess)
    doubt = f"the excesses are not exponential (p = {p_value:.2g}): raise the seuil, or fit a Pareto law"
    return Renewal(
        FloodQuantiles(periods, mode + scale * y, lower, upper, level),
        seuil,
        count,
        rate,
        scale,
        mode,
        ((1 - half_band) / scale, (1 + half_band) / scale),
        p_value,
        (doubt,) if p_value < 0.05 else (),
    )


def _exponential_p_value(ordered: Floats) -> float:
    """Gini's index of exponential values is nearly normal about 1/2 (Gail and Gastwirth 1978)."""
    size = ordered.size
    gini = np.linspace(-1, 1, size) @ ordered / ordered.sum()
    return float(2 * special.ndtr(-abs(gini - 0.5) * np.sqrt(12 * (size - 1))))

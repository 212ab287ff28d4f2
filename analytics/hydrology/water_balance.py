"""How much an annual water balance varies, and which of its terms make it so."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from oued.analytics.arrays import Floats, floats
from oued.analytics.columns import column_names
from oued.analytics.frequency.choices import check_level
from oued.analytics.result import Result

_FEWEST_YEARS = 5


@dataclass(frozen=True, eq=False)
class WaterBalance(Result):
    """The mean and sd of a yearly sum. The arrays have a value for each of `terms`, its factor included.

    `variance_shares` is each term's covariance with the sum, over the sum's variance. They add up to one,
    and a term that steadies the sum has a negative share. The intervals take the years as independent
    and normal.
    """

    years: int
    mean: float
    mean_lower: float
    mean_upper: float
    sd: float
    sd_lower: float
    sd_upper: float
    sd_if_independent: float
    terms: tuple[str, ...]
    term_means: Floats
    term_sds: Floats
    variance_shares: Floats


def water_balance(terms: ArrayLike, factors: ArrayLike, *, level: float = 0.9) -> WaterBalance:
    """How much the sum of factor × term varies, over the years that have every term.

    terms: years × terms, in one unit, which the results keep.
    factors: what each term is multiplied by, such as 1 or −1.
    level: the confidence level of the intervals, between 0 and 1.

    >>> rain_and_losses_mm = np.random.default_rng(1).normal([600, 450], [120, 40], (40, 2))
    >>> balance = water_balance(rain_and_losses_mm, [1, -1])
    >>> round(balance.variance_shares.sum())
    1
    """
    table, weights = floats(terms), floats(factors)
    if table.ndim != 2 or weights.shape != (table.shape[1],) or not np.isfinite(weights).all():
        raise ValueError("give the terms as years × terms, and one factor for each term")
    check_level(level)
    if np.isinf(table).any():
        raise ValueError("a value is infinite: correct it, or make it missing (NaN)")
    table = table[np.isfinite(table).all(axis=1)] * weights
    if (years := len(table)) < _FEWEST_YEARS:
        raise ValueError(f"{years} year(s) have every term, and {_FEWEST_YEARS} are needed")
    covariance, total = np.atleast_2d(np.cov(table.T)), table.sum(axis=1)
    mean, sd = float(total.mean()), float(total.std(ddof=1))
    reach = special.stdtrit(years - 1, (1 + level) / 2) * sd / np.sqrt(years)
    low, high = sd * np.sqrt((years - 1) / special.chdtri(years - 1, [(1 - level) / 2, (1 + level) / 2]))
    apart = float(np.sqrt(np.trace(covariance)))
    shares = covariance.sum(axis=1) / (sd**2 if sd > 1e-9 * apart else np.nan)
    names, sds = column_names(terms, len(weights)), np.sqrt(np.diag(covariance))
    return WaterBalance(
        years, mean, mean - reach, mean + reach, sd, low, high, apart, names, table.mean(0), sds, shares
    )


def composite_sd(factors: ArrayLike, sds: ArrayLike, *, correlations: ArrayLike | None = None) -> float:
    """The sd of the sum of factor × term, for terms that have no common record.

    It is √(Σᵢⱼ aᵢ aⱼ rᵢⱼ sᵢ sⱼ).
    Samuelsson used it for the runoff of ungauged catchments (FAO 1971). By default the terms are independent.

    factors: what each term is multiplied by, such as 1 or −1.
    sds: the standard deviation of each term, in one unit, which the result keeps.
    correlations: terms × terms.

    >>> composite_sd([1, -1], [40, 30])
    50.0
    """
    weights, spreads = floats(factors), floats(sds)
    links = np.eye(spreads.size) if correlations is None else floats(correlations)
    if spreads.ndim != 1 or weights.shape != spreads.shape or links.shape != spreads.shape * 2:
        raise ValueError("give a factor and an sd for each term, and correlations as terms × terms")
    if not np.isfinite([weights, spreads]).all() or (spreads < 0).any():
        raise ValueError("the factors and sds must be finite, and no sd negative")
    is_valid = np.allclose(links, links.T) and np.allclose(np.diag(links), 1)
    if not is_valid or np.linalg.eigvalsh(links)[0] < -1e-9:
        raise ValueError("no terms can have these correlations together")
    return float(np.sqrt(max(float((weights * spreads) @ links @ (weights * spreads)), 0)))

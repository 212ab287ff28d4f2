"""Whether a series of annual values is one sample: tests for a break, a trend and serial dependence.

All are two-sided. The first three assume independent years, so persistence makes them reject too often.
Missing values are left out. Without `water_years`, the values are those of the years 0, 1, 2...
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from oued.analytics.arrays import Floats, floats
from oued.analytics.result import Result
from oued.analytics.running import accumulate_rows

_FEWEST_VALUES = 5
# Counts of shuffles, each with the p-value above which no more are needed.
_SHUFFLES = ((200, 0.2), (1000, 0.08), (9999, 0.0))
_AT_ONCE = 1000


@dataclass(frozen=True)
class Finding(Result):
    """A test's outcome. A break has `break_year`, the first year after it, and `shift`, the mean after less
    the mean before. A trend has `slope_per_year`.
    """

    statistic: float
    p_value: float
    break_year: int | None = None
    shift: float | None = None
    slope_per_year: float | None = None


def pettitt(values: ArrayLike, water_years: ArrayLike | None = None) -> Finding:
    """Test annual values for a break, by their ranks (Pettitt 1979).

    K = max |Σ_{i ≤ t < j} sign(x_i − x_j)|.
    The p-value is by permutation: the usual 2 exp(−6K²/(n³ + n²)) is about twice too large at n = 30.

    values: one a year, in any unit.
    water_years: the year of each value. By default they follow one another.

    >>> pettitt([*range(10), *range(30, 40)], range(2001, 2021)).break_year
    2011
    """
    sample, years = _checked(values, water_years)
    scores = np.sign(sample[:, None] - sample).sum(axis=1)
    # Whole numbers, whose sums stay under n²/4: short ones are shuffled and added faster.
    return _break(sample, years, scores.astype(np.int16) if len(sample) < 360 else scores, np.abs)


def snht(values: ArrayLike, water_years: ArrayLike | None = None) -> Finding:
    """Test annual values for a break in their mean: the standard normal test (Alexandersson 1986).

    T = max [k z̄₁² + (n − k) z̄₂²] over the standardised values.
    The p-value is by permutation, since tables for normal values reject skewed ones too often.

    values: one a year, in any unit.
    water_years: the year of each value. By default they follow one another.

    >>> snht([*range(10), *range(30, 40)], range(2001, 2021)).shift
    30.0
    """
    sample, years = _checked(values, water_years)
    before = np.arange(1, len(sample))
    weights = (1 / before + 1 / before[::-1])[:, None]

    def strength(sums: Floats) -> Floats:
        sums *= sums
        sums *= weights
        return sums

    return _break(sample, years, (sample - sample.mean()) / sample.std(ddof=1), strength)


def mann_kendall(values: ArrayLike, water_years: ArrayLike | None = None) -> Finding:
    """Test annual values for a trend (Mann 1945, Kendall 1975), and give its slope.

    The statistic is the normal score of S = Σ_{i < j} sign(x_j − x_i), corrected for ties and for continuity.
    The slope is the median of those between all pairs of years (Sen 1968).

    values: one a year, in any unit.
    water_years: the year of each value. By default they follow one another.

    >>> trend = mann_kendall(100 + 2 * np.arange(20))
    >>> trend.slope_per_year, trend.p_value < 0.01
    (2.0, True)
    """
    sample, years = _checked(values, water_years)
    count = len(sample)
    is_later = years[:, None] > years
    rises = (sample[:, None] - sample)[is_later]
    score = np.sign(rises).sum()
    ties = np.unique(sample, return_counts=True)[1]
    variance = (count * (count - 1) * (2 * count + 5) - (ties * (ties - 1) * (2 * ties + 5)).sum()) / 18
    normal = float((score - np.sign(score)) / np.sqrt(variance))
    slopes = np.sort(rises / (years[:, None] - years)[is_later])
    slope = float(slopes[(len(slopes) - 1) // 2] + slopes[len(slopes) // 2]) / 2
    return Finding(normal, float(2 * ndtr(-abs(normal))), slope_per_year=slope)


def wald_wolfowitz(values: ArrayLike, water_years: ArrayLike | None = None) -> Finding:
    """Test annual values for dependence from one year to the next (Wald and Wolfowitz 1943).

    The statistic is the normal score of R = Σ x_i x_{i+1} + x_n x_1 among permutations.
    It is positive when like follows like. Years on either side of a gap count as successive.

    values: one a year, in any unit.
    water_years: the year of each value. By default they follow one another.

    >>> wald_wolfowitz(np.sin(np.arange(40) / 4)).p_value < 0.01
    True
    """
    sample, _ = _checked(values, water_years)
    count = len(sample)
    # With a mean of 0 and a sum of squares of 1, the moments of R reduce to these.
    unit = (sample - sample.mean()) / (sample.std() * np.sqrt(count))
    fourth = (unit**4).sum()
    mean = -1 / (count - 1)
    variance = (1 - fourth) / (count - 1) + (1 - 2 * fourth) / ((count - 1) * (count - 2)) - mean**2
    if variance < 1e-12:
        return Finding(0.0, 1.0)  # all values but one are equal, so every order gives the same R
    normal = float((unit @ np.roll(unit, 1) - mean) / np.sqrt(variance))
    return Finding(normal, float(2 * ndtr(-abs(normal))))


def _checked(values: ArrayLike, water_years: ArrayLike | None) -> tuple[Floats, Floats]:
    sample = floats(values)
    years = np.arange(float(sample.size)) if water_years is None else floats(water_years)
    if sample.ndim != 1 or years.shape != sample.shape:
        raise ValueError("the tests need one series, with one year for each value")
    if not (years[1:] > years[:-1]).all() or (years != years.round()).any():
        raise ValueError("the years must be whole numbers, in rising order")
    if (is_missing := np.isnan(sample)).any():
        sample, years = sample[~is_missing], years[~is_missing]
    if len(sample) < _FEWEST_VALUES:
        raise ValueError(f"the tests need a series of at least {_FEWEST_VALUES} values")
    least, most = sample.min(), sample.max()
    if least == -np.inf or most == np.inf:
        raise ValueError("a value is infinite: correct it, or make it missing (NaN)")
    if most - least <= 1e-12 * max(most, -least):
        raise ValueError("all the values are equal")
    return sample, years


def _break(sample: Floats, years: Floats, scores: Floats, strength: Callable[[Floats], Floats]) -> Finding:
    """`strength` turns the running sums of the scores, breaks × orders, into each break's statistic."""
    strengths = strength(np.cumsum(scores[:-1])[:, None])
    cut = int(strengths.argmax()) + 1
    statistic = float(strengths[cut - 1, 0])
    as_strong = done = 0
    for count, plain in _SHUFFLES:
        for orders in _orders(len(scores), done, count):
            strongest = strength(accumulate_rows(scores.take(orders))).max(axis=0)
            as_strong += int(np.count_nonzero(strongest >= statistic * (1 - 1e-9)))
        done = count
        if as_strong > plain * done:
            break
    shift = float(sample[cut:].mean() - sample[:cut].mean())
    return Finding(statistic, float((as_strong + 1) / (done + 1)), int(years[cut]), shift)


@lru_cache(maxsize=256)
def _orders(size: int, start: int, end: int) -> list[np.ndarray]:
    """Fixed permutations, less their last place, as the columns of blocks that fit the processor's cache.

    They stand for a table, so no seed of the user's enters.
    """
    orders = np.tile(np.arange(size, dtype=np.int32 if size > 2**15 else np.int16), (end - start, 1))
    orders = np.random.default_rng([size, start]).permuted(orders, axis=1)[:, :-1]
    return [orders[first : first + _AT_ONCE].T.copy() for first in range(0, len(orders), _AT_ONCE)]

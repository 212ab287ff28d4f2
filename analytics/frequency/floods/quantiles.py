"""What every flood method returns, and the checks they share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.frequency.choices import checked_periods
from oued.analytics.frequency.law import Floats
from oued.analytics.frequency.samples import as_floats


@dataclass(frozen=True, eq=False)
class FloodQuantiles:
    """The flow exceeded with probability 1/T in a year, and its two-sided interval, in the unit given."""

    return_period_years: Floats
    value: Floats
    lower: Floats
    upper: Floats
    level: float

    def __post_init__(self) -> None:
        if not np.isfinite([self.value, self.lower, self.upper]).all():
            raise ValueError("the record is too short or too uneven to bound these floods: lower the periods")


def gumbel_variate(return_period_years: Floats | float) -> Floats:
    """y = −ln(−ln(1 − 1/T))."""
    return -np.log(-np.log1p(-1 / np.asarray(return_period_years)))


def annual_periods(return_periods: ArrayLike) -> Floats:
    years = checked_periods(return_periods)
    if years.min() <= 1:
        raise ValueError(f"a return period of {years.min():g} has no annual probability: give years above 1")
    if np.unique(years).size < years.size:
        raise ValueError("a return period comes twice: keep one")
    return years


def tail_probabilities(level: float) -> tuple[float, float]:
    if not 0 < level < 1:
        raise ValueError(f"the level is {level:g}: give a share between 0 and 1, such as 0.9")
    return (1 - level) / 2, (1 + level) / 2


def checked_series(values: ArrayLike, what: str) -> Floats:
    """One column of values that cannot be negative, with NaN for gaps."""
    series = as_floats(values)
    if series.ndim != 1:
        raise ValueError(f"the {what} must be one column of numbers")
    for wrong in series[(series < 0) | np.isinf(series)][:1]:
        raise ValueError(f"the {what} include {wrong:g}: correct it, or write a missing value as NaN")
    return series

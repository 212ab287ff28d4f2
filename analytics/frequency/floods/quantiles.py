"""What every flood method returns, and the checks they share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import check_level
from oued.analytics.result import Result


@dataclass(frozen=True, eq=False)
class FloodQuantiles(Result):
    """For each return period T, the flow exceeded with probability 1/T in a year, and its interval."""

    return_periods: Floats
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


def tail_probabilities(level: float) -> tuple[float, float]:
    check_level(level)
    return (1 - level) / 2, (1 + level) / 2


def checked_series(values: ArrayLike, what: str) -> Floats:
    """One column of values that cannot be negative, with NaN for gaps."""
    series = floats(values)
    if series.ndim != 1:
        raise ValueError(f"the {what} must be one column of numbers")
    for wrong in series[(series < 0) | np.isinf(series)][:1]:
        raise ValueError(f"the {what} include {wrong:g}: correct it, or write a missing value as NaN")
    return series

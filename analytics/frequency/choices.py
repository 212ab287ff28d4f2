"""Checks of the options, with errors that say what is allowed."""

from collections.abc import Collection
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats

RETURN_PERIODS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0)
LONGEST_RETURN_PERIOD = 1e9


def check_choice(what: str, given: str, known: Collection[str]) -> None:
    if given not in known:
        raise ValueError(f"unknown {what} {given!r}: choose among {', '.join(known)}")


def checked_periods(return_periods: ArrayLike) -> Floats:
    periods = np.array(floats(return_periods), ndmin=1)
    if periods.ndim > 1 or not periods.size or not np.all((periods > 0) & (periods <= LONGEST_RETURN_PERIOD)):
        raise ValueError(f"return periods are years, above 0 and up to 1e9, such as 10 or 100: got {periods}")
    return periods


def annual_periods(return_periods: ArrayLike) -> Floats:
    """Those that one value a year can give."""
    years = checked_periods(return_periods)
    if years.min() <= 1:
        raise ValueError(f"a return period of {years.min():g} has no annual probability: give years above 1")
    if np.unique(years).size < years.size:
        raise ValueError("a return period comes twice: keep one")
    return years


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise ValueError(f"the level is a probability between 0 and 1, such as 0.9: got {level}")


def check_interval(level: float, draws: int) -> None:
    check_level(level)
    if not isinstance(draws, Integral):
        raise ValueError(f"draws is a whole number, such as 1000: got {draws!r}")
    needed = int(np.ceil(round(4 / (1 - level), 6)))
    if draws < needed:
        raise ValueError(f"{draws} draws cannot place the bounds at level {level}: ask for {needed} or more")

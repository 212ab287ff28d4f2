"""Plotting positions: the empirical probability of each rank."""

from numbers import Integral

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.choices import check_choice

# (a, b) in F = (rank − a)/(n + b).
PLOTTING_POSITIONS = {
    "weibull": (0, 1),
    "chegodayev": (0.3, 0.4),
    "tukey": (1 / 3, 1 / 3),
    "cunnane": (0.4, 0.2),
    "gringorten": (0.44, 0.12),
    "hazen": (0.5, 0),
    "california": (0, 0),
}


def plotting_positions(size: int, *, formula: str = "cunnane") -> Floats:
    """The non-exceedance probabilities of `size` values in ascending order.

    Cunnane's (1978) are nearly unbiased for most laws' quantiles. California's give the largest value 1.

    size: the number of values.
    formula: a name in `PLOTTING_POSITIONS`.

    >>> plotting_positions(4, formula="weibull")
    array([0.2, 0.4, 0.6, 0.8])
    """
    check_choice("plotting position", formula, PLOTTING_POSITIONS)
    if not (isinstance(size, Integral) and size >= 0):
        raise ValueError("give the number of values, such as len(values), and not the values")
    a, b = PLOTTING_POSITIONS[formula]
    return (np.arange(1.0, size + 1) - a) / (size + b)

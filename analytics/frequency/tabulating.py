"""The return periods at which a distribution is tabulated, so that it can be read without its formula."""

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats

_THOUSANDTHS_OVER_ONE = np.outer([1, 10], (10, 12, 15, 20, 25, 30, 35, 40, 50, 60, 70, 80, 90)).ravel()
_EACH_DECADE = (20, 22.5, 25, 27.5, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 110, 125, 150, 175)
_RAREST = (2e4, 3e4, 5e4, 7e4, 1e5, 1.5e5, 2e5, 3e5, 5e5, 7e5, 1e6)
_ROUND_PERIODS = np.concatenate(
    [(1000 + _THOUSANDTHS_OVER_ONE) / 1000, np.outer([1, 10, 100, 1000], _EACH_DECADE).ravel() / 10, _RAREST]
)


def curve_periods(asked: ArrayLike) -> Floats:
    """These periods among round ones from 1.01 to a million years, close together in ln(T − 1)."""
    return np.union1d(_ROUND_PERIODS, np.asarray(asked, dtype=float))


def through(curves: Floats, values: Floats, asked: Floats) -> Floats:
    """Curves that pass through `values` at the ascending `asked` periods, and never fall. Each is a row."""
    periods, edge = curve_periods(asked), np.full((len(values), 1), np.inf)
    least = np.hstack([-edge, values])[:, np.searchsorted(asked, periods, side="right")]
    most = np.hstack([values, edge])[:, np.searchsorted(asked, periods, side="left")]
    return np.maximum.accumulate(curves.clip(least, most), axis=1)

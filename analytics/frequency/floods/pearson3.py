"""Moments of the standard Pearson III (mean 0, variance 1) over intervals, for expected moments."""

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats

# Nearer zero the gamma functions lose digits, while Wilson and Hilferty's cube root is good to 1e-6.
_SMALL_SKEW = 5e-3
_FAR = 1e3


def partial_moments(lower: Floats, upper: Floats, skew: float, order: int) -> Floats:
    """∫ z^k f(z) dz over each interval, for k = 0 to `order`: [k, interval].

    With h = (1 + γ z/2) f, h' = −z f; integrating by parts gives each moment from the two before.
    """
    ends = _within_reach(lower, upper)
    below, above, h = _tails(ends, skew)
    moments = [np.where(ends[0] > 0, above[0] - above[1], below[1] - below[0]), h[0] - h[1]]
    for k in range(2, order + 1):
        h = h * ends
        moments.append(h[0] - h[1] + (k - 1) * (moments[k - 2] + skew / 2 * moments[k - 1]))
    return np.array(moments)


def conditional_moments(lower: Floats, upper: Floats, skew: float) -> Floats:
    """E[z^k | interval] for k = 1 to 3. An interval the law cannot reach counts as its nearest point."""
    lower, upper = _within_reach(lower, upper)
    partial = partial_moments(lower, upper, skew, 3)
    reached = (partial[0] > 1e-200) & (upper - lower > 1e-6)
    nearest = np.minimum(np.maximum(0, lower), upper) ** np.arange(1, 4)[:, None]
    return np.where(reached, partial[1:] / np.where(reached, partial[0], 1), nearest)


def _within_reach(lower: Floats, upper: Floats) -> Floats:
    return np.minimum(np.maximum([lower, upper], -_FAR), _FAR)


def _tails(z: Floats, skew: float) -> tuple[Floats, Floats, Floats]:
    """F, 1 − F and h."""
    base = np.maximum(1 + skew * z / 2, 0)
    if abs(skew) < _SMALL_SKEW:
        root = np.cbrt(base)
        normal = 3 * z / (1 + root + root**2) + skew / 6
        return (
            special.ndtr(normal),
            special.ndtr(-normal),
            root * np.exp(-(normal**2) / 2) / np.sqrt(2 * np.pi),
        )
    shape = 4 / skew**2
    x = shape * base
    h = np.exp(special.xlogy(shape, x) - x - special.gammaln(shape)) * abs(skew) / 2
    near, far = special.gammainc(shape, x), special.gammaincc(shape, x)
    return (near, far, h) if skew > 0 else (far, near, h)

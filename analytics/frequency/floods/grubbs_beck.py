"""The multiple Grubbs-Beck test for low floods that would distort a fit (Cohn et al. 2013)."""

from functools import lru_cache

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats

_OUTWARD_LEVEL = 0.005
_INWARD_LEVEL = 0.10


def low_outlier_threshold(peaks: Floats) -> float:
    """The smallest peak that is kept, or 0 when all are. Zeros are always low outliers."""
    ordered = np.sort(peaks)
    p = p_values(ordered)
    outward = np.flatnonzero(p < _OUTWARD_LEVEL).max(initial=-1) + 1
    inward = np.cumprod(p < _INWARD_LEVEL).sum()
    count = max(outward, inward, (ordered == 0).sum())
    return float(ordered[count]) if ordered[count] > peaks.min() else 0.0


def p_values(ordered: Floats) -> Floats:
    """For each peak of the lower half: the chance of one so far below those above it, were logs normal."""
    size, zeros = ordered.size, int((ordered == 0).sum())
    ranks = np.arange(1, size // 2 + 1)
    logs = np.log(np.where(ordered > 0, ordered, 1))
    distance = np.full(ranks.size, -np.inf)
    for index in range(ranks.size):
        # A zero stands infinitely far down: any finite stand-in would tie the test to a unit.
        values = (ordered > 0).astype(float) if index < zeros else logs
        above = values[index + 1 :]
        if above[-1] > above[0]:
            distance[index] = (values[index] - above.mean()) / above.std(ddof=1)
        elif values[index] == above[0]:
            distance[index] = 0
    return order_p_value(size, ranks, np.maximum(distance, -1e3))


def order_p_value(size: int, ranks: np.ndarray, distance: Floats) -> Floats:
    """P[(x_r − mean)/sd ≤ distance], with the mean and sd of the values above the r-th of a normal sample.

    Given x_r those values are truncated normal, and the ratio is close to a noncentral t. That
    probability is integrated over the law of x_r.
    """
    weights, freedom, centre, factor, slope = _given_rank(size, tuple(ranks.tolist()))
    return _noncentral_t(freedom, -centre, factor * (distance[:, None] + slope)) @ weights / weights.sum()


@lru_cache(maxsize=128)
def _given_rank(size: int, ranks: tuple[int, ...]) -> tuple[Floats, ...]:
    """The weights of the nodes for x_r, and the noncentral t at each: ranks × nodes. No record enters."""
    nodes, weights = special.roots_hermitenorm(24)
    rank = np.array(ranks)[:, None]
    count = size - rank
    z = special.ndtri(special.betaincinv(rank, count + 1, special.ndtr(nodes).clip(1e-14, 1 - 1e-14)))
    mean = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) / special.ndtr(-z)
    raw2 = 1 + mean * z
    raw3, raw4 = mean * (2 + z**2), 3 * raw2 + mean * z**3
    variance = raw2 - mean**2
    third = raw3 - 3 * raw2 * mean + 2 * mean**3
    fourth = raw4 - 4 * raw3 * mean + 6 * raw2 * mean**2 - 3 * mean**4

    # The sample variance is taken as a gamma variable of the right mean and variance.
    shape = variance**2 / ((fourth - variance**2) / count + 2 * variance**2 / (count * (count - 1)))
    sd_mean = np.sqrt(variance / shape) * special.poch(shape, 0.5)
    covariance = third / np.sqrt(count * (count - 1)) / (2 * sd_mean)
    slope = covariance / (variance - sd_mean**2)
    spread = np.sqrt(np.maximum(variance / count - slope * covariance, 1e-6 * variance))
    centre = (mean - slope * sd_mean - z) / spread
    return weights, 2 * shape, centre, np.sqrt(variance) / spread, slope


def _noncentral_t(freedom: Floats, centre: Floats, bound: Floats) -> Floats:
    """Its distribution function as the USGS programs compute it, so that the same peaks are flagged.

    Above 20 degrees of freedom they use Abramowitz and Stegun's normal approximation. It also
    stands in far out in the tails, where scipy gives NaN.
    """
    chance = special.ndtr((bound * (1 - 0.25 / freedom) - centre) / np.sqrt(1 + bound**2 / (2 * freedom)))
    few = freedom <= 20
    exact = special.nctdtr(freedom[few], centre[few], bound[few])
    chance[few] = np.where(np.isnan(exact), chance[few], exact)
    return chance

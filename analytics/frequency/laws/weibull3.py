"""Three-parameter Weibull law (Weibull 1951): F = 1 − exp(−((x − location)/scale)^shape).

It is fitted as the mirror image of a GEV, with ξ = 1/shape, which stays well conditioned at large shapes.
"""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Law, Moments, Parameters, ShapeRanges, Slopes, Variate
from oued.analytics.frequency.laws._power import Stretched
from oued.analytics.frequency.laws.gev import GEV
from oued.analytics.frequency.laws.gumbel import GUMBEL


class SmallestValue(Variate):
    """The Gumbel law of minima."""

    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        return np.log(-np.log1p(-probability))

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        return -np.expm1(-np.exp(np.minimum(z, 700)))

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        return GUMBEL.family.log_density(-z, shape)

    def slopes(self, z: Floats, shape: Floats) -> Slopes:
        growth = np.exp(z)
        return Slopes(z - growth, 1 - growth, -growth)


class Weibull(Stretched):
    base = SmallestValue()
    # Intervals go on through ξ = 0: a sample may not rule out a law without a lower end.
    shapes = ShapeRanges(
        lmoments=(0.001, 6), moments=(0.001, 4), likelihood=(0.001, 1), intervals=(-1, 3), tests=(0, 1.6)
    )

    def lmoments(self, shape: Floats) -> Moments:
        centre, spread, skewness = GEV.family.lmoments(-shape)
        return -centre, spread, -skewness

    def moments(self, shape: Floats) -> Moments:
        centre, spread, skewness = GEV.family.moments(-shape)
        return -centre, spread, -skewness


def _named(fitted: Parameters) -> dict[str, Floats]:
    scale = fitted.scale / fitted.shape
    return {"location": fitted.location - scale, "scale": scale, "shape": 1 / fitted.shape}


WEIBULL3 = Law("weibull3", Weibull(), _named)

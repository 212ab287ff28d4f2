"""Two-parameter Weibull law: F = 1 − exp(−(x/scale)^shape), fitted with ξ = 1/shape."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Estimate, Law, Parameters, ShapeRanges
from oued.analytics.frequency.laws._power import FromZero
from oued.analytics.frequency.laws.gumbel import GUMBEL
from oued.analytics.frequency.laws.weibull3 import Weibull
from oued.analytics.frequency.likelihood import by_likelihood


class WeibullFromZero(FromZero):
    free = Weibull()
    shapes = ShapeRanges(
        lmoments=(1e-7, 8), moments=(1e-7, 8), likelihood=(0, np.inf), intervals=(1e-9, 5), tests=(0.02, 2)
    )


def _likeliest(ordered: Floats) -> Estimate:
    """Minus the logarithm follows a Gumbel law."""
    location, scale, zeros = by_likelihood(GUMBEL, -np.log(ordered[:, ::-1])).parameters
    return Estimate.plain(Parameters(zeros, np.exp(-location), scale))


WEIBULL = Law(
    "weibull",
    WeibullFromZero(),
    lambda p: {"scale": p.scale, "shape": 1 / p.shape},
    anchored=True,
    likeliest=_likeliest,
)

"""Two-parameter gamma law, of density ∝ x^(shape − 1) exp(−x/scale). ξ is the coefficient of variation."""

import numpy as np
from scipy.special import digamma, polygamma

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Estimate, Law, Parameters, ShapeRanges
from oued.analytics.frequency.laws._power import FromZero
from oued.analytics.frequency.laws.pearson3 import Pearson


class Gamma(FromZero):
    free = Pearson()
    shapes = ShapeRanges(
        lmoments=(1e-7, 6), moments=(1e-7, 6), likelihood=(0, np.inf), intervals=(1e-9, 4), tests=(0.02, 2)
    )


def _likeliest(ordered: Floats) -> Estimate:
    """Solve ln k − ψ(k) = ln mean − mean ln, from Minka's (2002) start, which is exact for a large k."""
    mean = ordered.mean(axis=1)
    ratios = ordered / mean[:, None]
    gap = (ratios - 1 - np.log(ratios)).mean(axis=1)
    order = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(4):
        step = (np.log(order) - digamma(order) - gap) / (1 / order - polygamma(1, order))
        order = np.where(order < 1e4, order - step, order)
    return Estimate.plain(Parameters(np.zeros_like(mean), mean, order**-0.5))


GAMMA = Law(
    "gamma",
    Gamma(),
    lambda p: {"scale": p.scale * p.shape**2, "shape": p.shape**-2.0},
    anchored=True,
    likeliest=_likeliest,
)

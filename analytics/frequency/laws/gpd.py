"""Generalised Pareto law (Pickands 1975): F = 1 − (1 + ξz)^(−1/ξ). Over a seuil, it starts there."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Estimate, Law, Moments, ShapeRanges, location_scale_shape
from oued.analytics.frequency.laws._power import Stretched
from oued.analytics.frequency.laws.exponential import Exponential
from oued.analytics.frequency.likelihood import by_likelihood


class Pareto(Stretched):
    base = Exponential()
    shapes = ShapeRanges(
        lmoments=(-8, 0.999), moments=(-8, 0.333), likelihood=(-1, 3), intervals=(-3, 1.7), tests=(-1.1, 0.8)
    )

    def lmoments(self, shape: Floats) -> Moments:
        return 1 / (1 - shape), 1 / ((1 - shape) * (2 - shape)), (1 + shape) / (3 - shape)

    def moments(self, shape: Floats) -> Moments:
        root = np.sqrt(1 - 2 * shape)
        return 1 / (1 - shape), 1 / ((1 - shape) * root), 2 * (1 + shape) * root / (1 - 3 * shape)


class Excess(Pareto):
    """With a known location the variance sets the shape, and it exists up to ξ = 1/2."""

    shapes = Pareto.shapes._replace(moments=(-8, 0.499))


_OVER_SEUIL = Law("gpd", Excess(), location_scale_shape, anchored=True)


def _likeliest(ordered: Floats) -> Estimate:
    """The likelihood rises with the location, which therefore stops at the smallest value."""
    parameters, is_penalised = by_likelihood(_OVER_SEUIL, ordered - ordered[:, :1])
    return Estimate(parameters._replace(location=ordered[:, 0]), is_penalised)


GPD = Law("gpd", Pareto(), location_scale_shape, likeliest=_likeliest, over_seuil=_OVER_SEUIL)

"""Generalised extreme value law (Jenkinson 1955): F = exp(−(1 + ξz)^(−1/ξ)). ξ > 0 is a heavy tail."""

import numpy as np
from scipy.special import gammaln

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Law, Moments, ShapeRanges, location_scale_shape
from oued.analytics.frequency.laws._power import (
    Stretched,
    log_gamma_excess,
    off_zero,
    stretch,
    stretched_moments,
)
from oued.analytics.frequency.laws.gumbel import Gumbel


class ExtremeValue(Stretched):
    base = Gumbel()
    # The likelihood has no maximum below ξ = −1 (Smith 1985), and the law no mean from ξ = 1.
    shapes = ShapeRanges(
        lmoments=(-6, 0.999),
        moments=(-4, 0.333),
        likelihood=(-1, 3),
        intervals=(-1.5, 1.7),
        tests=(-0.7, 0.9),
    )

    def lmoments(self, shape: Floats) -> Moments:
        shape = off_zero(shape, 1e-8)
        log_gamma, doubled = gammaln(1 - shape), stretch(np.log(2), shape)
        skewness = 2 * stretch(np.log(3), shape) / doubled - 3
        return np.expm1(log_gamma) / shape, doubled * np.exp(log_gamma), skewness

    def moments(self, shape: Floats) -> Moments:
        return stretched_moments(np.euler_gamma, log_gamma_excess, shape)


GEV = Law("gev", ExtremeValue(), location_scale_shape, mirrors_for_minima=True)

"""Three-parameter log-normal law, in the form of Hosking and Wallis (1997): F = Φ(ln(1 + ξz)/ξ).

With ξ > 0, ln(x − location + scale/ξ) is normal, of mean ln(scale/ξ) and deviation ξ. Unlike those three
parameters, these stay finite at zero skew (the normal law) and go on to negative skews.
"""

import numpy as np
from scipy.special import erf, owens_t

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Law, Moments, ShapeRanges, location_scale_shape
from oued.analytics.frequency.laws._power import Stretched, off_zero, stretched_moments
from oued.analytics.frequency.laws.normal import Normal


class GeneralisedNormal(Stretched):
    base = Normal()
    shapes = ShapeRanges(
        lmoments=(-4, 4), moments=(-2.5, 2.5), likelihood=(-4, 4), intervals=(-2.5, 3), tests=(-0.8, 1.6)
    )

    def lmoments(self, shape: Floats) -> Moments:
        shape = off_zero(shape, 1e-7)
        growth, spread = np.expm1(shape * shape / 2), erf(shape / 2)
        skewness = (1 - 12 * owens_t(shape / np.sqrt(2), 1 / np.sqrt(3))) / spread
        return growth / shape, (1 + growth) * spread / shape, skewness

    def moments(self, shape: Floats) -> Moments:
        return stretched_moments(0, lambda t: t * t / 2, shape)


LOGNORMAL3 = Law("lognormal3", GeneralisedNormal(), location_scale_shape)

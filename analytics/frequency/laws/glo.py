"""Generalised logistic law (Hosking and Wallis 1997): F = 1/(1 + (1 + ξz)^(−1/ξ)). ξ > 0 is a heavy tail."""

import numpy as np
from scipy.special import expit, log_expit, logit

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Law, Moments, ShapeRanges, Slopes, Variate, location_scale_shape
from oued.analytics.frequency.laws._power import Stretched, log_gamma_excess, off_zero, stretched_moments


class Logistic(Variate):
    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        return logit(probability)

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        return expit(z)

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        return 2 * log_expit(z) - z

    def slopes(self, z: Floats, shape: Floats) -> Slopes:
        below = expit(z)
        return Slopes(self.log_density(z, shape), 1 - 2 * below, 2 * below * (below - 1))


def _cumulants(t: Floats) -> Floats:
    return log_gamma_excess(t) + log_gamma_excess(-t)


class GeneralisedLogistic(Stretched):
    base = Logistic()
    shapes = ShapeRanges(
        lmoments=(-0.999, 0.999),
        moments=(-0.333, 0.333),
        likelihood=(-1, 1),
        intervals=(-1.5, 1.7),
        tests=(-0.5, 0.8),
    )

    def lmoments(self, shape: Floats) -> Moments:
        log_mean = _cumulants(shape)
        return np.expm1(log_mean) / off_zero(shape), np.exp(log_mean), shape

    def moments(self, shape: Floats) -> Moments:
        return stretched_moments(0, _cumulants, shape)


GLO = Law("glo", GeneralisedLogistic(), location_scale_shape)

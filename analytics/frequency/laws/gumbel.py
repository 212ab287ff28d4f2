"""Gumbel law (Gumbel 1958): F = exp(−exp(−z))."""

import numpy as np
from scipy.special import zeta

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Family, Law, Moments, Slopes, location_scale


class Gumbel(Family):
    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        return -np.log(-np.log(probability))

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        return np.exp(-np.exp(np.minimum(-z, 700)))

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        return -z - np.exp(np.minimum(-z, 700))

    def slopes(self, z: Floats, shape: Floats) -> Slopes:
        decay = -np.exp(-z)
        return Slopes(decay - z, -1 - decay, decay)

    def lmoments(self, shape: Floats) -> Moments:
        return np.euler_gamma, np.log(2), np.log2(9 / 8)

    def moments(self, shape: Floats) -> Moments:
        return np.euler_gamma, np.pi / np.sqrt(6), 12 * np.sqrt(6) * zeta(3) / np.pi**3


GUMBEL = Law("gumbel", Gumbel(), location_scale, mirrors_for_minima=True)

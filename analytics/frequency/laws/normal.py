"""Normal law (Gauss)."""

import numpy as np
from scipy.special import ndtr, ndtri

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Estimate, Family, Law, Moments, Parameters, Slopes


class Normal(Family):
    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        return ndtri(probability)

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        return ndtr(z)

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        return -(z * z + np.log(2 * np.pi)) / 2

    def slopes(self, z: Floats, shape: Floats) -> Slopes:
        return Slopes(self.log_density(z, shape), -z, np.full_like(z, -1))

    def lmoments(self, shape: Floats) -> Moments:
        return 0.0, 1 / np.sqrt(np.pi), 0.0

    def moments(self, shape: Floats) -> Moments:
        return 0.0, 1.0, 0.0


def _likeliest(values: Floats) -> Estimate:
    return Estimate.plain(Parameters(values.mean(axis=1), values.std(axis=1), np.zeros(len(values))))


NORMAL = Law("normal", Normal(), lambda p: {"mean": p.location, "sd": p.scale}, likeliest=_likeliest)

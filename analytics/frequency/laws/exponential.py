"""Exponential law: F = 1 − exp(−z). Over a seuil, the location is the seuil."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Estimate, Family, Law, Moments, Parameters, Slopes, location_scale


class Exponential(Family):
    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        return -np.log1p(-probability)

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        return -np.expm1(-np.maximum(z, 0))

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        return np.where(z >= 0, -z, -np.inf)

    def slopes(self, z: Floats, shape: Floats) -> Slopes:
        return Slopes(-z, np.full_like(z, -1), np.zeros_like(z))

    def lmoments(self, shape: Floats) -> Moments:
        return 1.0, 0.5, 1 / 3

    def moments(self, shape: Floats) -> Moments:
        return 1.0, 1.0, 2.0


def _from(start: Floats, ordered: Floats) -> Estimate:
    return Estimate.plain(Parameters(start, ordered.mean(axis=1) - start, np.zeros_like(start)))


_OVER_SEUIL = Law(
    "exponential",
    Exponential(),
    location_scale,
    anchored=True,
    likeliest=lambda x: _from(np.zeros(len(x)), x),
)
EXPONENTIAL = Law(
    "exponential",
    Exponential(),
    location_scale,
    likeliest=lambda x: _from(x[:, 0], x),
    over_seuil=_OVER_SEUIL,
)

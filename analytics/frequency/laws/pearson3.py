"""Pearson type III law, the three-parameter gamma, by its mean, deviation and skewness (2ξ)."""

import numpy as np
from scipy.special import betainc, poch

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Law, Moments, ShapeRanges, Slopes
from oued.analytics.frequency.laws._log_gamma import LogGamma, log_constant
from oued.analytics.frequency.laws._power import Stretched, off_zero, unstretch_slopes

_STEP = 1e-4


class Pearson(Stretched):
    base = LogGamma()
    # From a skewness of 2 the density is infinite at the law's end, and the likelihood has no maximum.
    shapes = ShapeRanges(
        lmoments=(-6, 6), moments=(-6, 6), likelihood=(-1, 1), intervals=(-2.5, 2.5), tests=(-1, 1.6)
    )

    def slopes(self, z: Floats, shape: Floats) -> Slopes:
        y, y_z, y_s, y_ss = unstretch_slopes(z, shape)
        before, constant, after = (log_constant(shape + step) for step in (-_STEP, 0, _STEP))
        core = (y - z) / shape
        core_s = (y_s - core) / shape
        core_ss = (y_ss - 2 * core_s) / shape
        return Slopes(
            value=constant + core - shape * y,
            z=-(z + shape) * y_z,
            zz=(shape * shape - 1) * y_z * y_z,
            s=(after - before) / (2 * _STEP) + core_s - z * y_z,
            zs=(z * z - 1) * y_z * y_z,
            ss=(after - 2 * constant + before) / _STEP**2 + core_ss + (z * y_z) ** 2,
        )

    def lmoments(self, shape: Floats) -> Moments:
        order = off_zero(shape, 1e-8) ** -2.0
        held = np.minimum(order, 1e4)
        exact = np.sign(shape) * (6 * betainc(held, 2 * held, 1 / 3) - 3)
        series = shape * (1 + 11 / 216 * shape * shape) / np.sqrt(3 * np.pi)
        return 0.0, poch(order, 0.5) / np.sqrt(np.pi * order), np.where(order > 1e4, series, exact)

    def moments(self, shape: Floats) -> Moments:
        return 0.0, 1.0, 2 * shape


PEARSON3 = Law("pearson3", Pearson(), lambda p: {"mean": p.location, "sd": p.scale, "skew": 2 * p.shape})

"""Student's t as a prior: firm near its centre, but yielding to a record that lies far from it."""

import numpy as np
from scipy.special import gammaincinv

from oued.analytics.arrays import Floats

FREEDOM = 4
# Its scale, over the deviation of the normal that has about the same 90 % interval.
SCALE = 0.8
# It is a mixture of normals, whose variances are these multiples with these weights.
_SHARES = np.geomspace(1e-7, 0.995, 80)
_MULTIPLES, _WEIGHTS = FREEDOM / 2 / gammaincinv(FREEDOM / 2, _SHARES), np.gradient(_SHARES)


def misfit(z: Floats) -> Floats:
    """Minus twice the log density, where a normal prior would give z²."""
    return (FREEDOM + 1) * np.log1p((z / SCALE) ** 2 / FREEDOM)


def yielding_variance(variance: Floats, gaps: Floats, noise: Floats) -> Floats:
    """That of the normal prior that pulls as hard as the t does, on a measurement so far off and so noisy."""
    totals = variance * SCALE**2 * _MULTIPLES[:, None] + noise
    logs = -(gaps**2 / totals + np.log(totals)) / 2
    weights = np.exp(logs - logs.max(axis=0)) * _WEIGHTS[:, None]
    return weights.sum(axis=0) / (weights / totals).sum(axis=0) - noise

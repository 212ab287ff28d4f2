"""Days, months or years of runs × sites × time. Every run has the same gaps, which are NaN."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Integers

LOW_FLOW_DAYS = 7
_MEASURED_SHARE = 0.9


def period_means(values: Floats, edges: Integers) -> Floats:
    """The mean of what was measured in each period, or NaN if that is less than nine tenths of it."""
    is_known = ~np.isnan(values[0])
    counts = np.add.reduceat(is_known, edges[:-1], axis=-1, dtype=int)
    sums = np.add.reduceat(np.where(is_known, values, 0), edges[:-1], axis=-1)
    return sums / np.where(counts >= _MEASURED_SHARE * np.diff(edges), counts, np.nan)


def period_maxima(values: Floats, edges: Integers) -> Floats:
    """Likewise the largest."""
    return np.fmax.reduceat(values, edges[:-1], axis=-1) + 0 * period_means(values[:1], edges)


def period_minima(values: Floats, edges: Integers, width: int) -> Floats:
    """Likewise the least mean of `width` steps without a gap. They belong to the period of their last."""
    means = np.full(values.shape, np.nan)
    count = values.shape[-1] - width + 1
    means[..., width - 1 :] = sum(values[..., first : first + count] for first in range(width)) / width
    return np.fmin.reduceat(means, edges[:-1], axis=-1) + 0 * period_means(values[:1], edges)

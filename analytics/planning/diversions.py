"""What can be taken from a river."""

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats

# Wet months are flashier than dry ones, so each class of months has its own days.
_CLASSES, _LEAST_MONTHS_A_CLASS = 10, 12


def divertible(
    flow_m3_s: ArrayLike,
    *,
    prior_rights_m3_s: ArrayLike = 0,
    capacity_m3_s: float = np.inf,
    daily_m3_s: ArrayLike | None = None,
) -> Floats:
    """The flow that a river gives once its prior rights are served, up to an intake's capacity.

    A flood passes an intake in a few days, so monthly means overstate what is taken. `daily_m3_s` corrects
    that. It holds a record's daily flows, a month a row, padded with NaN. A month's flow then varies from
    day to day as it did in the recorded months of about the same mean.

    flow_m3_s: monthly mean flows, in m³/s.
    prior_rights_m3_s: what must be left in the river, in m³/s.
    capacity_m3_s: the intake's, in m³/s.
    daily_m3_s: in m³/s.

    >>> divertible([0.5, 3, 12], prior_rights_m3_s=1, capacity_m3_s=5)
    array([0., 2., 5.])
    """
    means, rights = np.broadcast_arrays(floats(flow_m3_s), floats(prior_rights_m3_s))
    if not (rights >= 0).all() or not capacity_m3_s > 0:
        raise ValueError("prior rights cannot be negative, and a capacity is above 0")
    taken = np.clip(means - rights, 0, capacity_m3_s)
    if daily_m3_s is None:
        return taken
    recorded = floats(daily_m3_s)
    if recorded.ndim != 2 or np.isnan(recorded).all(axis=1).any():
        raise ValueError("the daily flows are months × days, and each month has some")
    recorded = np.maximum(recorded, 0)
    recorded = recorded[np.nansum(recorded, axis=1) > 0]
    if len(recorded) == 0:
        return taken
    levels = np.nanmean(recorded, axis=1)
    classes = np.array_split(levels.argsort(), np.clip(len(levels) // _LEAST_MONTHS_A_CLASS, 1, _CLASSES))
    ranks = np.searchsorted([levels[members[-1]] for members in classes[:-1]], means)
    for rank, members in enumerate(classes):
        shapes = recorded[members] / levels[members, None]
        at = (ranks == rank) & (means > 0)
        limits = np.stack([rights[at], rights[at] + capacity_m3_s]) / means[at]
        owed, reached = _mean_up_to(shapes[~np.isnan(shapes)], limits)
        taken[at] = means[at] * (reached - owed)
    return taken


def _mean_up_to(values: Floats, limits: Floats) -> Floats:
    """The mean of min(value, limit) for each limit, which is linear between the sorted values."""
    steps = np.concatenate([[0], np.sort(values)])
    means = (steps.cumsum() + steps * np.arange(len(steps))[::-1]) / len(values)
    return np.interp(limits, steps, means)

"""Making depths consistent: with duration, depth does not fall and intensity does not rise."""

import numpy as np

from oued.analytics.arrays import Floats

_SWEEPS = 15
_LEAST_SLOPE = 0.005


def reconciled(depths: Floats, durations: Floats) -> Floats:
    """The nearest consistent depths, along the first axis. Consistent ones come back unchanged."""
    growth = durations[1:] / durations[:-1]
    is_wet = (depths > 0).all(axis=0)
    logs, room = (
        np.log(np.where(is_wet, depths, 1)).reshape(len(depths), is_wet.size),
        np.log(growth)[:, None],
    )
    rises, factors = np.diff(logs, axis=0), np.ones_like(logs)
    if len(faulty := np.flatnonzero(((rises < 0) | (rises > room)).any(axis=0))):
        logs = logs.take(faulty, axis=1)
        factors[:, faulty] = np.exp(_projected(logs, room) - logs)
    return _between_envelopes(depths * factors.reshape(depths.shape), growth)


def strictly_in_order(depths: Floats, durations: Floats) -> Floats:
    """Durations × ascending periods, with no flat step: a guard for a smooth model's rarest values."""
    tilt = durations[:, None] ** _LEAST_SLOPE
    mended = reconciled(depths / tilt, durations ** (1 - 2 * _LEAST_SLOPE))
    return np.maximum.accumulate(np.where(mended == depths / tilt, depths, mended * tilt), axis=1)


def _projected(logs: Floats, room: Floats) -> Floats:
    """Least squares with each rise between 0 and `room`, by Dykstra's (1983) alternating projections.

    On logarithms, so that one duration's heavy tail is outvoted by its neighbours and does not lift them.
    """
    logs = logs.copy()
    # Every other pair of durations, in turn: pairs that share none are mended together.
    halves = [(logs[first:-1:2], logs[first + 1 :: 2], room[first::2]) for first in (0, 1)]
    moves = [np.zeros_like(shorter) for shorter, _, _ in halves]
    for half in (0, 1) * _SWEEPS:
        shorter, longer, most = halves[half]
        rise = longer - shorter + 2 * moves[half]
        move = (rise - np.minimum(np.maximum(rise, 0), most)) / 2
        change, moves[half] = move - moves[half], move
        shorter += change
        longer -= change
    return logs


def _between_envelopes(depths: Floats, growth: Floats) -> Floats:
    """Midway between the least consistent depths above and the greatest below, which is exactly so."""
    above, below = depths.copy(), depths.copy()
    for short, factor in enumerate(growth):
        above[short + 1] = np.maximum(above[short + 1], above[short])
        below[short + 1] = np.minimum(below[short + 1], below[short] * factor)
    for short, factor in reversed(list(enumerate(growth))):
        above[short] = np.maximum(above[short], above[short + 1] / factor)
        below[short] = np.minimum(below[short], below[short + 1])
    return (above + below) / 2

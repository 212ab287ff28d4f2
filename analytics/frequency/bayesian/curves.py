"""GEV distributions by their level, spread and shape, and the figures that weighted draws of them give."""

from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Parameters
from oued.analytics.frequency.laws._power import off_zero, stretch, unstretch

_EDGE = 1e-15
_NUDGE = 1e-4


def reduced_variate(beyond: Floats | float) -> Floats:
    """Gumbel's, of the value that is exceeded with that probability."""
    return -np.log(-np.log1p(-np.clip(beyond, _EDGE, 1 - _EDGE)))


Y2, Y10 = float(reduced_variate(0.5)), float(reduced_variate(0.1))


def parameters_of(level: Floats, spread: Floats, shape: Floats) -> Parameters:
    median, at_median = np.exp(level), stretch(Y2, shape)
    scale = median * np.exp(spread) / (stretch(Y10, shape) - at_median)
    return Parameters(median - scale * at_median, scale, shape)


def value_at(y: Floats | float, curve: Parameters) -> Floats:
    return curve.location + curve.scale * stretch(y, curve.shape)


def log_value_and_slopes(
    y: float, points: Floats, shape_offset: Floats, slope: float
) -> tuple[Floats, Floats]:
    """ln Q at a reduced variate, and its derivatives in level, spread and tail: the last axis of `points`."""
    nudged = points[..., None, :] + _NUDGE * np.vstack([np.zeros(3), np.eye(3)])
    level, spread, tail = np.moveaxis(nudged, -1, 0)
    curves = parameters_of(level, spread, tail + shape_offset[..., None] + slope * spread)
    logs = np.log(np.maximum(value_at(y, curves), 1e-6 * np.exp(level)))
    return logs[..., 0], (logs[..., 1:] - logs[..., :1]) / _NUDGE


@dataclass(frozen=True, eq=False)
class Posterior:
    """Internal. Weighted draws of one GEV, each with its own share of years in which the maximum is zero."""

    curves: Parameters
    weights: Floats
    zero_shares: Floats

    def interval(self, periods: Floats, level: float) -> tuple[Floats, Floats]:
        """The central credible interval of each return period's value."""
        lower, upper = self._percentiles(self._values(periods), (1 - level) / 2, (1 + level) / 2)
        return lower, upper

    def expected(self, periods: Floats) -> Floats:
        """The value whose chance of being exceeded, averaged over the draws, is one in that many years."""
        location, scale, shape = self.curves
        shape, wet = off_zero(shape, 1e-9), self.weights * (1 - self.zero_shares)
        is_wet = 1 / periods < wet.sum()
        values = self._values(periods)
        low, high = np.zeros(len(periods)), values.max(axis=1)
        found, goal = np.maximum(values @ self.weights, 1e-9 * high), -np.log(periods)
        with np.errstate(all="ignore"):
            for _ in range(60):
                base = np.maximum(1 + shape / scale * (found[:, None] - location), 1e-300)
                rate = np.exp(np.minimum(-np.log(base) / shape, 50))
                over = -np.expm1(-rate)
                beyond, density = over @ wet, ((1 - over) * rate / base) @ (wet / scale)
                gap = np.where(is_wet, np.log(beyond) - goal, 0)
                low, high = np.where(gap > 0, found, low), np.where(gap < 0, found, high)
                # Newton's step on logarithmic axes, where a heavy tail is straight; else a bisection.
                step = found * np.exp(gap * beyond / (density * found))
                is_inside = (step >= low) & (step <= high)
                found = np.where(is_inside, step, (low + high) / 2)
                if (np.abs(gap) < np.where(is_inside, 0.03, 1e-4)).all():
                    break
        return np.where(is_wet, found, 0)

    def chance_of_exceeding(self, value: float) -> float:
        """In one year, averaged over the draws."""
        location, scale, shape = self.curves
        with np.errstate(over="ignore"):
            beyond = -np.expm1(-np.exp(-unstretch((value - location) / scale, shape)))
        return float(beyond @ (self.weights * (1 - self.zero_shares)))

    def _values(self, periods: Floats) -> Floats:
        """Periods × draws."""
        beyond = 1 / periods[:, None] / (1 - self.zero_shares)
        return np.where(beyond < 1, np.maximum(value_at(reduced_variate(beyond), self.curves), 0), 0)

    def _percentiles(self, values: Floats, *shares: float) -> Floats:
        if self.weights.min() == self.weights.max():
            ranks = np.clip(np.array(shares) * len(self.weights) - 0.5, 0, len(self.weights) - 1.001)
            ordered, below = np.sort(values, axis=1), ranks.astype(int)
            return (ordered[:, below] + ranks % 1 * (ordered[:, below + 1] - ordered[:, below])).T
        found = np.empty((len(shares), len(values)))
        for at, (row, order) in enumerate(zip(values, np.argsort(values, axis=1), strict=True)):
            weights = self.weights[order]
            found[:, at] = np.interp(shares, np.cumsum(weights) - weights / 2, row[order])
        return found

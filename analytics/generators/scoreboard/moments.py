"""Statistics along the last axis of runs × sites × time. Every run has the same gaps, which are NaN."""

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats

_FEWEST = 5
# A spread below this share of the size is rounding, and the series is constant.
_ROUNDING = 1e-9


class Sample:
    """A statistic is NaN where fewer than five values stand behind it, or where a constant has none."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self.is_known = ~np.isnan(values[0])
        self.count = _enough(self.is_known.sum(axis=-1))
        self.mean = np.where(self.is_known, values, 0).sum(axis=-1) / self.count
        self.departures = np.where(self.is_known, values - self.mean[..., None], 0)
        sd = np.sqrt(np.vecdot(self.departures, self.departures) / (self.count - 1))
        self.sd = np.where(sd <= _ROUNDING * np.abs(self.mean), 0, sd)

    def skewness(self) -> Floats:
        third = np.vecdot(self.departures * self.departures, self.departures)
        return self.count / (self.count - 1) / (self.count - 2) * third / _positive(self.sd) ** 3

    def quantile(self, probability: float) -> Floats:
        rank = probability * (np.nan_to_num(self.count, nan=1) - 1)[None, :, None]
        ordered = np.sort(self.values, axis=-1)
        low, high = (np.take_along_axis(ordered, near(rank).astype(int), -1) for near in (np.floor, np.ceil))
        return np.where(np.isnan(self.count), np.nan, (low + (high - low) * (rank % 1))[..., 0])

    def cross_correlation(self) -> Floats:
        """runs × pairs of sites, each pair over the steps that both have."""
        known = self.is_known.astype(float)
        count = _enough(known @ known.T)
        sums = self.departures @ known.T
        raw_squares = (self.departures * self.departures) @ known.T
        squares = raw_squares - sums**2 / count
        squares = _positive(squares * (squares > _ROUNDING * raw_squares) * (self.sd > 0)[..., None])
        products = self.departures @ self.departures.mT - sums * sums.mT / count
        first, second = np.triu_indices(len(known), 1)
        return (products / np.sqrt(squares * squares.mT))[:, first, second]


def correlation(first: Floats, second: Floats) -> Floats:
    one, other = Sample(first + 0 * second[0]), Sample(second + 0 * first[0])
    return np.vecdot(one.departures, other.departures) / (one.count - 1) / _positive(one.sd * other.sd)


def spell_ages(is_in: NDArray[np.bool_]) -> NDArray[np.int32]:
    """How many steps the present spell has lasted, and 0 outside one."""
    position = np.arange(1, is_in.shape[-1] + 1, dtype=np.int32)
    return position - np.maximum.accumulate(position * ~is_in, axis=-1)


def _enough(count: NDArray[np.number]) -> Floats:
    return np.where(count >= _FEWEST, count, np.nan)


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)

"""One series as the estimator takes it: its maxima, and all else that is known of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.bayesian.priors import Habits, Tail
from oued.analytics.frequency.samples import SMALLEST_SAMPLE

# Dry years say little of floods, but they can govern a likelihood. This share only counts as being low.
_LOW_SHARE = 0.2
MOST_COVARIATES = 5


@dataclass(frozen=True, eq=False)
class Knowledge:
    """What is known of one station's annual maxima beyond their values, in the unit of these.

    bounds: (lower, upper) for each year whose maximum is known only within limits, such as a historical
        flood. The upper one may be infinite.
    thresholds: (threshold, years) for each span in which that many years are known to have stayed under it.
    shape: the mean and standard deviation of a normal prior on ξ, in place of the usual one.
    quantile: (return period in years, mean, standard deviation) of a normal prior on that design value.
    flat: use no prior and no neighbour but `shape` and `quantile`, and every value as it stands. The estimate
        is then the posterior mode, as in published examples.
    covariates: a row for each value and a column for each covariate. They scale the whole distribution.
    at: the covariates for which design values are wanted; by default those of the last value.

    >>> history = Knowledge(bounds=[(600, 800)], thresholds=[(500, 120)])
    >>> peaks_m3_s = np.random.default_rng(1).gumbel(200, 60, 30)
    >>> fit(peaks_m3_s, variable="peak_flow", knowledge=history).method
    'bayesian'
    """

    bounds: Sequence[tuple[float, float]] = ()
    thresholds: Sequence[tuple[float, float]] = ()
    shape: tuple[float, float] | None = None
    quantile: tuple[float, float, float] | None = None
    flat: bool = False
    covariates: ArrayLike | None = field(default=None, repr=False)
    at: ArrayLike | None = None

    def __post_init__(self) -> None:
        for lower, upper in self.bounds:
            if not (0 <= lower <= upper and upper > 0 and lower < np.inf):
                raise ValueError(f"the bounds {lower:g} and {upper:g} must rise, from zero or more")
        for threshold, years in self.thresholds:
            if not (0 < threshold < np.inf and 0 <= years < np.inf):
                raise ValueError(f"give a threshold above zero and its years: got {threshold:g}, {years:g}")
        if self.shape is not None and not (abs(self.shape[0]) < 1 and 0.001 <= self.shape[1] <= 10):
            raise ValueError(
                "the prior on the shape has a mean between -1 and 1, and a deviation from 0.001 to 10"
            )
        if self.quantile is not None:
            period, mean, sd = self.quantile
            if not (1 < period <= 1e6 and 0 < mean < np.inf and 0.001 * mean <= sd < np.inf):
                raise ValueError(
                    "the prior on a quantile has a return period over 1 year, a mean above zero, "
                    "and a standard deviation of a thousandth of that mean or more"
                )
        if self.at is not None and self.covariates is None:
            raise ValueError("`at` gives values of the covariates, and there is none")


@dataclass(frozen=True, eq=False)
class Record:
    """Internal. `values` are above zero, and ascend once the covariates' effect is taken out.

    `covariates` and `at` are in standard deviations from the mean, and `slopes` are their effects on the
    logarithms, by least squares. `bounds` has rows of lower, upper and a number of years.
    """

    habits: Habits
    values: Floats
    zeros: int
    bounds: Floats
    covariates: Floats
    covariate_sds: Floats
    at: Floats
    at_given: Floats
    slopes: Floats
    knowledge: Knowledge

    @cached_property
    def steady(self) -> Floats:
        """The values as they would be at the mean covariates."""
        return self.values * np.exp(-self.covariates @ self.slopes)

    @cached_property
    def low_count(self) -> int:
        """How many values are only taken to be under the next one."""
        if self.knowledge.flat:
            return 0
        count = int(_LOW_SHARE * len(self.values))
        # Many equal values at the foot would draw the whole distribution into a spike there.
        above = int(np.searchsorted(self.steady, self.steady[count], side="right"))
        options = [above] * (above - count > max(2, len(self.values) / 4)) + [count]
        return next(
            (each for each in options if self.steady[each:-1].min(initial=np.inf) < self.steady[-1]), 0
        )

    @cached_property
    def tail(self) -> Tail:
        if self.knowledge.shape is not None:
            return Tail(self.knowledge.shape[0], 0.0, self.knowledge.shape[1])
        return self.usual_tail

    @cached_property
    def usual_tail(self) -> Tail:
        return self.habits.tail(self.steady)

    @property
    def zero_share(self) -> float:
        return self.zeros / (self.zeros + len(self.values))


def record_of(values: ArrayLike, habits: Habits, knowledge: Knowledge | None = None) -> Record:
    """Missing values are left out. Raises ValueError if the rest cannot be fitted."""
    knowledge, given = knowledge or Knowledge(), floats(values)
    covariates = _covariates(knowledge, given)
    if np.isinf(given).any() or (given < 0).any():
        raise ValueError("a maximum is negative or infinite: correct it, or make it missing")
    wet, covariates, last = given[given > 0], covariates[given > 0], covariates[~np.isnan(given)][-1:]
    needed = SMALLEST_SAMPLE + 2 * covariates.shape[1]
    if len(wet) < needed:
        raise ValueError(f"too few values above zero ({len(wet)}): this fit needs {needed} or more")
    at = last[0] if knowledge.at is None else np.atleast_1d(floats(knowledge.at))
    if at.shape != covariates.shape[1:] or not np.isfinite(at).all():
        raise ValueError(f"give one number for each of the {covariates.shape[1]} covariate(s) to design at")
    order = np.lexsort((*covariates.T, wet))
    wet, covariates, slopes = wet[order], covariates[order], np.empty(0)
    sds, at_given = np.ones(0), at
    if covariates.size:
        means, sds = covariates.mean(axis=0), covariates.std(axis=0)
        if (sds <= 1e-12 * np.abs(means)).any():
            raise ValueError("a covariate never varies: leave it out")
        covariates, at = (covariates - means) / sds, (at - means) / sds
        slopes, _, rank, _ = np.linalg.lstsq(covariates, np.log(wet), rcond=1e-6)
        if rank < len(slopes):
            raise ValueError("a covariate is a combination of the others: leave it out")
        order = np.argsort(np.log(wet) - covariates @ slopes, kind="stable")
        wet, covariates = wet[order], covariates[order]
    zeros = int(np.count_nonzero(given == 0))
    bounds = _bounds(knowledge, len(wet) / (len(wet) + zeros))
    record = Record(habits, wet, zeros, bounds, covariates, sds, at, at_given, slopes, knowledge)
    if record.steady[-1] - record.steady[0] <= 1e-10 * record.steady[-1]:
        raise ValueError(
            f"the values to fit all equal {record.steady[0]:g}: a distribution needs some spread"
        )
    return record


def _covariates(knowledge: Knowledge, values: Floats) -> Floats:
    if knowledge.covariates is None:
        return np.empty((len(values), 0))
    table = floats(knowledge.covariates)
    table = table[:, None] if table.ndim == 1 else table
    if table.ndim != 2 or len(table) != len(values) or table.shape[1] > MOST_COVARIATES:
        raise ValueError(
            f"the covariates need a row for each of the {len(values)} values, "
            f"and {MOST_COVARIATES} columns at most: got the shape {table.shape}"
        )
    if not np.isfinite(table[~np.isnan(values)]).all():
        raise ValueError("a covariate is missing where there is a value: fill it in, or leave that year out")
    return table


def _bounds(knowledge: Knowledge, wet_share: float) -> Floats:
    """Of the years under a threshold, those expected to be dry say nothing of the others' distribution."""
    rows = [(lower, max(upper, lower * (1 + 1e-4)), 1.0) for lower, upper in knowledge.bounds]
    rows += [(0, threshold, years) for threshold, years in knowledge.thresholds if years]
    table = np.array(sorted(rows), dtype=float).reshape(-1, 3)
    table[table[:, 0] == 0, 2] *= wet_share
    return table

"""Laws kept as tables of their quantiles at fixed normal scores, so that one look-up draws from any."""

from collections.abc import Callable

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.frequency import LAWS
from oued.analytics.frequency.methods import METHODS
from oued.analytics.generators.calendar import Integers

# Saved models hold their laws at these scores.
SCORES = np.linspace(-6, 6, 601)
WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
_BELOW = special.ndtr(SCORES)
_ABOVE = _BELOW[::-1]

Law = Callable[[Floats], Floats]


def normal(sample: Floats) -> Floats:
    return sample.mean() + sample.std(ddof=min(1, len(sample) - 1)) * SCORES


def empirical(sample: Floats) -> Floats:
    """Straight lines between Hazen's positions, which keep the mean. Nothing lies beyond the sample."""
    return np.interp(_BELOW, (np.arange(len(sample)) + 0.5) / len(sample), np.sort(sample))


def with_upper_tail(sample: Floats, shape: float = 0.0) -> Floats:
    """The empirical law, but for its √n largest values: a generalised Pareto tail keeps their mean."""
    table, count = empirical(sample), int(np.sqrt(len(sample)))
    is_tail = count / len(sample) > _ABOVE
    if len(sample) < 4:
        return table
    threshold = table[~is_tail][-1]
    growth = special.boxcox(count / len(sample) / _ABOVE[is_tail], shape)
    table[is_tail] = threshold + growth * (WEIGHTS[is_tail] @ (table[is_tail] - threshold)) / (
        WEIGHTS[is_tail] @ growth
    )
    return table


def extended(sample: Floats) -> Floats:
    """The empirical law with an exponential tail at each end."""
    return np.where(SCORES > 0, with_upper_tail(sample), -with_upper_tail(-sample)[::-1])


def goodrich(sample: Floats) -> Floats:
    """By moments. The law is mirrored for a negative skewness, since a component's sign is arbitrary."""
    if len(sample) < 4 or np.ptp(sample) <= 1e-9 * np.abs(sample).max():
        return normal(sample)
    standard = (sample - sample.mean()) / sample.std(ddof=1)
    is_mirrored = (standard**3).sum() < -1e-9
    law = LAWS["goodrich"]
    fitted = (
        METHODS["moments"].estimate(law, np.sort(-standard if is_mirrored else standard)[None]).parameters
    )
    table = law.quantile(_BELOW, fitted)
    return sample.mean() + sample.std(ddof=1) * (-table[::-1] if is_mirrored else table)


def by_column(law: Law, table: Floats) -> Floats:
    """A law for each column."""
    return np.array([law(column) for column in table.T]).reshape(-1, len(SCORES))


def draw(laws: Floats, scores: Floats, which: Integers | int | None = None) -> Floats:
    """The quantiles at those normal scores of `laws[which]`: by default, one law for each last index."""
    position = np.clip((scores - SCORES[0]) / (SCORES[1] - SCORES[0]), 0, len(SCORES) - 1.000001)
    cell = position.astype(np.int64)
    position -= cell
    cell += len(SCORES) * (np.arange(len(laws)) if which is None else which)
    lower = laws.take(cell)
    return lower + position * (laws.take(cell + 1) - lower)


def square_root(covariance: Floats) -> Floats:
    """The symmetric root, with negative eigenvalues taken as zero."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T

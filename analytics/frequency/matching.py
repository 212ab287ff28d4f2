"""Estimators that match the moments or the L-moments of a law to those of each sample."""

from collections.abc import Callable
from functools import cache

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Law, Moments, Parameters

Statistics = tuple[Floats, Floats, Floats]


def sample_lmoments(ordered: Floats) -> Statistics:
    """Unbiased l1, l2 and t3 (Hosking 1990) of values sorted along the last axis."""
    size = ordered.shape[-1]
    rank = np.arange(size)
    first = rank / (size - 1)
    second = first * (rank - 1) / (size - 2)
    # einsum sums each row alike whatever the batch; a matrix product does not.
    l1, l2, l3 = (
        np.einsum("...i,i->...", ordered, weights / size)
        for weights in (np.ones(size), 2 * first - 1, 6 * second - 6 * first + 1)
    )
    return l1, l2, l3 / l2


def sample_moments(values: Floats) -> Statistics:
    """Mean, standard deviation (divisor n − 1) and skewness n Σ z³ / ((n − 1)(n − 2))."""
    size = values.shape[-1]
    mean, sd = values.mean(axis=-1), values.std(axis=-1, ddof=1)
    z = (values - mean[..., None]) / sd[..., None]
    return mean, sd, (z * z * z).sum(axis=-1) * size / ((size - 1) * (size - 2))


def shape_ratio(law: Law, statistics: Moments) -> Floats:
    """The dimensionless statistic that sets the shape: skewness, or variation if the location is known."""
    centre, spread, skewness = statistics
    return np.asarray(spread / centre if law.anchored else skewness)


def by_lmoments(law: Law, ordered: Floats) -> Parameters:
    return match(law, "lmoments", sample_lmoments(ordered))


def by_moments(law: Law, ordered: Floats) -> Parameters:
    return match(law, "moments", sample_moments(ordered))


def match(law: Law, kind: str, observed: Statistics) -> Parameters:
    """The parameters that give the observed "moments" or "lmoments"; NaN where the law cannot reach them."""
    of_shape: Callable[[Floats], Moments] = getattr(law.family, kind)
    shape = np.zeros_like(observed[0])
    if law.has_shape:
        shapes, ratios, slopes = _ratio_table(law, kind)
        target = shape_ratio(law, observed)
        shape = np.interp(target, ratios, shapes, left=np.nan, right=np.nan)
        slope = np.interp(target, ratios, slopes)
        for _ in range(2):
            error = shape_ratio(law, of_shape(shape)) - target
            shape = np.clip(shape - error / slope, shapes[0], shapes[-1])
    centre, spread, _ = of_shape(shape)
    if law.anchored:
        return Parameters(np.zeros_like(shape), observed[0] / centre, shape)
    scale = observed[1] / spread
    return Parameters(observed[0] - scale * centre, scale, shape)


@cache
def _ratio_table(law: Law, kind: str) -> Statistics:
    # Chebyshev spacing: the skewness has a pole just past the end of some ranges.
    low, high = getattr(law.family.shapes, kind)
    shapes = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 2000))) / 2
    ratios = shape_ratio(law, getattr(law.family, kind)(shapes))
    return shapes, ratios, np.gradient(ratios, shapes)

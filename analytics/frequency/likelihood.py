"""Maximum likelihood, its bounded stand-in where there is no maximum, and the GEV with a shape prior."""

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.frequency.climb import Penalty, climb
from oued.analytics.frequency.law import Estimate, Law, Parameters, Slopes
from oued.analytics.frequency.matching import match, sample_lmoments

# The exponents of (1/2 + ξ) and (1/2 − ξ): a beta law of mean 0.10 and deviation 0.12.
_PRIOR = (8, 5)


def by_likelihood(law: Law, ordered: Floats) -> Estimate:
    """The maximum that lies inside the law's range of shapes.

    With a free end point the likelihood can rise for ever as that end nears the closest value. Such a sample
    is fitted again under the penalty of Hall and Wang (2005), which vanishes there.
    """
    if law.likeliest is not None:
        return law.likeliest(ordered)
    shapes, start = law.family.shapes, _start(law, ordered)
    if shapes is None:
        return Estimate.plain(_kept(*climb(law, ordered, start, (-1, 1))))
    low, high = shapes.likelihood
    # The search may cross the Weibull's least shape on its way to a maximum above it.
    limits = (min(low, -1), high)
    fitted, is_found = climb(law, ordered, start, limits)
    is_penalised = np.zeros_like(is_found)
    if not is_found.all():
        rows = np.flatnonzero(~is_found)
        values = ordered[rows]
        penalty = _end_point_penalty(values, ends_below=fitted.shape[rows] > 0)
        wider = (min(shapes.lmoments[0], -1), shapes.lmoments[1])
        held, is_held = climb(law, values, start.take(rows), wider, penalty)
        # A shallow maximum close to the ridge, which the first search passed by, lies uphill of this fit.
        free, is_free = climb(law, values, held, limits)
        for column, plain, penalised in zip(fitted, free, held, strict=True):
            column[rows] = np.where(is_free, plain, penalised)
        is_found[rows], is_penalised[rows] = is_free | is_held, ~is_free
    return Estimate(_kept(fitted, is_found & (fitted.shape > min(low, shapes.lmoments[0]))), is_penalised)


def by_shape_prior(law: Law, ordered: Floats) -> Estimate:
    """The mode of the likelihood times the prior of Martins and Stedinger (2000) on the GEV's shape."""

    def penalty(z: Floats, shape: Floats, rows: NDArray[np.intp]) -> Slopes:
        up, down, none = 1 / (0.5 + shape), 1 / (0.5 - shape), np.zeros_like(shape)
        slope, curvature = _PRIOR[0] * up - _PRIOR[1] * down, -_PRIOR[0] * up**2 - _PRIOR[1] * down**2
        return Slopes(*(term / z.shape[1] for term in (log_prior(shape), none, none, slope, none, curvature)))

    return Estimate.plain(_kept(*climb(law, ordered, _start(law, ordered), (-0.5, 0.5), penalty)))


def log_prior(shape: Floats) -> Floats:
    return _PRIOR[0] * np.log(0.5 + shape) + _PRIOR[1] * np.log(0.5 - shape)


def _kept(fitted: Parameters, is_found: NDArray[np.bool_]) -> Parameters:
    return fitted._replace(scale=np.where(is_found, fitted.scale, np.nan))


def _start(law: Law, ordered: Floats) -> Parameters:
    """The L-moment fit, with a shape mild enough to leave every value well inside the law."""
    l1, l2, t3 = sample_lmoments(ordered)
    if law.anchored:
        l2 = np.clip(l2, 0.4 * l1, 0.65 * l1)
    location, scale, shape = match(law, "lmoments", (l1, l2, np.clip(t3, -0.15, 0.45)))
    scale = np.maximum(scale, (ordered[:, -1] - ordered[:, 0]) / 30)
    shape = np.clip(shape, -0.45, 0.45)
    reach = (-shape[:, None] * (ordered[:, [0, -1]] - location[:, None])).max(axis=1) / scale
    return Parameters(location, scale, shape / np.maximum(reach / 0.8, 1))


def _end_point_penalty(ordered: Floats, ends_below: NDArray[np.bool_]) -> Penalty:
    """ln of (closest value − end)/(next distinct value − end), once for each value tied with the closest."""
    inward = np.where(ends_below[:, None], ordered, ordered[:, ::-1])
    weights = (inward == inward[:, :1]).astype(float)
    ties = weights.sum(axis=1)
    weights[np.arange(len(ties)), np.minimum(ties.astype(int), ordered.shape[1] - 1)] = -ties
    weights = np.where(ends_below[:, None], weights, weights[:, ::-1])

    def penalty(z: Floats, shape: Floats, rows: NDArray[np.intp]) -> Slopes:
        weight, inverse = weights[rows], 1 / (1 + shape * z)
        once, twice = weight * inverse, weight * inverse * inverse
        return Slopes(
            -weight * np.log(inverse), shape * once, -shape * shape * twice, z * once, twice, -z * z * twice
        )

    return penalty

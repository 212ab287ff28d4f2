"""The GEV likelihood when location and scale differ from one value to the next."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.frequency.laws._power import off_zero
from oued.analytics.frequency.laws.gev import GEV
from oued.analytics.frequency.newton import minimise

# Below −0.5 the likelihood is no longer regular (Smith 1985); at 1 the mean is infinite.
SHAPE_BOUNDS = (-0.5, 0.9)

# coefficients[problem, :] -> location and log scale [problem, value], and the slopes of each
# [problem, coefficient, value].
Link = Callable[[Floats], tuple[Floats, Floats, Floats, Floats]]


def maximise_likelihood(
    samples: Floats, link: Link, start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The coefficients, with the shape last, and log likelihood of each row of `samples`; NaN is a gap.

    Samples should be of order one. `lower` and `upper` bound the link's coefficients.
    """
    size = start.shape[1]
    probes = 1e-6 * np.eye(size + 1, size, -1)

    def objective(points: Floats, rows: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        probed = (points[:, None] + probes).reshape(-1, size)
        value, gradient = _deviance(samples[rows.repeat(size + 1)], link, probed)
        gradient = gradient.reshape(-1, size + 1, size)
        curvature = (gradient[:, 1:] - gradient[:, :1]) / 1e-6
        return value[:: size + 1], gradient[:, 0], (curvature + curvature.swapaxes(1, 2)) / 2

    bounds = np.append(lower, SHAPE_BOUNDS[0]), np.append(upper, SHAPE_BOUNDS[1])
    points, value = minimise(objective, start, *bounds, tolerance=1e-12, max_steps=80)
    return points, -value


def _deviance(samples: Floats, link: Link, points: Floats) -> tuple[Floats, Floats]:
    """Minus the log likelihood and its gradient."""
    location, log_scale, location_slopes, scale_slopes = link(points[:, :-1])
    known, precision = np.isfinite(samples), np.exp(-log_scale)
    z = np.where(known, samples - location, 0) * precision
    slopes = GEV.family.slopes(z, off_zero(points[:, -1:], 1e-7))
    by_location, by_log_scale = known * slopes.z * precision, known + slopes.z * z
    gradient = (location_slopes @ by_location[..., None] + scale_slopes @ by_log_scale[..., None])[..., 0]
    value = (known * (log_scale - slopes.value)).sum(axis=1)
    return value, np.column_stack([gradient, -(known * slopes.s).sum(axis=1)])

"""Newton's method on the log-likelihoods of many samples at once, each with its own step length."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Law, Parameters, Slopes

# Terms added to the log density of each value, from z, the shape, and the rows still climbing.
Penalty = Callable[[Floats, Floats, NDArray[np.intp]], Slopes]

_ITERATIONS = 150
_TOLERANCE = 1e-8
_CELLS_AT_ONCE = 12_000
# Derivatives in the shape divide by its cube.
_LEAST_SHAPE = 3e-5
_NEAR_THE_END = 0.1
# Location in scales, log scale, shape. A longer step can leap over the maximum to an infinite ridge.
_LONGEST_STEP = np.array([[1.0], [1.0], [0.2]])


def climb(
    law: Law, values: Floats, start: Parameters, limits: tuple[float, float], penalty: Penalty | None = None
) -> tuple[Parameters, NDArray[np.bool_]]:
    """Where each sorted sample stops, and whether at a maximum. It gives up if its shape leaves `limits`."""
    count, size = values.shape
    best, height = np.array(start), np.full(count, -np.inf)
    step, is_maximum = np.zeros((3, count)), np.zeros(count, dtype=bool)
    rows, ends = np.arange(count), values[:, [0, -1]].T
    for _ in range(_ITERATIONS):
        if not len(rows):
            break
        trial = _moved(law, best[:, rows], step[:, rows], ends[:, rows])
        if law.has_shape:
            trial[2, np.abs(trial[2]) < _LEAST_SHAPE] = _LEAST_SHAPE
        pieces = np.array_split(np.arange(len(rows)), min(len(rows), 1 + len(rows) * size // _CELLS_AT_ONCE))
        sums = np.hstack([_sums(law, values, trial[:, piece], rows[piece], penalty) for piece in pieces])
        _bend(law, sums, trial, ends[:, rows])
        is_higher = (sums[0] > height[rows]) & np.isfinite(sums).all(axis=0)
        newton, gain, is_concave = _newton_step(sums[1:4], sums[4:])
        newton /= np.maximum(np.abs(newton / _LONGEST_STEP).max(axis=0), 1)

        step[:, rows] = np.where(is_higher, newton, step[:, rows] / 2)
        best[:, rows[is_higher]], height[rows[is_higher]] = trial[:, is_higher], sums[0, is_higher]
        is_maximum[rows] = is_higher & is_concave & (gain < _TOLERANCE * size)
        is_lost = (best[2, rows] <= limits[0]) | (best[2, rows] >= limits[1])
        rows = rows[~(is_maximum[rows] | is_lost) & (np.abs(step[:, rows]).max(axis=0) > 1e-13)]
    return Parameters(*_moved(law, best, np.where(is_maximum, step, 0), ends)), is_maximum


def _gap(parameters: Floats, ends: Floats) -> tuple[Floats, Floats, Floats]:
    """The value closest to the law's end, its z, and its gap 1 + ξz."""
    location, scale, shape = parameters
    closest = np.where(shape > 0, ends[0], ends[1])
    z = (closest - location) / scale
    return closest, z, 1 + shape * z


def _moved(law: Law, parameters: Floats, step: Floats, ends: Floats) -> Floats:
    """Near the law's end the ridge is narrow and curved, so there it is the gap that moves straight."""
    location, scale, shape = parameters
    moved = np.array([location + scale * step[0], scale * np.exp(step[1]), shape + step[2]])
    closest, z, gap = _gap(parameters, ends)
    new_gap = np.maximum(gap + z * step[2] - shape * (step[0] + z * step[1]), gap / 10)
    is_near, new_z = (gap < _NEAR_THE_END) & step.any(axis=0), (new_gap - 1) / moved[2]
    if law.anchored:
        moved[1] = np.where(is_near, closest / new_z, moved[1])
    else:
        moved[0] = np.where(is_near, closest - moved[1] * new_z, moved[0])
    return moved


def _bend(law: Law, sums: Floats, parameters: Floats, ends: Floats) -> None:
    """Add to the curvatures that of the path which `_moved` takes near the law's end."""
    _, z, gap = _gap(parameters, ends)
    near = np.flatnonzero(gap < _NEAR_THE_END)
    pull = sums[2, near] if law.anchored else sums[1, near] * z[near]
    sums[7, near] -= pull
    sums[8, near] += pull / parameters[2, near]
    sums[5, near] -= sums[1, near]
    sums[6, near] += sums[1, near] / parameters[2, near]


def _sums(law: Law, values: Floats, at: Floats, rows: NDArray[np.intp], penalty: Penalty | None) -> Floats:
    """The log-likelihood, its gradient, and the upper triangle of minus its Hessian, row by row."""
    location, scale, shape = at[:, :, None]
    z, size = (values[rows] - location) / scale, values.shape[1]
    slopes = law.family.slopes(z, shape)
    if penalty is not None:
        slopes = Slopes._make(map(np.add, slopes, penalty(z, shape, rows)))

    def total(terms: Floats | float) -> Floats:
        return np.einsum("ij->i", terms)

    def moment(terms: Floats | float) -> Floats:
        return np.einsum("ij,ij->i", terms, z)

    sums = np.zeros((10, len(rows)))
    pull, pull_z = total(slopes.z), moment(slopes.z)
    sums[0] = total(slopes.value) - size * np.log(at[1])
    sums[2], sums[7] = -pull_z - size, -moment(slopes.zz * z) - pull_z
    # A fixed parameter has no slope and a unit curvature, so that its step is zero.
    sums[4] = sums[9] = 1
    if not law.anchored:
        sums[1], sums[4], sums[5] = -pull, -total(slopes.zz), -moment(slopes.zz) - pull
    if law.has_shape:
        sums[3], sums[8], sums[9] = total(slopes.s), moment(slopes.zs), -total(slopes.ss)
        sums[6] = 0 if law.anchored else total(slopes.zs)
    return sums


def _newton_step(gradient: Floats, curvature: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Solve by L D Lᵀ. With |D| for D, the step still goes uphill where the surface is not concave."""
    aa, ab, ac, bb, bc, cc = curvature
    first = np.abs(aa) + 1e-12
    ba, ca = ab / first, ac / first
    pivot_b = bb - ba * ab
    second = np.abs(pivot_b) + 1e-12
    cb = (bc - ba * ac) / second
    pivot_c = cc - ca * ac - cb * cb * second
    slope_b = gradient[1] - ba * gradient[0]
    c = (gradient[2] - ca * gradient[0] - cb * slope_b) / (np.abs(pivot_c) + 1e-12)
    b = slope_b / second - cb * c
    step = np.array([gradient[0] / first - ba * b - ca * c, b, c])
    return step, (step * gradient).sum(axis=0), (aa > 0) & (pivot_b > 0) & (pivot_c > 0)

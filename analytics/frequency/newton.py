"""Many small bounded minimisations at once: scipy's solvers take one problem a call."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats

# (points, the problems they belong to) -> value, gradient and curvature of each.
Objective = Callable[[Floats, NDArray[np.intp]], tuple[Floats, Floats, Floats]]


def minimise(
    objective: Objective, start: Floats, lower: Floats, upper: Floats, *, tolerance: float, max_steps: int
) -> tuple[Floats, Floats]:
    """Damped Newton steps (Levenberg) from each row of `start`; returns the points and their values.

    Coordinates should be of order one. A problem stops once its next step promises less than
    `tolerance` times its value. A start outside the objective's domain keeps an infinite value.
    """
    point = np.clip(start, lower, upper)
    value, gradient, curvature = _evaluate(objective, point, np.arange(len(point)))
    damping = np.full(len(point), 1e-3)
    rows = np.flatnonzero(np.isfinite(value))
    for _ in range(max_steps):
        here, slope = point[rows], gradient[rows]
        free = ~(((here <= lower) & (slope > 0)) | ((here >= upper) & (slope < 0)))
        bend, axes = np.linalg.eigh(curvature[rows] * free[:, :, None] * free[:, None, :])
        # Taking the size of each eigenvalue keeps the step downhill where the surface is not convex.
        bend = np.abs(bend) + (damping[rows] * np.abs(value[rows]))[:, None] + 1e-30
        along = np.einsum("bij,bi->bj", axes, slope * free)
        unfinished = (along**2 / bend).sum(axis=1) > tolerance * np.abs(value[rows]) + 1e-24
        trial = np.clip(here - free * np.einsum("bij,bj->bi", axes, along / bend), lower, upper)
        rows, trial = rows[unfinished], trial[unfinished]
        if not rows.size:
            break
        outcome = _evaluate(objective, trial, rows)
        better = outcome[0] < value[rows]
        moved = rows[better]
        point[moved] = trial[better]
        value[moved], gradient[moved], curvature[moved] = (part[better] for part in outcome)
        damping[rows] *= np.where(better, 0.25, 8.0)
    return point, value


def _evaluate(objective: Objective, points: Floats, rows: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
    with np.errstate(all="ignore"):
        value, gradient, curvature = objective(points, rows)
        usable = np.isfinite(value + gradient.sum(axis=1) + curvature.sum(axis=(1, 2)))
    return np.where(usable, value, np.inf), gradient, curvature

"""Weighted draws from posteriors: Newton's method finds the mode, and importance sampling does the rest."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from oued.analytics.arrays import Floats
from oued.analytics.frequency.bayesian.density import Density, Prior, layout
from oued.analytics.frequency.bayesian.records import Record
from oued.analytics.seeds import stream

_NUDGE = 2e-3
_STRIDES = np.array([0, 1, 0.5, 0.2, 0.05, 0.005])
_MOST_STEPS = 60
_CELLS_AT_ONCE = 150_000
# A proposal must be wider than the posterior: a normal z becomes sinh(z × this)/this.
_FATTENING = 0.45
_GOOD_SHARE = 0.4
_ADAPTATIONS = 4


class Draws(NamedTuple):
    """One record's. `points` is draws × (level, spread, shape), and the weights add up to one."""

    points: Floats
    slopes: Floats
    weights: Floats

    @property
    def effective_count(self) -> float:
        return float(1 / (self.weights @ self.weights))


@lru_cache(maxsize=16)
def even_uniforms(draws: int, columns: int, seed: int) -> Floats:
    """Points spread evenly over the unit cube: Hammersley's, with the digits of each base permuted."""
    rng, points = stream(seed, "posterior", draws), np.zeros((draws, columns))
    points[:, 0] = (np.arange(draws) + 0.5) / draws
    for column, base in zip(points.T[1:], (2, 3, 5, 7, 11, 13, 17, 19), strict=False):
        rest = np.arange(draws)
        for place in range(1, 1 + int(np.ceil(np.log(draws) / np.log(base)))):
            rest, digit = np.divmod(rest, base)
            column += rng.permutation(base)[digit] / base**place
        column[:] = (np.argsort(np.argsort(column)) + 0.5) / draws
    return points


def sample(records: Sequence[Record], priors: Sequence[Prior], draws: int, seed: int) -> list[Draws]:
    """Each record's draws depend on it alone. Their weights are NaN if no GEV can give it."""
    groups = defaultdict(list)
    for index, record in enumerate(records):
        groups[layout(record)].append(index)
    found: dict[int, Draws] = {}
    for (size, bounds, width), members in groups.items():
        density = Density.of([records[at] for at in members], [priors[at] for at in members])
        centres, roots = _modes(density, density.start(np.array([records[at].slopes for at in members])))
        step = max(1, _CELLS_AT_ONCE // (draws * (size + bounds) * (1 + width)))
        for first in range(0, len(members), step):
            rows = np.arange(first, min(first + step, len(members)))
            drawn = _adapted(density.take(rows), centres[rows], roots[rows], draws, seed)
            found |= zip(members[first : first + step], drawn, strict=True)
    return [found[index] for index in range(len(records))]


def likeliest(record: Record, prior: Prior) -> Floats:
    """The level, spread and shape at which the density of the parameters themselves is greatest."""
    density = Density.of([record], [prior])
    centre, _ = _modes(density, density.start(record.slopes[None]), of_parameters=True)
    return np.ravel(density(centre[:, None])[2:])


def _modes(density: Density, points: Floats, of_parameters: bool = False) -> tuple[Floats, Floats]:
    """Each record's mode, and a square root of the covariance that its curvature gives."""
    count, width = points.shape
    points, covariances, active = points.copy(), np.empty((count, width, width)), np.arange(count)
    stencil, to_slopes, to_curvatures = _differences(width)

    def heights(part: Density, at: Floats) -> Floats:
        found = part(at)
        return found.log_density - found.log_jacobian * of_parameters

    for _ in range(_MOST_STEPS):
        part, here = density.take(active), points[active, None]
        around = heights(part, here + stencil)
        with np.errstate(invalid="ignore"):
            around = np.nan_to_num(around - around[:, :1], nan=0, posinf=1e-3, neginf=-1e-3)
        slopes = (around[:, None] * to_slopes).sum(axis=-1)
        strengths, axes = np.linalg.eigh(-(around[:, None, None] * to_curvatures).sum(axis=-1))
        covariances[active] = axes / np.maximum(np.abs(strengths), 1)[:, None] @ axes.swapaxes(1, 2)
        steps = (covariances[active] * slopes[:, None]).sum(axis=-1)
        tried = here + _STRIDES[:, None] * steps[:, None]
        best = heights(part, tried).argmax(axis=1)
        points[active] = tried[np.arange(len(active)), best]
        active = active[(best > 0) & ((steps * slopes).sum(axis=-1) > (1e-6 if of_parameters else 0.1))]
        if not active.size:
            break
    return points, np.asarray(np.linalg.cholesky(covariances), float)


@cache
def _differences(width: int) -> tuple[Floats, Floats, Floats]:
    """Points around the origin, and what turns the heights there into slopes and curvatures."""
    axes, pairs = np.eye(width), list(combinations(range(width), 2))
    diagonals = np.array([axes[i] + axes[j] for i, j in pairs])
    stencil = np.vstack([np.zeros(width), axes, -axes, diagonals, -diagonals])
    squares = stencil[:, :, None] * stencil[:, None] / 2
    solved = np.linalg.pinv(np.hstack([stencil, squares.reshape(len(stencil), -1)]))
    return _NUDGE * stencil, solved[:width] / _NUDGE, solved[width:].reshape(width, width, -1) / _NUDGE**2


def _adapted(density: Density, centres: Floats, roots: Floats, draws: int, seed: int) -> list[Draws]:
    """Where few draws carry the weight, the proposal takes the posterior's moments, and the draws double."""
    found: dict[int, Draws] = {}
    active = np.arange(len(centres))
    for attempt in range(_ADAPTATIONS):
        steps, log_proposal = _proposal(draws * 2**attempt, centres.shape[1], seed)
        points = centres[:, None] + steps @ roots.swapaxes(1, 2)
        at = density.take(active)(points)
        with np.errstate(invalid="ignore"):
            logs = at.log_density - log_proposal
            weights = np.exp(logs - logs.max(axis=1, keepdims=True))
            weights /= weights.sum(axis=1, keepdims=True)
        for place, row in enumerate(active.tolist()):
            curves = np.column_stack([column[place] for column in at[2:]])
            found[row] = Draws(curves, points[place, :, 3:], weights[place])
        is_poor = 1 / (weights**2).sum(axis=1) < _GOOD_SHARE * draws
        if not is_poor.any():
            break
        active, points, weights, roots = (each[is_poor] for each in (active, points, weights, roots))
        centres = (weights[..., None] * points).sum(axis=1)
        gaps = points - centres[:, None]
        seen = (weights[..., None] * gaps).swapaxes(1, 2) @ gaps
        roots = np.linalg.cholesky(seen + 0.1 * roots @ roots.swapaxes(1, 2))
    return [found[row] for row in range(len(found))]


@lru_cache(maxsize=16)
def _proposal(draws: int, width: int, seed: int) -> tuple[Floats, Floats]:
    normals = ndtri(even_uniforms(draws, width, seed))
    log_density = -(normals**2 / 2 + np.log(np.cosh(_FATTENING * normals))).sum(axis=1)
    return np.sinh(_FATTENING * normals) / _FATTENING, log_density

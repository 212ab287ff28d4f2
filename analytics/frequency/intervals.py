"""Draws of the parameters, by inverting the L-moments: a fiducial law (Hannig et al. 2016).

Each draw is n uniforms, and the one law that turns them into a sample with the record's L-moments.
Percentiles of the quantiles so drawn are exact bounds for a law without a shape, and close to exact with one.
The uniforms depend on the seed and n alone, so their L-moments are tabulated once for all samples of a size.
"""

from functools import cache, lru_cache

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Law, Parameters
from oued.analytics.frequency.matching import Statistics, match, sample_lmoments, shape_ratio
from oued.analytics.seeds import stream

_NODES = 20
_STEPS = 160
_LARGEST_SIMULATED = 1000
# A network has dozens of record lengths, and meets each of them again and again. A table takes 4 MB.
_SIZES_KEPT = 64


def stratified_uniforms(draws: int, columns: int, rng: np.random.Generator) -> Floats:
    """A Latin hypercube: each column has one value in each of `draws` equal slices of (0, 1)."""
    slices = rng.permuted(np.broadcast_to(np.arange(draws)[:, None], (draws, columns)), axis=0)
    return (slices + rng.uniform(1e-6, 1 - 1e-6, (draws, columns))) / draws


@lru_cache(maxsize=4)
def count_uniforms(draws: int, seed: int) -> Floats:
    """One for each draw, for the doubt about a share of zeros or a rate of exceedances."""
    return stratified_uniforms(draws, 1, stream(seed, "counts"))[:, 0]


@lru_cache(maxsize=_SIZES_KEPT)
def ordered_uniforms(size: int, draws: int, seed: int) -> Floats:
    """Sorted samples of uniforms, built down from the largest (Rényi 1953) so that it is stratified."""
    uniforms = stratified_uniforms(draws, size, stream(seed, "order statistics", size))
    return np.exp(np.cumsum(np.log(uniforms) / np.arange(size, 0, -1), axis=1))[:, ::-1].copy()


def draw_parameters(law: Law, ordered: Floats, draws: int, seed: int) -> Parameters:
    """Samples × draws, for samples already transformed, sorted and, if anchored, measured from the anchor."""
    return invert(law, sample_lmoments(ordered), ordered.shape[1], draws, seed)


def invert(law: Law, observed: Statistics, size: int, draws: int, seed: int) -> Parameters:
    """Samples × draws, for samples of that size whose l1, l2 and t3 are `observed`."""
    if size > _LARGEST_SIMULATED:
        return _narrowed(law, observed, invert(law, observed, _LARGEST_SIMULATED, draws, seed), size)
    if law.has_shape:
        shape, l1, l2 = _solve_shapes(law, shape_ratio(law, observed), size, draws, seed)
    else:
        shape = np.zeros((1, 1))
        l1, l2, _ = _standard_lmoments(law, size, draws, seed)
    if law.anchored:
        return Parameters(np.zeros((1, 1)), observed[0][:, None] / l1, shape)
    scale = observed[1][:, None] / l2
    return Parameters(observed[0][:, None] - scale * l1, scale, shape)


def resampled(drawn: Parameters, weights: Floats) -> Parameters:
    """As many draws again, each sample's taken in proportion to `weights`, evenly along the shape."""
    draws = weights.shape[1]
    order = np.argsort(drawn.shape, axis=1)
    cumulated = np.cumsum(np.take_along_axis(weights, order, axis=1), axis=1)
    copies = np.diff(np.rint(draws * cumulated / cumulated[:, -1:]).astype(np.intp), prepend=0)
    picked = np.repeat(order.ravel(), copies.ravel()).reshape(order.shape)
    return Parameters(*(np.take_along_axis(column, picked, axis=1) for column in drawn))


def bounds(drawn: Floats, level: float) -> tuple[Floats, Floats]:
    """The central percentiles along the last axis. Rank r of B stands at r / (B + 1)."""
    ordered = np.sort(drawn, axis=-1)
    whole, part = divmod((1 - level) / 2 * (drawn.shape[-1] + 1) - 1, 1)
    rank = int(whole)
    lower = ordered[..., rank] + part * (ordered[..., rank + 1] - ordered[..., rank])
    upper = ordered[..., -1 - rank] + part * (ordered[..., -2 - rank] - ordered[..., -1 - rank])
    return lower, upper


def _narrowed(law: Law, observed: Statistics, drawn: Parameters, size: int) -> Parameters:
    """In so long a sample the doubt about each parameter falls as 1/√n."""
    factor = np.sqrt(_LARGEST_SIMULATED / size)
    fitted = match(law, "lmoments", observed).take(np.s_[:, None])
    centres = (
        np.where(fitted.is_valid(), estimate, np.median(column, axis=-1, keepdims=True))
        for estimate, column in zip(fitted, drawn, strict=True)
    )
    return Parameters(
        *(centre + factor * (column - centre) for centre, column in zip(centres, drawn, strict=True))
    )


@lru_cache(maxsize=4 * _SIZES_KEPT)
def _standard_lmoments(law: Law, size: int, draws: int, seed: int) -> Statistics:
    """Each draw's, under a law without a shape."""
    return sample_lmoments(law.family.simulate(ordered_uniforms(size, draws, seed), np.zeros((1, 1))))


def _solve_shapes(law: Law, target: Floats, size: int, draws: int, seed: int) -> Statistics:
    shapes, ratios, l1, l2 = _lmoment_table(law, size, draws, seed)
    # The draws' curves are laid end to end, so that one search serves them all.
    ends = np.arange(draws)
    wanted = np.clip(target + 4 * ends[:, None], ratios[:, :1], ratios[:, -1:])
    position = np.interp(wanted, ratios.ravel(), _positions(ratios.size)).T.copy()
    left = np.minimum(position.astype(np.intp), (ends + 1) * len(shapes) - 2)
    part = position - left
    shape = shapes[0] + (position - ends * len(shapes)) * (shapes[1] - shapes[0])
    first, second = (table.take(left) * (1 - part) + table.take(left + 1) * part for table in (l1, l2))
    return shape, first, second


@lru_cache(maxsize=_SIZES_KEPT)
def _lmoment_table(law: Law, size: int, draws: int, seed: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Each draw's shape ratio (raised by 4 a draw), l1 and l2 along a grid of shapes."""
    assert law.family.shapes is not None
    low, high = law.family.shapes.intervals
    refine = _refinement()[1]
    l1, l2, t3 = _lmoments_at_nodes(law, size, draws, seed)
    ratios = shape_ratio(law, (l1, l2, t3)).T @ refine
    if law.anchored:
        l1 = np.exp(np.log(l1).T @ refine)
        l2 = l1 * ratios
    else:
        l1, l2 = (curve.T @ refine for curve in (l1 / l2, np.log(l2)))
        l2 = np.exp(l2)
        l1 = l1 * l2
    ratios = np.maximum.accumulate(ratios, axis=1) + 4 * np.arange(draws)[:, None]
    return np.linspace(low, high, _STEPS + 1), ratios, l1, l2


@lru_cache(maxsize=128)
def _lmoments_at_nodes(law: Law, size: int, draws: int, seed: int) -> Floats:
    """The slow part of a table, in an eighth of its memory: a network has more sizes than tables kept."""
    assert law.family.shapes is not None
    low, high = law.family.shapes.intervals
    uniforms = ordered_uniforms(size, draws, seed)
    at_nodes = low + (high - low) * _refinement()[0][:, None, None]
    pieces = np.array_split(uniforms, 1 + uniforms.size // 4000)
    return np.concatenate([sample_lmoments(law.family.simulate(u, at_nodes)) for u in pieces], axis=2)


@lru_cache(maxsize=1)
def _positions(count: int) -> Floats:
    return np.arange(count, dtype=float)


@cache
def _refinement() -> tuple[Floats, Floats]:
    """Chebyshev nodes on [0, 1], and the matrix that interpolates from them to an even grid."""
    nodes = np.polynomial.chebyshev.chebpts2(_NODES)
    coarse, fine = (
        np.polynomial.chebyshev.chebvander(x, _NODES - 1) for x in (nodes, np.linspace(-1, 1, _STEPS + 1))
    )
    return (nodes + 1) / 2, np.linalg.solve(coarse.T, fine.T).astype(float)

"""Goodness-of-fit tests, with p-values that allow for the parameters being fitted to the same sample.

The null is simulated and refitted by the same method, once for each law, method and size: the statistics do
not depend on location or scale. They do depend on the shape, so a sample is ranked among simulated ones of
like L-skewness. That rank still leans a little with the true shape, and is itself ranked among those of the
samples simulated near the likely shape (Beran 1988).
"""

from functools import lru_cache

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Law, Parameters
from oued.analytics.frequency.matching import sample_lmoments, shape_ratio
from oued.analytics.frequency.methods import METHODS
from oued.analytics.frequency.results import GoodnessOfFit
from oued.analytics.seeds import stream

TESTS = ("chi_square", "kolmogorov_smirnov", "anderson_darling", "filliben")

_EXPECTED_COUNT = 5
_FEWEST_CLASSES = 3
# Where Anderson-Darling puts a value that the fitted law excludes.
_EDGE = 1e-9
_SLICES = 20
_PER_SLICE = (200, 1000)
_MOST_CELLS = 1_000_000
_CELLS_AT_ONCE = 15_000


def goodness_of_fit(
    law: Law, method: str, ordered: Floats, fitted: Parameters
) -> list[dict[str, GoodnessOfFit]]:
    """The tests of each sample, given as the estimator took it. χ² needs 15 values."""
    size = ordered.shape[1]
    observed = _statistics(law, ordered, fitted)
    scores, (cuts, slices) = _scores(observed), _null(law, method, size)
    nearest, p_values = np.searchsorted(cuts, _shape_key(law, ordered)), np.empty_like(observed)
    for index in np.unique(nearest):
        rows = nearest == index
        for test, (simulated, chances) in enumerate(zip(*slices[index], strict=True)):
            p_values[test, rows] = chances[np.searchsorted(simulated[:-1], scores[test, rows])]
    first = int(_classes(size) < _FEWEST_CLASSES)
    return [
        {found.test: found for found in map(GoodnessOfFit, TESTS[first:], statistics, chances)}
        for statistics, chances in zip(observed[first:].T.tolist(), p_values[first:].T.tolist(), strict=True)
    ]


def _classes(size: int) -> int:
    """Equally likely classes: 2 n^0.4 of them (Moore 1986), or fewer so that each expects five values."""
    return min(size // _EXPECTED_COUNT, round(2 * size**0.4))


def _statistics(law: Law, ordered: Floats, fitted: Parameters) -> Floats:
    """Tests × samples."""
    count, size = ordered.shape
    location, scale, shape = fitted.take(np.s_[:, None])
    z = (ordered - location) / scale
    below = np.clip(law.family.cdf(z, shape), _EDGE, 1 - _EDGE)
    rank = np.arange(size) + 0.5

    classes = _classes(size)
    cells = (below * classes).astype(np.intp) + classes * np.arange(count)[:, None]
    counts = np.bincount(cells.ravel(), minlength=count * classes).reshape(count, classes)
    chi_square = ((counts * counts).sum(axis=1) * classes - size * size) / size

    kolmogorov = np.abs(below - rank / size).max(axis=1) + 0.5 / size
    anderson = -size - np.einsum("ij,j->i", np.log(below * (1 - below[:, ::-1])), 2 * rank / size)

    medians = (rank + 0.5 - 0.3175) / (size + 0.365)
    medians[[0, -1]] = 1 - 0.5 ** (1 / size), 0.5 ** (1 / size)
    expected = np.broadcast_to(law.family.simulate(medians, shape), z.shape)
    z, expected = (x - np.einsum("ij->i", x)[:, None] / size for x in (z, expected))
    cross, own, other = (
        np.einsum("ij,ij->i", *pair) for pair in ((z, expected), (z, z), (expected, expected))
    )
    return np.array([chi_square, kolmogorov, anderson, np.minimum(cross / np.sqrt(own * other), 1)])


def _scores(statistics: Floats) -> Floats:
    """The larger, the worse. χ² takes too few values to reject 5 % of samples, so A² breaks its ties."""
    chi_square, kolmogorov, anderson, filliben = statistics
    return np.array([chi_square + 1e-6 * anderson / (1 + anderson), kolmogorov, anderson, -filliben])


def _shape_key(law: Law, ordered: Floats) -> Floats:
    return shape_ratio(law, sample_lmoments(ordered))


# Room for three laws at each of a network's record lengths, at about 1 MB each.
@lru_cache(maxsize=256)
def _null(law: Law, method: str, size: int) -> tuple[Floats, list[tuple[Floats, Floats]]]:
    """Cuts along the shape key, and between each two the sorted scores and their p-values, tests × draws."""
    keys, scores = _simulate(law, method, size)
    slices = np.array_split(np.argsort(keys), _SLICES if law.has_shape else 1)
    ranks = np.empty_like(scores)
    for rows in slices:
        ranks[:, rows] = (scores[:, rows].argsort().argsort() + 0.5) / len(rows)
    half = len(keys) // (8 if law.has_shape else 2)
    tables = []
    for rows in slices:
        centre = int(np.clip(np.median(rows), half, len(keys) - half))
        nearby = np.sort(ranks[:, centre - half : centre + half])
        lower = np.array([np.searchsorted(test, np.arange(len(rows)) / len(rows)) for test in nearby])
        tables.append((np.sort(scores[:, rows]), 1 - lower / (2 * half + 1)))
    return keys[[rows[0] for rows in slices[1:]]], tables


def _simulate(law: Law, method: str, size: int) -> tuple[Floats, Floats]:
    """The shape keys and the scores of samples that the method can fit, by ascending true shape."""
    rng, per_slice = stream(0, "null", size), int(np.clip(_MOST_CELLS // (_SLICES * size), *_PER_SLICE))
    shapes = np.zeros(8 * per_slice)
    if law.family.shapes is not None:
        low, high = law.family.shapes.tests
        shapes = np.sort(rng.triangular(low, (low + high) / 2, high, _SLICES * per_slice))
    parts = np.array_split(shapes, 1 + len(shapes) * size // (2 * _MOST_CELLS))
    keys, scores = zip(*(_refit(law, method, part, size, rng) for part in parts), strict=True)
    return np.hstack(keys), np.hstack(scores)


def _refit(
    law: Law, method: str, shapes: Floats, size: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    pieces = 1 + len(shapes) * size // _CELLS_AT_ONCE
    with np.errstate(all="ignore"):
        ordered = np.vstack(
            [
                law.family.simulate(np.sort(rng.random((len(piece), size))), piece[:, None])
                for piece in np.array_split(shapes, pieces)
            ]
        )
        fitted = METHODS[method].estimate(law, ordered).parameters
    kept = np.flatnonzero(fitted.is_valid())
    statistics = [_statistics(law, ordered[rows], fitted.take(rows)) for rows in np.array_split(kept, pieces)]
    return _shape_key(law, ordered)[kept], _scores(np.hstack(statistics))

"""Varimax rotation of loadings."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.result import Result

_SWEEPS = 1000


@dataclass(frozen=True, eq=False)
class Varimax(Result):
    """`loadings` (columns × factors) are the given ones times the orthogonal matrix `rotation`.

    The factor scores of a PCA cut to k components are `scores[:, :k] @ rotation`.
    """

    loadings: Floats
    rotation: Floats


def varimax(loadings: ArrayLike) -> Varimax:
    """Turn loadings, columns × factors, until each factor loads on few columns.

    The variance of the squared loadings is then greatest.
    Rows are scaled to unit length for the search, and factors are turned two at a time (Kaiser 1958).
    They come out by falling variance, each signed so that its largest loading is positive.

    loadings: without a unit, such as the first columns of those of `pca`.

    >>> turned = varimax([[0.6, 0.6], [0.7, 0.7], [0.5, -0.5]])
    >>> abs(turned.loadings).round(1).tolist()
    [[0.8, 0.0], [1.0, 0.0], [0.0, 0.7]]
    """
    given = floats(loadings)
    if given.ndim != 2 or not given.size or not np.isfinite(given).all():
        raise ValueError("varimax needs a columns × factors table of loadings, without missing values")
    lengths = np.linalg.norm(given, axis=1)
    # A constant column has no direction, and scaling up its rounding noise would give it one.
    has_direction = lengths > 1e-10 * lengths.max()
    unit_rows = given[has_direction] / lengths[has_direction, None]
    rotation = np.eye(given.shape[1])
    for _ in range(_SWEEPS):
        largest = 0.0
        for pair in map(list, combinations(range(given.shape[1]), 2)):
            angle = _best_angle(unit_rows @ rotation[:, pair])
            cos, sin = np.cos(angle), np.sin(angle)
            rotation[:, pair] = rotation[:, pair] @ [[cos, -sin], [sin, cos]]
            largest = max(largest, abs(angle))
        if largest < 1e-12:
            break
    rotation = rotation[:, np.argsort(-((given @ rotation) ** 2).sum(axis=0).round(9), kind="stable")]
    turned = given @ rotation
    leading = turned[np.abs(turned).round(9).argmax(axis=0), np.arange(given.shape[1])]
    signs = np.where(leading < 0, -1.0, 1.0)
    return Varimax(turned * signs, rotation * signs)


def _best_angle(plane: Floats) -> float:
    """With each row as a complex number z, a quarter of the argument of Σz⁴ − (Σz²)² / n."""
    squares = (plane[:, 0] + 1j * plane[:, 1]) ** 2
    spread = (squares**2).sum() - squares.sum() ** 2 / max(len(plane), 1)
    return float(np.angle(spread)) / 4 if abs(spread) > 1e-12 else 0.0

"""Groups of like points, as Hosking and Wallis (1997) form regions: Ward's tree, then k-means."""

from dataclasses import dataclass

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats, floats
from oued.analytics.result import Result

Labels = NDArray[np.intp]

_MOST_CHOSEN = 12
_POINTS_A_CHOSEN_CLUSTER = 3
_SWEEPS = 100


@dataclass(frozen=True, eq=False)
class Clusters(Result):
    """The group of each point. `labels` count from 0, the largest first, and index the rows of `centres`.

    A silhouette (Rousseeuw 1987) nears 1 for a point deep in its cluster, and 0 for one between two.
    """

    labels: Labels
    centres: Floats
    silhouettes: Floats


def cluster(points: ArrayLike, count: int | None = None) -> Clusters:
    """Group the rows of a table whose columns share one scale.

    Without a `count`, it is the lowest whose mean silhouette is within a standard error of the best, from 2
    to 12 and at most a third of the points.
    """
    table = floats(points)
    if table.ndim != 2 or len(table) < 2 or not table.size or not np.isfinite(table).all():
        raise ValueError("clustering needs a table of two rows or more, without missing values")
    distinct = len(np.unique(table, axis=0))
    if count is not None and not 1 <= count <= distinct:
        raise ValueError(
            f"{count} clusters cannot be made of {distinct} different points: ask for 1 to {distinct}"
        )
    most = min(_MOST_CHOSEN, len(table) // _POINTS_A_CHOSEN_CLUSTER, distinct)
    counts = [count] if count else range(2, most + 1) or [1]
    tree, distances = (
        scipy.cluster.hierarchy.linkage(table, "ward"),
        scipy.spatial.distance.cdist(table, table),
    )
    # Merges at equal heights could not be cut apart.
    tree[:, 2] = np.arange(1, len(table))
    found = [
        _settled(table, scipy.cluster.hierarchy.fcluster(tree, each, "maxclust") - 1, distances)
        for each in counts
    ]
    best = max((each.silhouettes for each in found), key=np.mean)
    enough = best.mean() - best.std() / np.sqrt(len(best))
    return next(each for each in found if each.silhouettes.mean() >= enough)


def _settled(table: Floats, labels: Labels, distances: Floats) -> Clusters:
    for _ in range(_SWEEPS):
        moved = scipy.spatial.distance.cdist(table, _centres(table, labels)).argmin(axis=1)
        if np.array_equal(moved, labels) or len(np.unique(moved)) <= labels.max():
            break
        labels = moved
    _, first, sizes = np.unique(labels, return_index=True, return_counts=True)
    labels = np.argsort(np.lexsort([first, -sizes]))[labels]
    return Clusters(labels, _centres(table, labels), _silhouettes(distances, labels))


def _centres(table: Floats, labels: Labels) -> Floats:
    return np.array([table[labels == label].mean(axis=0) for label in range(labels.max() + 1)])


def _silhouettes(distances: Floats, labels: Labels) -> Floats:
    is_member = labels[:, None] == np.arange(labels.max() + 1)
    sums, sizes = distances @ is_member, is_member.sum(axis=0)
    within = sums[is_member] / np.maximum(sizes[labels] - 1, 1)
    beside = np.where(is_member, np.inf, sums / sizes).min(axis=1)
    is_defined = (sizes[labels] > 1) & (len(sizes) > 1) & (beside > 0)
    return np.divide(beside - within, np.maximum(beside, within), out=np.zeros(len(labels)), where=is_defined)

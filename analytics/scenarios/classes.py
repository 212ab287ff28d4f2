"""Runs sorted into classes, and the one run that stands for each (Rasmussen et al. 1996, section 4.4.2)."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from oued.analytics.arrays import Floats, floats
from oued.analytics.generators.calendar import Integers
from oued.analytics.multivariate import pca

Cuts = int | Sequence[float]

# The members that `balanced` may take: this share of a class, and no more than so many.
_NEAR_SHARE = 0.25
_NEAR_MOST = 25
# What an error in a criterion's spread counts for, beside one in its mean.
_SPREAD = 0.5


def probabilities(cuts: Cuts) -> Floats:
    """The shares of the runs below each cut, from a number of equal classes or from those shares."""
    if isinstance(cuts, Integral):
        if int(cuts) < 1:
            raise ValueError(f"an axis has at least one class, not {cuts}")
        return np.arange(1, int(cuts)) / int(cuts)
    shares = floats(cuts)
    if shares.ndim != 1 or not (np.diff([0, *shares, 1]) > 0).all():
        raise ValueError(f"cuts are a number of classes, or rising shares between 0 and 1, not {cuts}")
    return shares


def classify(axes: Floats, cuts: Sequence[Floats]) -> Integers:
    """runs × axes: the class on each axis, from 1 for the lowest. Equal values share a class."""
    return 1 + np.column_stack(
        [np.searchsorted(np.quantile(axis, shares), axis) for axis, shares in zip(axes.T, cuts, strict=True)]
    )


def near_members(axes: Floats, groups: Integers) -> list[Integers]:
    """Each group's runs that lie near its centroid, nearest first.

    The distance is Mahalanobis's, which between factors is the plain one.
    """
    white = pca(axes).scores
    found = []
    for group in range(groups.max() + 1):
        members = np.flatnonzero(groups == group)
        distances = np.linalg.norm(white[members] - white[members].mean(axis=0), axis=1)
        # Rounded, since the two runs of a class of two are equally far.
        order = np.argsort(distances.round(9), kind="stable")
        found.append(members[order[: min(int(np.ceil(_NEAR_SHARE * len(members))), _NEAR_MOST)]])
    return found


def balance(candidates: list[Integers], weights: Floats, criteria: Floats) -> Integers:
    """One candidate a class, such that the criteria's weighted means and variances are near the ensemble's.

    From the nearest, it makes the exchange that most lowers the sum of squared errors, each in sds over
    the runs, until none does. An exchange is of one class's run, or of two at once.
    """
    scores = (criteria - criteria.mean(axis=0)) / criteria.std(axis=0)
    standard = np.hstack([scores, _SPREAD * (scores**2 - 1) / (scores**2).std(axis=0).clip(1)])
    runs = np.concatenate(candidates)
    group = np.repeat(np.arange(len(candidates)), [len(each) for each in candidates])
    chosen = np.array([each[0] for each in candidates])
    while True:
        error = weights @ standard[chosen]
        # A class's present run is among its candidates, so the pairs include the single exchanges.
        moves = weights[group, None] * (standard[runs] - standard[chosen[group]])
        single = ((error + moves) ** 2).sum(axis=1) - error @ error
        changes = single[:, None] + single + 2 * moves @ moves.T
        changes[group[:, None] == group] = np.inf
        np.fill_diagonal(changes, single)
        pair = list(np.unravel_index(changes.argmin(), changes.shape))
        if changes.min() > -1e-12:
            return chosen
        chosen[group[pair]] = runs[pair]

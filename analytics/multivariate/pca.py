"""Principal component analysis."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.columns import column_names
from oued.analytics.multivariate.gaps import completed
from oued.analytics.result import Result

Kind = Literal["raw", "centred", "normed"]


@dataclass(frozen=True, eq=False)
class Pca(Result):
    """Components by falling eigenvalue: table = centre + scale × (scores @ loadings.T).

    `scores` (rows × components) have unit variance, so `loadings` (columns × components) carry the
    eigenvalues: in a normed analysis each is the correlation of a column with a component.
    """

    kind: Kind
    columns: tuple[str, ...]
    centre: Floats
    scale: Floats
    eigenvalues: Floats
    loadings: Floats
    scores: Floats

    @property
    def variance_shares(self) -> Floats:
        return self.eigenvalues / self.eigenvalues.sum()

    @property
    def column_contributions(self) -> Floats:
        """Columns × components: each column's share in the making of a component."""
        return self.loadings**2 / self.eigenvalues

    @property
    def row_contributions(self) -> Floats:
        """Rows × components: each row's share in the making of a component."""
        return _shares(self.scores**2, axis=0)

    @property
    def column_squared_cosines(self) -> Floats:
        """Columns × components: the share of a column that a component shows."""
        return _shares(self.loadings**2, axis=1)

    @property
    def row_squared_cosines(self) -> Floats:
        """Rows × components: the share of a row's squared distance from the centre that a component shows."""
        return _shares(self.scores**2 * self.eigenvalues, axis=1)

    def reconstruct(self, components: int | None = None) -> Floats:
        """The table as its first components give it.

        components: how many to keep. By default, all.

        >>> pca([[1, 2], [2, 4.2], [3, 5.8], [4, 8]]).reconstruct(1)[0].round(1)
        array([1., 2.])
        """
        if components is not None and components not in range(len(self.eigenvalues) + 1):
            raise ValueError(f"there are {len(self.eigenvalues)} components, and {components} are asked for")
        return self.centre + self.scale * (self.scores[:, :components] @ self.loadings[:, :components].T)


def _shares(parts: Floats, axis: int) -> Floats:
    wholes = parts.sum(axis=axis, keepdims=True)
    return np.divide(parts, wholes, out=np.zeros_like(parts), where=wholes > 1e-24 * wholes.max())


def pca(table: ArrayLike, kind: Kind = "normed", *, allow_gaps: bool = False) -> Pca:
    """The principal components of a table: `raw`, `centred` on its means, or also `normed` by its sds.

    The eigenvalues are those of YᵀY / (n − 1), Y being the table so prepared (Jolliffe 2002, chapter 3).
    A constant column, such as a July that is always dry, gets loadings of zero. Each component is
    signed so that its largest loading is positive.

    With `allow_gaps`, a NaN is a missing value, and the analysis is that which the complete table is expected
    to give. The scores are then expected values, and vary a little less than 1.

    table: rows × columns. Unless it is `normed`, the columns should share one unit.
    kind: "raw", "centred" or "normed".
    allow_gaps: whether NaN is a missing value, or an error.

    >>> pca([[1, 2], [2, 4.2], [3, 5.8], [4, 8]]).variance_shares.round(2)
    array([1., 0.])
    """
    values = floats(table)
    if kind not in get_args(Kind):
        raise ValueError(f"'{kind}' is not a kind of PCA: use raw, centred or normed")
    if values.ndim != 2 or len(values) < 2 or not values.size:
        raise ValueError("a PCA needs a table of at least two rows")
    if np.isinf(values).any():
        raise ValueError("a value is infinite: correct it, or make it missing (NaN)")
    names, unseen = column_names(table, values.shape[1]), values[:0]
    if np.isnan(values).any():
        if not allow_gaps:
            raise ValueError("the table has missing values: drop their rows, or pass allow_gaps=True")
        values, unseen = completed(values, names)
    varies = np.ptp(values, axis=0) > 0
    centre = np.zeros(values.shape[1]) if kind == "raw" else np.where(varies, values.mean(axis=0), values[0])
    root = np.sqrt(len(values) - 1)
    sd = np.sqrt(values.var(axis=0, ddof=1) + ((unseen / root) ** 2).sum(axis=0))
    scale = np.where(varies & (kind == "normed"), sd, 1.0)
    prepared = np.vstack([values - centre, unseen]) / scale / root
    left, singular, right = np.linalg.svd(prepared, full_matrices=False)
    if singular[0] == 0:
        raise ValueError("no column varies")
    rank = int((singular > singular[0] * 1e-10).sum())
    loadings = right[:rank].T * singular[:rank]
    # Rounded, so that a tie between loadings is not settled by noise.
    largest = np.abs(right[:rank]).round(9).argmax(axis=1)
    signs = np.sign(loadings[largest, np.arange(rank)])
    scores = left[: len(values), :rank] * root * signs
    return Pca(kind, names, centre, scale, singular[:rank] ** 2, loadings * signs, scores)

"""A table split into loadings, scores and residuals, and the laws that each variant gives them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.fine import laws
from oued.analytics.multivariate.pca import Kind, pca


class Variant(NamedTuple):
    first_score: laws.Law
    others: laws.Law


VARIANTS = {
    1: Variant(laws.normal, laws.normal),
    2: Variant(laws.empirical, laws.empirical),
    3: Variant(laws.extended, laws.extended),
    4: Variant(laws.goodrich, laws.goodrich),
    5: Variant(laws.normal, laws.goodrich),
}


@dataclass(frozen=True, eq=False)
class Parts:
    """table = centre + scale × (scores @ loadings.T + residuals). A constant column has a scale of zero."""

    centre: Floats
    scale: Floats
    loadings: Floats
    scores: Floats
    residuals: Floats

    def score_laws(self, variant: Variant) -> Floats:
        first, others = self.scores[:, :1], self.scores[:, 1:]
        return np.vstack([laws.by_column(variant.first_score, first), laws.by_column(variant.others, others)])

    def loading_laws(self, variant: Variant) -> Floats:
        return laws.by_column(variant.others, self.loadings[self.scale > 0])


def split(table: Floats, kind: Kind, explained: float) -> Parts:
    """Keep the fewest components that hold the share `explained` of the variance."""
    varies = np.ptp(table, axis=0) > 0
    rows, columns = table.shape
    if not varies.any():
        return Parts(table[0], np.zeros(columns), np.zeros((columns, 0)), np.zeros((rows, 0)), 0 * table)
    analysis = pca(table[:, varies], kind)
    count = int(np.searchsorted(np.cumsum(analysis.variance_shares), explained - 1e-9)) + 1
    centre, scale, residuals = table[0].copy(), np.zeros(columns), np.zeros_like(table)
    loadings = np.zeros((columns, count))
    centre[varies], scale[varies] = analysis.centre, analysis.scale
    loadings[varies] = analysis.loadings[:, :count]
    residuals[:, varies] = ((table[:, varies] - analysis.reconstruct(count)) / analysis.scale).round(12)
    return Parts(centre, scale, loadings, analysis.scores[:, :count], residuals)

"""The daily layout: a month's days are rows and its years columns, so a new year is new loadings."""

from dataclasses import dataclass

import numpy as np
import scipy  # its parts load when first used
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.fine import laws
from oued.analytics.generators.gestop.parts import Variant, split
from oued.analytics.generators.interface import Streams, normals
from oued.analytics.generators.saving import saved_as
from oued.analytics.multivariate.pca import Kind


@saved_as("gestop-columns")
@dataclass(frozen=True, eq=False)
class Columns:
    """The arrays are laws. `moments` has those of a year's mean and sd, whose normal scores have `link`."""

    kind: Kind
    loadings: Floats
    scores: Floats
    residuals: Floats
    moments: Floats
    link: float

    @classmethod
    def of(cls, table: Floats, kind: Kind, explained: float, variant: Variant) -> "Columns":
        if kind == "raw" and not np.ptp(table, axis=0).any():
            kind = "centred"
        parts = split(table, kind, explained)
        varies = parts.scale > 0
        residuals = variant.others(parts.residuals[:, varies].ravel() if varies.any() else np.zeros(1))
        moments = np.column_stack([table.mean(axis=0), table.std(axis=0, ddof=1)]).round(12)
        ranks = special.ndtri(scipy.stats.rankdata(moments, axis=0) / (len(moments) + 1))
        link = float(np.corrcoef(ranks.T)[0, 1]) if np.ptp(ranks, axis=0).all() else 0.0
        moment_laws = laws.by_column(variant.others, moments)
        return cls(kind, parts.loading_laws(variant), parts.score_laws(variant), residuals, moment_laws, link)

    def draw(self, streams: Streams, years: int, days: int) -> Floats:
        """runs × years × days."""
        values = laws.draw(self.residuals, normals(streams, years, days), 0)
        loadings = laws.draw(self.loadings, normals(streams, years, len(self.loadings)))
        for rank in range(len(self.scores)):
            values += loadings[..., rank, None] * laws.draw(self.scores, normals(streams, years, days), rank)
        if self.kind == "raw":
            return values
        pair = normals(streams, years, 2)
        pair[..., 1] = self.link * pair[..., 0] + np.sqrt(max(1 - self.link**2, 0)) * pair[..., 1]
        mean, sd = np.split(laws.draw(self.moments, pair), 2, axis=-1)
        # Centred again, or the days' own mean would add to the variance of the drawn one.
        values -= values.mean(axis=-1, keepdims=True)
        if self.kind == "normed":
            values *= np.maximum(sd, 0) / np.maximum(values.std(axis=-1, ddof=1, keepdims=True), 1e-12)
        return mean + values

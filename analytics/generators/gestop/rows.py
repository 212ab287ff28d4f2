"""The monthly and hourly layouts: a row is a year of months or a day of hours, made from new scores."""

from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.fine import laws
from oued.analytics.generators.gestop.parts import Parts, Variant
from oued.analytics.generators.interface import Streams, normals
from oued.analytics.generators.saving import saved_as


@saved_as("gestop-rows")
@dataclass(frozen=True, eq=False)
class Rows:
    """`scores`, `residuals` and `redrawn_loadings` are laws: one a component, a column and a component.

    `link` correlates the scores. Those of a raw PCA are orthogonal but not centred, and so not independent.
    """

    centre: Floats
    scale: Floats
    loadings: Floats
    scores: Floats
    link: Floats
    residuals: Floats
    redrawn_loadings: Floats | None

    @classmethod
    def of(cls, parts: Parts, variant: Variant, redraw_loadings: bool) -> "Rows":
        residuals = laws.by_column(variant.others, parts.residuals)
        redrawn = parts.loading_laws(variant) if redraw_loadings else None
        centred = parts.scores - parts.scores.mean(axis=0)
        centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-12)
        scores, link = parts.score_laws(variant), laws.square_root(centred.T @ centred)
        return cls(parts.centre, parts.scale, parts.loadings, scores, link, residuals, redrawn)

    def draw(self, streams: Streams, count: int) -> Floats:
        """runs × count × columns."""
        columns, components = self.loadings.shape
        scores = laws.draw(self.scores, normals(streams, count, components) @ self.link)
        rows = laws.draw(self.residuals, normals(streams, count, columns))
        if self.redrawn_loadings is None:
            rows += scores @ self.loadings.T
        else:
            for rank in range(components):
                loadings = laws.draw(self.redrawn_loadings, normals(streams, count, columns), rank)
                rows += loadings * scores[..., rank, np.newaxis]
        return self.centre + self.scale * rows

"""A network's stations described by a few components, and grouped into regions."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.multivariate.clustering import Clusters, cluster
from oued.analytics.multivariate.pca import Pca, pca
from oued.analytics.multivariate.varimax import varimax
from oued.analytics.result import Result

_MOST_CHOSEN = 10


@dataclass(frozen=True, eq=False)
class NetworkPca(Result):
    """`pca` has every component. The first `components` are turned by varimax, and place the stations."""

    pca: Pca
    components: int
    rotated_loadings: Floats
    rotated_scores: Floats
    regions: Clusters
    stations: Literal["columns", "rows"]


def network_pca(
    table: ArrayLike,
    *,
    stations: Literal["columns", "rows"],
    components: int | None = None,
    regions: int | None = None,
) -> NetworkPca:
    """The normed PCA of a table with gaps, its varimax rotation, and regions of like stations.

    table: the values, in any units, NaN where they are missing.
    stations: `columns` for times × stations, which are grouped by their loadings; `rows` for stations ×
        attributes, which are grouped by their coordinates on the components.
    components: how many to keep. By default those of eigenvalue above 1 (Kaiser 1960), from 2 to 10.
    regions: how many to form. By default the silhouettes choose, from 2 to 12; but series that have a single
        component of eigenvalue above 1 all vary together, and stay one region.

    >>> rng = np.random.default_rng(1)
    >>> two_climates = np.repeat(rng.normal(size=(60, 2)), 4, axis=1) + rng.normal(0, 0.4, (60, 8))
    >>> network = network_pca(two_climates, stations="columns")
    >>> np.bincount(network.regions.labels).tolist()
    [4, 4]
    """
    if stations not in ("columns", "rows"):
        raise ValueError(f"the stations are the table's 'columns' or its 'rows', not {stations!r}")
    found = pca(table, allow_gaps=True)
    rank = len(found.eigenvalues)
    if components is not None and not 1 <= components <= rank:
        raise ValueError(
            f"{components} components are asked for, and the table has {rank}: ask for 1 to {rank}"
        )
    strong = int((found.eigenvalues > 1).sum())
    kept = components or min(max(strong, 2), _MOST_CHOSEN, rank)
    if regions is None and stations == "columns" and strong < 2:
        regions = 1
    turned = varimax(found.loadings[:, :kept])
    points = found.loadings if stations == "columns" else found.scores * np.sqrt(found.eigenvalues)
    scores = found.scores[:, :kept] @ turned.rotation
    return NetworkPca(found, kept, turned.loadings, scores, cluster(points[:, :kept], regions), stations)

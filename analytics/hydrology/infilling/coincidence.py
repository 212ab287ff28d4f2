"""Daily rain, drawn from what the gauge caught on days when its neighbours had the same rain."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.hydrology.infilling.links import Link
from oued.analytics.hydrology.infilling.series import Series

_ANALOGUES = 40


def by_coincidence(series: Series, link: Link, generator: np.random.Generator, level: float) -> Floats:
    """The values, lower bounds and upper bounds of the link's gaps.

    The analogues of a day are those of its month and the two beside it that had the nearest mean rain at the
    neighbours. So rain days coincide with theirs as often as in the record, and as many fall.
    """
    around = series.neighbours[:, link.neighbours].mean(axis=1)
    slope = np.sqrt(series.values[link.shared].sum() / around[link.shared].sum())
    estimates = np.empty((3, len(link.gaps)))
    for season in np.unique(series.season[link.gaps]):
        is_due = series.season[link.gaps] == season
        pool = generator.permutation(link.shared[(series.season[link.shared] - season + 1) % 12 <= 2])
        pool = pool[np.argsort(around[pool], kind="stable")]
        offered, wanted = around[pool], around[link.gaps[is_due]]
        # Ties, the dry days above all, are all analogues of one another. A wet day has only wet ones.
        first, last = np.searchsorted(offered, wanted, "left"), np.searchsorted(offered, wanted, "right")
        floor = np.where(wanted > 0, min(int((offered == 0).sum()), len(pool) - 1), 0)
        width = np.minimum(np.maximum(last - first, _ANALOGUES), len(pool) - floor)
        start = np.clip((first + last - width) // 2, floor, len(pool) - width)
        shares = (np.arange(_ANALOGUES) + generator.random((len(wanted), 1))) / _ANALOGUES
        days = pool[start[:, None] + (shares * width[:, None]).astype(int)]
        # Moved along the line between square roots, so that a storm beyond the record gives one too.
        roots = np.sqrt(series.values[days])
        moved = roots + slope * (np.sqrt(wanted)[:, None] - np.sqrt(around[days]))
        analogues = np.where(roots > 0, np.maximum(moved, 0) ** 2, 0)
        drawn = analogues[np.arange(len(wanted)), generator.integers(_ANALOGUES, size=len(wanted))]
        bounds = np.quantile(analogues, [(1 - level) / 2, (1 + level) / 2], axis=1, method="weibull")
        estimates[:, is_due] = [drawn, *bounds]
    return estimates

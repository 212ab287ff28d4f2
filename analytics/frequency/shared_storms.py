"""How far the stations of a network meet the same storms, and so share their sampling errors."""

import numpy as np

from oued.analytics.arrays import Floats

_FEWEST_COMMON_YEARS = 8
_DISTANCE_CLASSES = 12


def pair_correlations(values: Floats) -> tuple[Floats, Floats]:
    """Each two columns' correlation over their common rows, and their count; both 0 if these are too few."""
    known, filled = (~np.isnan(values)).astype(float), np.nan_to_num(values)
    counts, sums = known.T @ known, filled.T @ known
    spreads = counts * ((filled * filled).T @ known) - sums * sums
    scales = np.sqrt(np.maximum(spreads * spreads.T, 0))
    counts = np.where((counts >= _FEWEST_COMMON_YEARS) & (scales > 1e-12), counts, 0)
    np.fill_diagonal(counts, 0)
    products = (known.T @ known) * (filled.T @ filled) - sums * sums.T
    return np.divide(products, scales, out=np.zeros_like(scales), where=counts > 0), counts


def shared_errors(yearly: Floats, distances: Floats) -> Floats:
    """The correlation between stations' errors of one year, fitted as c × exp(−distance / range).

    Neighbours meet the same storms, so their errors do not average out (Stedinger and Tasker 1985).
    """
    correlations, counts = pair_correlations(yearly)
    if not counts.any():
        return np.eye(len(distances))
    longest = max(distances.max(), 1.0)
    classes = (_DISTANCE_CLASSES * np.sqrt(distances / longest)).astype(np.intp).ravel()
    weights, apart, seen = (np.bincount(classes, (counts * x).ravel()) for x in (1, distances, correlations))
    ranges = longest * np.geomspace(0.01, 10, 30)
    decays = np.exp(-apart / np.maximum(weights, 1) / ranges[:, None])
    sizes = decays**2 @ weights
    heights = np.clip(decays @ seen / np.maximum(sizes, 1e-300), 0, 0.95)
    best = np.argmin(heights**2 * sizes - 2 * heights * (decays @ seen))
    return heights[best] * np.exp(-distances / ranges[best]) + (1 - heights[best]) * np.eye(len(distances))

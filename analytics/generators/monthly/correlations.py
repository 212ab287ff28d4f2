"""Correlations of a record with gaps, and those of the normal variables that give them back."""

import numpy as np

from oued.analytics.arrays import Floats

FEWEST_PAIRS = 4


def lagged(rows: Floats, lag: int = 1) -> Floats:
    """Each row's predecessor, NaN at the start."""
    return np.concatenate([np.full_like(rows[:lag], np.nan), rows[: max(len(rows) - lag, 0)]])


def pearson(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The correlation of each column of `first` with each of `second`, and the rows that they share.

    Both are zero for a pair that shares too few rows, or in which a column is constant.
    """
    (x, has_x), (y, has_y) = _reduced(first), _reduced(second)
    counts = has_x.T @ has_y
    divisor = np.maximum(counts, 1)
    sum_x, sum_y = x.T @ has_y, has_x.T @ y
    spread_x, spread_y = (x**2).T @ has_y - sum_x**2 / divisor, has_x.T @ y**2 - sum_y**2 / divisor
    is_known = (counts >= FEWEST_PAIRS) & (spread_x > 1e-12) & (spread_y > 1e-12)
    scale = np.sqrt(np.where(is_known, spread_x * spread_y, np.inf))
    return np.clip((x.T @ y - sum_x * sum_y / divisor) / scale, -1, 1), counts * is_known


def after_laws(normal: Floats, first: Floats, second: Floats) -> Floats:
    """Mehler's formula, Σ aₖ bₖ ρᵏ: what normal correlations become under laws with these Hermite terms."""
    total = np.zeros_like(normal)
    for a, b in zip(first[::-1], second[::-1], strict=True):
        total += a[..., :, None] * b[..., None, :]
        total *= normal
    return total


def before_laws(wanted: Floats, first: Floats, second: Floats) -> Floats:
    """The inverse of `after_laws`, or as near as the laws allow.

    Very skewed laws are hardly ever negatively correlated, so a small negative value in a sample would
    ask for ρ = −1. A negative correlation is therefore never more than doubled.
    """
    low, high = np.maximum(np.minimum(wanted, 2 * wanted), -1), np.where(wanted > 0, 1, wanted)
    normal = wanted
    products = first[::-1, :, None] * second[::-1, None, :]
    for _ in range(7):
        value, slope = np.zeros_like(normal), np.zeros_like(normal)
        for product in products:
            value += product
            slope *= normal
            slope += value
            value *= normal
        normal = np.clip(normal - (value - wanted) / np.maximum(slope, 0.02), low, high)
    return normal


def power(matrix: Floats, exponent: float, ridge: float = 0) -> Floats:
    """A power of a symmetric matrix without its negative part. `ridge` damps the weakest directions.

    Unlike a Cholesky factor, the symmetric root exists for twin stations.
    """
    values, vectors = np.linalg.eigh(matrix)
    is_kept = values > 1e-10
    values, vectors = values[is_kept], vectors[:, is_kept]
    return (vectors * values ** (exponent + 1) / (values + ridge)) @ vectors.T


def unit_diagonal(matrix: Floats) -> Floats:
    scale = np.sqrt(np.maximum(np.diag(matrix), 1e-12))
    return matrix / np.outer(scale, scale)


def repaired(correlation: Floats) -> Floats:
    """The nearest true correlation matrix (Higham 2002), by ascent on the dual."""
    shifted = correlation.copy()
    for _ in range(20):
        nearest = power(shifted, 1)
        excess = np.diag(nearest) - 1
        if np.abs(excess).max() < 1e-6:
            break
        shifted -= np.diag(excess)
    return unit_diagonal(nearest)


def _reduced(columns: Floats) -> tuple[Floats, Floats]:
    is_measured = np.isfinite(columns)
    values = np.where(is_measured, columns, 0)
    deviations = (values - values.sum(axis=0) / np.maximum(is_measured.sum(axis=0), 1)) * is_measured
    size = np.abs(deviations).max(axis=0)
    return deviations / np.where(size > 1e-9 * np.abs(values).max(axis=0), size, np.inf), 1.0 * is_measured

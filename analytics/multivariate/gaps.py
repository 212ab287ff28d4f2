"""What the known cells of a table say of its missing ones."""

from collections.abc import Sequence

import numpy as np

from oued.analytics.arrays import Floats

_FEWEST_VALUES = 3
_MOST_FACTORS = 16
_MOST_SWEEPS = 150
_TOLERANCE = 5e-4
_LEAST_NOISE = 1e-3


def completed(table: Floats, names: Sequence[str]) -> tuple[Floats, Floats]:
    """The table with each NaN at its expected value, and rows R that hold what this leaves out.

    Expected values vary too little and agree too well. The cross-products of the complete table are expected
    to be those of the filled one plus RᵀR (Schneider 2001). Cells must be missing for reasons other than
    their own values.
    """
    is_known = ~np.isnan(table)
    for column in np.flatnonzero(is_known.sum(axis=0) < _FEWEST_VALUES)[:1]:
        raise ValueError(f"column {names[column]} has fewer than {_FEWEST_VALUES} values: leave it out")
    for row in np.flatnonzero(~is_known.any(axis=1))[:1]:
        raise ValueError(f"row {row + 1} has no value: leave it out")
    lowest = np.nanmin(table, axis=0)
    varies = np.nanmax(table, axis=0) > lowest
    filled = np.where(is_known, table, lowest)
    if is_known[:, varies].all():
        return filled, np.empty((0, table.shape[1]))
    mean, sd = np.nanmean(table[:, varies], axis=0), np.nanstd(table[:, varies], axis=0)
    expected, doubt = _factor_model((table[:, varies] - mean) / sd)
    filled[:, varies] = np.where(is_known[:, varies], table[:, varies], mean + sd * expected)
    strengths, axes = np.linalg.eigh(doubt)
    rows = np.zeros((len(strengths), table.shape[1]))
    rows[:, varies] = (axes * np.sqrt(np.maximum(strengths, 0))).T * sd
    return filled, rows[strengths > 1e-12 * strengths[-1]]


def _factor_model(table: Floats) -> tuple[Floats, Floats]:
    """Every cell's expected value, and the missing cells' covariances, summed over the rows.

    Factor analysis by variational EM: each factor's loadings have a prior of their own, which fades those
    that the data do not support (Ilin and Raiko 2010). The last factor is a constant, for the means.
    """
    known, values = (~np.isnan(table)).astype(float), np.nan_to_num(table)
    (rows, columns), counts = table.shape, known.sum(axis=0)
    rank = max(min(columns - 1, rows - 2, _MOST_FACTORS), 1)
    size = rank + 1
    _, singular, right = np.linalg.svd(values / np.sqrt(counts), full_matrices=False)
    loadings = np.column_stack([right[:rank].T * singular[:rank], np.zeros(columns)])
    products = loadings[:, :, None] * loadings[:, None]
    noise, expected = np.full(columns, 0.1), np.zeros_like(values)
    for _ in range(_MOST_SWEEPS):
        weights = known / noise
        seen = (weights @ products.reshape(columns, -1)).reshape(rows, size, size)
        spreads = np.linalg.inv(seen[:, :rank, :rank] + np.eye(rank))
        pulls = (weights * values) @ loadings[:, :rank] - seen[:, :rank, rank]
        factors = np.column_stack([(spreads @ pulls[..., None])[..., 0], np.ones(rows)])
        moments = factors[:, :, None] * factors[:, None]
        moments[:, :rank, :rank] += spreads

        sums, crossed = (known.T @ moments.reshape(rows, -1)).reshape(columns, size, size), values.T @ factors
        priors = np.append(products.mean(axis=0).diagonal()[:rank] + 1e-9, 1)
        doubts = np.linalg.inv(sums / noise[:, None, None] + np.diag(1 / priors))
        loadings = (doubts @ (crossed / noise[:, None])[..., None])[..., 0]
        products = loadings[:, :, None] * loadings[:, None] + doubts
        unexplained = counts - 2 * (loadings * crossed).sum(axis=1) + (products * sums).sum(axis=(1, 2))
        noise = np.maximum(unexplained / counts, _LEAST_NOISE)

        before, expected = expected, factors @ loadings.T
        if np.sqrt(np.mean((expected - before)[known == 0] ** 2)) < _TOLERANCE:
            break
        turn = _whitening(moments.mean(axis=0), (products / noise[:, None, None]).sum(axis=0))
        last, loadings, products = loadings, loadings @ turn, turn.T @ products @ turn
    else:
        loadings = last
    doubt = np.diag((rows - counts) * noise)
    for is_missing, root in zip(known == 0, np.linalg.cholesky(spreads), strict=True):
        part = loadings[is_missing, :rank] @ root
        doubt[np.ix_(is_missing, is_missing)] += part @ part.T
    return expected, doubt


def _whitening(moments: Floats, products: Floats) -> Floats:
    """The change of loadings that centres and whitens the factors, without which EM crawls."""
    mean = moments[:-1, -1]
    root = np.linalg.cholesky(moments[:-1, :-1] - np.outer(mean, mean))
    turn = np.eye(len(moments))
    turn[:-1, :-1] = root @ np.linalg.eigh(root.T @ products[:-1, :-1] @ root)[1]
    turn[:-1, -1] = mean
    return turn

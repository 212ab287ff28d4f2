"""Which neighbours serve each missing step, and the regression on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.hydrology.infilling.series import Integers, Series, season_means

_MOST_NEIGHBOURS = 3
# The steps that a link needs in all, and in a calendar month for that month to be filled.
_FEWEST_SHARED = {"year": (10, 10), "month": (30, 2), "day": (700, 50)}
_DRY_PROOF = 5
_FEWEST_SPARE = 5


@dataclass(frozen=True)
class Link:
    """The regression on the `neighbours` that fills the steps `gaps`, fitted to the steps `shared`.

    The other arrays cover every step, on the series' scale: it is `cycle` + `signal` + a residual.
    `leverage` is the variance of the first two, in units of the residuals'.
    """

    neighbours: tuple[int, ...]
    gaps: Integers
    shared: Integers
    cycle: Floats
    signal: Floats
    residuals: Floats
    leverage: Floats
    freedom: int
    correlation: float


def links_of(series: Series, min_correlation: float) -> Iterator[Link]:
    """Each missing step takes the best neighbours that measured it. With none good enough, it has no link."""
    y, x = series.scaled(series.values), series.scaled(series.neighbours)
    ranked = _ranked(series, y, x)
    gaps = np.flatnonzero(np.isnan(y))
    is_offered = np.isfinite(x[gaps][:, ranked])
    is_offered &= is_offered.cumsum(axis=1) <= _MOST_NEIGHBOURS
    served: dict[bytes, list[int]] = {}
    for gap, offer in zip(gaps.tolist(), is_offered, strict=True):
        served.setdefault(offer.tobytes(), []).append(gap)
    for key, steps in served.items():
        waiting, offered = np.array(steps), ranked[np.frombuffer(key, bool)].tolist()
        # Several neighbours may share too little with the station, or too little of some months.
        while offered and len(waiting):
            link = _link(series, y, x, tuple(offered), waiting)
            if link and link.correlation >= min_correlation and len(link.gaps):
                yield link
                waiting = np.setdiff1d(waiting, link.gaps)
            offered.pop()


def _ranked(series: Series, y: Floats, x: Floats) -> Integers:
    """The neighbours that share enough, by the foot of their correlation's interval, since luck fades."""
    sure = np.full(x.shape[1], np.nan)
    for rank, column in enumerate(x.T):
        shared = np.flatnonzero(np.isfinite(y + column))
        if len(shared) >= _FEWEST_SHARED[series.step][0]:
            pair, season = np.column_stack([y[shared], column[shared]]), series.season[shared]
            departures = pair - season_means(pair, season)[season]
            (own, both), (_, other) = products = departures.T @ departures
            if both > 0 and (np.diag(products) > 1e-18 * np.diag(pair.T @ pair)).all():
                link = min(both / np.sqrt(own * other), 1 - 1e-12)
                sure[rank] = np.arctanh(link) - 1 / np.sqrt(len(shared) - 3)
    return np.argsort(-sure, kind="stable")[: np.isfinite(sure).sum()]


def _link(series: Series, y: Floats, x: Floats, neighbours: tuple[int, ...], gaps: Integers) -> Link | None:
    table, season = np.column_stack([y, x[:, neighbours]]), series.season
    shared = np.flatnonzero(np.isfinite(table).all(axis=1))
    counts = np.bincount(season[shared], minlength=12)
    fewest, fewest_of_a_season = _FEWEST_SHARED[series.step]
    if len(shared) < fewest:
        return None
    # All means are those of the shared steps, so that a wet spell is taken off each series alike.
    means = season_means(table[shared], season[shared])
    departures = table - means[season]
    # A month that has always been dry stays so, whatever the neighbours do.
    is_dry = (np.bincount(season[shared], y[shared] != 0, 12) == 0) & (
        counts >= _DRY_PROOF * fewest_of_a_season
    )
    departures[is_dry[season]] *= 0
    own, others = departures[shared, 0], departures[shared, 1:]
    inverse = np.linalg.pinv(others.T @ others, rcond=1e-10, hermitian=True)
    signal = departures[:, 1:] @ (inverse @ others.T @ own)
    residuals = departures[:, 0] - signal
    spare = int(np.maximum(counts - 1, 0)[~is_dry].sum())
    freedom, total, left = spare - len(neighbours), own @ own, np.nansum(residuals**2)
    if freedom < _FEWEST_SPARE or total <= 1e-18 * (y[shared] ** 2).sum():
        return None
    leverage = 1 / np.maximum(counts, 1)[season] + (departures[:, 1:] @ inverse * departures[:, 1:]).sum(
        axis=1
    )
    correlation = float(np.sqrt(max(1 - left / total * spare / freedom, 0)))
    gaps = gaps[counts[season[gaps]] >= fewest_of_a_season]
    return Link(neighbours, gaps, shared, means[season, 0], signal, residuals, leverage, freedom, correlation)

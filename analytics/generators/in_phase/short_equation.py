"""A short gauge's departures y from its seasons, on their own past and on a long gauge's, x."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.in_phase.equations import Line, least_squares
from oued.analytics.generators.monthly.correlations import lagged, pearson

OWN_LAGS, LONG_LAGS = 2, 5
LONGEST_DELAY = 3
_MOST_REGRESSORS = 3
_MOST_KEPT = 0.95
_FREE_RUN_SLACK = 1.1


@dataclass(frozen=True, eq=False)
class Equation:
    """y = Σ `on_own` × y of 1, 2 months before + Σ `on_long` × x of 0, 1... months before + noise."""

    on_own: Floats
    on_long: Floats
    line: Line

    def free_run(self, x: Floats) -> Floats:
        """The y that x alone gives, with no measured y to lean on, as when generating."""
        from scipy.signal import lfilter

        return lfilter(self.on_long, [1, *-self.on_own], np.nan_to_num(x))

    def response(self, change: Floats) -> Floats:
        """The lasting change in y's twelve means that this change in x's brings."""
        gain = np.fft.rfft(self.on_long, 12) / np.fft.rfft([1, *-self.on_own], 12)
        return np.fft.irfft(gain * np.fft.rfft(change), 12)


def fit_equation(y: Floats, x: Floats, spent: int, regressors: str, delay: int) -> Equation:
    """`spent` counts the numbers that the seasons took. Fiering's form stands in for one that is unsound."""
    classic: list[tuple[int, ...]] = [(0, OWN_LAGS + delay, OWN_LAGS + delay + 1)]
    groups = {"best": _groupings(), "classic": classic}.get(regressors, [])
    columns = [lagged(y, lag + 1) for lag in range(OWN_LAGS)] + [lagged(x, lag) for lag in range(LONG_LAGS)]
    plain = np.nanvar(least_squares(y, [x], spent).residuals)
    if group := _best_of(groups, y, columns, spent):
        line = least_squares(y, [columns[rank] for rank in group], spent)
        slopes = np.zeros(len(columns))
        slopes[list(group)] = line.slopes
        equation = Equation(slopes[:OWN_LAGS], slopes[OWN_LAGS:], line)
        # One that never forgets would drift. Another may be right a month ahead, and wrong on its own.
        forgets = np.abs(np.roots([1, *-equation.on_own])).max(initial=0) <= _MOST_KEPT
        if line.count and forgets and np.nanvar(y - equation.free_run(x) + 0 * x) <= _FREE_RUN_SLACK * plain:
            return equation
    return _fiering(y, x, spent)


def _groupings() -> list[tuple[int, ...]]:
    """Up to three of y's lags and of x's, x among them. More would be too many for so few months."""
    return [
        group
        for size in range(1, _MOST_REGRESSORS + 1)
        for group in combinations(range(OWN_LAGS + LONGEST_DELAY + 1), size)
        if group[-1] >= OWN_LAGS and (1 not in group or 0 in group)
    ]


def _best_of(
    groups: Sequence[tuple[int, ...]], y: Floats, columns: Sequence[Floats], spent: int
) -> tuple[int, ...]:
    """By AICc, on the rows that they can all use. Empty if there is no group, or no such row."""
    on_same_rows = y + 0 * np.sum([columns[rank] for rank in set().union(*groups)], axis=0)
    if not groups or np.isnan(on_same_rows).all():
        return ()
    misfits = [least_squares(on_same_rows, [columns[rank] for rank in each], spent).aicc for each in groups]
    return groups[int(np.argmin(misfits))]


def _fiering(y: Floats, x: Floats, spent: int) -> Equation:
    """y = b x + e, where e has the lag-one correlation that leaves y with its own."""
    line = least_squares(y, [x], spent)
    pair = np.column_stack([y, x + 0 * y])
    (_, link), _ = pearson(pair, pair)[0]
    own, long = np.diag(pearson(pair, lagged(pair))[0])
    memory = float(np.clip((own - link**2 * long) / max(1 - link**2, 1e-9), -_MOST_KEPT, _MOST_KEPT))
    on_long = np.zeros(LONG_LAGS)
    on_long[:2] = line.slopes[0], -memory * line.slopes[0]
    fresh = line.residuals - memory * lagged(line.residuals)
    noise = replace(line, residuals=fresh, sd=line.sd * np.sqrt(1 - memory**2))
    return Equation(np.array([memory, 0.0]), on_long, noise)

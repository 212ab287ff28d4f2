"""Infilling and record extension, and how well they do on values that are hidden from them."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats
from oued.analytics.frequency.choices import check_level
from oued.analytics.hydrology.infilling.coincidence import by_coincidence
from oued.analytics.hydrology.infilling.lines import along_line
from oued.analytics.hydrology.infilling.links import links_of
from oued.analytics.hydrology.infilling.series import Series, season_means
from oued.analytics.result import Result
from oued.analytics.seeds import stream

_METHODS = ("move1", "move2", "regression", "noise", "fiering", "coincidence")
_FOLDS = 5
_FEWEST_SCORED = 10
_TOLERATED_VARIANCE_ERROR = 0.1


@dataclass(frozen=True, eq=False)
class Infilled(Result):
    """`values` has the measured values as they were, the estimates, and NaN where no neighbour could serve.

    The other arrays speak of the estimates alone. `lower` to `upper` should hold the value that was missed.
    `neighbours` names the columns that served each date, and `correlation` is that of their regression.
    """

    method: str
    values: Floats
    is_infilled: NDArray[np.bool_]
    lower: Floats
    upper: Floats
    neighbours: tuple[tuple[str, ...], ...] = field(repr=False)
    correlation: Floats


@dataclass(frozen=True)
class InfillScore(Result):
    """The estimates against the `hidden_values`, in the series' unit.

    `variance_ratio` and `correlation` are of departures from the monthly means, since any method keeps
    the seasons. `coverage` is the share of hidden values within their intervals.
    """

    method: str
    hidden_values: int
    bias: float
    rmse: float
    correlation: float
    variance_ratio: float
    coverage: float

    @property
    def notes(self) -> tuple[str, ...]:
        if not abs(self.variance_ratio - 1) > _TOLERATED_VARIANCE_ERROR:
            return ()
        return (
            f"the estimates have {self.variance_ratio:.0%} of the true variance: droughts and floods drawn "
            f"from them are too {'mild' if self.variance_ratio < 1 else 'severe'}",
        )


def infill(
    dates: ArrayLike,
    values: ArrayLike,
    neighbours: ArrayLike,
    variable: str,
    *,
    method: str = "auto",
    min_correlation: float = 0.7,
    level: float = 0.9,
    seed: int = 1,
) -> Infilled:
    """Estimate the missing `values` from `neighbours`, which is dates × neighbours and may have gaps too.

    `dates` are successive days, months or years. `auto` is `coincidence` for daily rain, and else `move1`.

    dates: the start of each step.
    values: the series, in any unit, NaN where it is missing.
    neighbours: the other stations' series, in the same unit.
    variable: what they measure, such as "rain" or "flow".
    method: "auto", "move1", "move2", "regression", "noise", "fiering" or "coincidence".
    min_correlation: the least correlation, up to 1, at which neighbours serve.
    level: the confidence level of the intervals, between 0 and 1.
    seed: what the simulations are drawn from.

    >>> months = np.arange("1991-01", "2011-01", dtype="datetime64[M]")
    >>> rng = np.random.default_rng(1)
    >>> flows = rng.lognormal(1, 0.6, (240, 1)) * rng.lognormal(0, 0.1, (240, 2))
    >>> flows[100:112, 0] = np.nan
    >>> filled = infill(months, flows[:, 0], flows[:, 1:], "flow")
    >>> int(filled.is_infilled.sum())
    12
    """
    series = Series.of(dates, values, neighbours, variable)
    method = _settled(method, series, min_correlation, level)
    return _filled(series, method, min_correlation, level, stream(seed, "infill"))


def cross_validate_infill(
    dates: ArrayLike,
    values: ArrayLike,
    neighbours: ArrayLike,
    variable: str,
    *,
    method: str = "auto",
    min_correlation: float = 0.7,
    level: float = 0.9,
    seed: int = 1,
) -> InfillScore:
    """How well `infill` does: each fifth of the measured values is hidden in turn, in one piece.

    dates, values, neighbours, variable, method, min_correlation: as in `infill`.
    level: the confidence level of the intervals, between 0 and 1.
    seed: what the simulations are drawn from.

    >>> months = np.arange("1991-01", "2011-01", dtype="datetime64[M]")
    >>> rng = np.random.default_rng(1)
    >>> flows = rng.lognormal(1, 0.6, (240, 1)) * rng.lognormal(0, 0.1, (240, 2))
    >>> score = cross_validate_infill(months, flows[:, 0], flows[:, 1:], "flow")
    >>> score.correlation > 0.9
    True
    """
    series = Series.of(dates, values, neighbours, variable)
    method = _settled(method, series, min_correlation, level)
    measured = np.flatnonzero(np.isfinite(series.values))
    estimates = np.full((3, len(series.values)), np.nan)
    # The true gaps are no concern here, and would only cost time.
    series = replace(series, neighbours=series.neighbours + 0 * series.values[:, None])
    for fold, hidden in enumerate(np.array_split(measured, _FOLDS)):
        rest = series.values.copy()
        rest[hidden] = np.nan
        found = _filled(
            replace(series, values=rest), method, min_correlation, level, stream(seed, "fold", fold)
        )
        estimates[:, hidden] = found.values[hidden], found.lower[hidden], found.upper[hidden]
    scored = np.flatnonzero(np.isfinite(estimates[0]))
    if len(scored) < _FEWEST_SCORED:
        raise ValueError("without a fifth of its values, the series shares too little with a close neighbour")
    (guess, lower, upper), truth, season = estimates[:, scored], series.values[scored], series.season[scored]
    cycle = season_means(truth[:, None], season)[season, 0]
    (ours, both), (_, theirs) = np.cov(guess - cycle, truth - cycle)
    margin = 1e-9 * np.abs(truth)
    return InfillScore(
        method,
        len(scored),
        bias=float(np.mean(guess - truth)),
        rmse=float(np.sqrt(np.mean((guess - truth) ** 2))),
        correlation=float(both / np.sqrt(ours * theirs)) if ours * theirs > 0 else np.nan,
        variance_ratio=float(ours / theirs) if theirs > 0 else np.nan,
        coverage=float(np.mean((lower - margin <= truth) & (truth <= upper + margin))),
    )


def _settled(method: str, series: Series, min_correlation: float, level: float) -> str:
    is_daily_rain = (series.variable, series.step) == ("rain", "day")
    check_level(level)
    if not 0 < min_correlation <= 1:
        raise ValueError(f"min_correlation is between 0 and 1, not {min_correlation}")
    if method == "auto":
        return "coincidence" if is_daily_rain else "move1"
    if method not in _METHODS:
        raise ValueError(f"'{method}' is not a method of infilling: use auto, {', '.join(_METHODS)}")
    if method == "coincidence" and not is_daily_rain:
        raise ValueError("coincidence is for daily rain")
    return method


def _filled(
    series: Series, method: str, min_correlation: float, level: float, generator: np.random.Generator
) -> Infilled:
    steps = len(series.values)
    estimates, correlation = np.full((3, steps), np.nan), np.full(steps, np.nan)
    served: list[tuple[str, ...]] = [()] * steps
    noise = generator.standard_normal(steps)
    for link in links_of(series, min_correlation):
        if method == "coincidence":
            estimates[:, link.gaps] = by_coincidence(series, link, generator, level)
        else:
            estimates[:, link.gaps] = along_line(series, link, method, noise, level)
        names = tuple(series.names[column] for column in link.neighbours)
        for gap in link.gaps.tolist():
            served[gap] = names
        correlation[link.gaps] = link.correlation
    is_infilled = np.isfinite(estimates[0])
    values = np.where(is_infilled, estimates[0], series.values)
    return Infilled(method, values, is_infilled, estimates[1], estimates[2], tuple(served), correlation)

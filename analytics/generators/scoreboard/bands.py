"""Each statistic of the record, against its band over runs of the record's length and with its gaps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.fitted import Fitted
from oued.analytics.generators.record import Record
from oued.analytics.generators.scoreboard.series import Series, runs_like
from oued.analytics.generators.scoreboard.statistics import Statistics

Verdict = Literal["inside", "model_too_low", "model_too_high", "undefined"]

FEWEST_RUNS = 39
_BAND = (0.025, 0.5, 0.975)
_FARTHEST = 2.0
_ROUNDING = 1e-9
# Droughts are what series are generated for. By the month, these weigh nearly half of all the statistics.
_DROUGHT_WEIGHT = 6
_OF_DROUGHTS = ("storage_years", "storage_years_at_90", "annual_minimum", "daily_minimum_of_7_mean")


@dataclass(frozen=True)
class Row:
    """One statistic of the `record`, and the band from `lower` to `upper` that holds it in 95 % of the runs.
    `month` is None for a statistic of the whole year.

    The other station is that of a cross-correlation. The verdict is `undefined` when most runs lack the
    statistic, as a constant lacks a skewness.
    """

    statistic: str
    station_id: str
    variable: str
    other_station_id: str | None
    other_variable: str | None
    month: int | None
    record: float
    lower: float | None
    median: float | None
    upper: float | None
    verdict: Verdict


def rows_of(fitted: Fitted, record: Record, runs: int) -> tuple[Row, ...]:
    """A row for each statistic that the record has."""
    measure = Statistics(record)
    batches = [measure(series) for series in runs_like(fitted, record, runs)]
    return tuple(
        row
        for name, observed in measure(Series.of(record)).items()
        for row in _rows(name, record, observed[0], np.concatenate([batch[name] for batch in batches]))
    )


def misfit(rows: Sequence[Row]) -> float:
    """The root mean square distance from the runs' median to the record, where 1 is the band's edge.

    A statistic's weight does not depend on its number of rows, and those of droughts weigh the most.
    No row counts for more than 2.
    """
    squares = defaultdict(list)
    for row in rows:
        squares[row.statistic].append(_distance(row) ** 2)
    weights = [_DROUGHT_WEIGHT if name in _OF_DROUGHTS else 1 for name in squares]
    return float(np.sqrt(np.average([np.mean(values) for values in squares.values()], weights=weights)))


def _distance(row: Row) -> float:
    if row.lower is None or row.median is None or row.upper is None:
        return _FARTHEST
    reach = row.upper - row.median if row.record > row.median else row.median - row.lower
    if reach <= _ROUNDING * abs(row.median):
        return 0.0 if row.verdict == "inside" else _FARTHEST
    return min(abs(row.record - row.median) / reach, _FARTHEST)


def _rows(name: str, record: Record, observed: Floats, simulated: Floats) -> Iterator[Row]:
    ids = [(site.station_id, site.variable) for site in record.sites]
    is_paired = name.endswith("cross_correlation")
    places = list(combinations(ids, 2)) if is_paired else [(site, (None, None)) for site in ids]
    months = record.calendar.at("month").month[:12].tolist() if observed.ndim == 2 else [None]
    observed, simulated = (
        observed.reshape(len(months), -1),
        simulated.reshape(len(simulated), len(months), -1),
    )
    band = _band(simulated)
    for place, season in np.argwhere(np.isfinite(observed).T).tolist():
        value, limits = float(observed[season, place]), band[:, season, place].tolist()
        verdict = _verdict(value, limits[0], limits[2])
        lower, median, upper = [None] * 3 if verdict == "undefined" else limits
        site, (other_id, other_variable) = places[place]
        yield Row(name, *site, other_id, other_variable, months[season], value, lower, median, upper, verdict)


def _band(simulated: Floats) -> Floats:
    """At the ranks p (n + 1), between which one more run would fall 95 times in 100."""
    count = np.isfinite(simulated).sum(axis=0)
    rank = np.clip(np.multiply.outer(_BAND, count + 1) - 1, 0, np.maximum(count - 1, 0))
    ordered = np.sort(simulated, axis=0)
    low, high = (np.take_along_axis(ordered, near(rank).astype(int), 0) for near in (np.floor, np.ceil))
    return np.where(2 * count >= len(simulated), low + (high - low) * (rank % 1), np.nan)


def _verdict(value: float, lower: float, upper: float) -> Verdict:
    if np.isnan(lower):
        return "undefined"
    margin = _ROUNDING * max(abs(lower), abs(upper))
    if value > upper + margin:
        return "model_too_low"
    return "model_too_high" if value < lower - margin else "inside"

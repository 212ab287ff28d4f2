"""Views of a record that the fine-step models share."""

from calendar import month_name as month_names
from dataclasses import replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar, Integers
from oued.analytics.generators.interface import UnsuitableError
from oued.analytics.generators.periods import period_means
from oued.analytics.generators.record import Record

_LONGEST_BRIDGE = 3
_FEWEST_ROWS = 5


def month_name(calendar: Calendar, season: int) -> str:
    return month_names[(season + calendar.water_year_start - 1) % 12 + 1]


def only_site(record: Record) -> Floats:
    if len(record.sites) > 1:
        raise UnsuitableError("it has no link between sites: fit one site at a time, or use fragments")
    return record.values[:, 0]


def require_every_month(record: Record, fewest: int = 20) -> None:
    seasons = record.calendar.season
    for site, values in zip(record.sites, record.values.T, strict=True):
        counts = np.bincount(seasons, ~np.isnan(values), 12)
        if counts.min() < fewest:
            month = month_name(record.calendar, int(counts.argmin()))
            raise UnsuitableError(
                f"{site.station_id} has {counts.min():.0f} values in {month}, and {fewest} are needed"
            )


def day_of_common_year(calendar: Calendar) -> Integers:
    """0 to 364 from the start of the water year. 29 February shares the number of the 28th."""
    return (np.cumsum((calendar.month != 2) | (calendar.day != 29)) - 1) % 365


def bridged(record: Record) -> Record:
    """With gaps of up to three steps filled: by a straight line, or for rain by the nearer measured step."""
    values, steps = record.values.copy(), np.arange(len(record.values))
    for site, series in zip(record.sites, values.T, strict=True):
        is_known = ~np.isnan(series)
        before = np.maximum.accumulate(np.where(is_known, steps, -np.inf))
        after = np.minimum.accumulate(np.where(is_known, steps, np.inf)[::-1])[::-1]
        gaps = steps[~is_known & (after - before <= _LONGEST_BRIDGE + 1)]
        if site.variable == "rain":
            nearer = np.where(gaps - before[gaps] <= after[gaps] - gaps, before[gaps], after[gaps])
            series[gaps] = series[nearer.astype(int)]
        elif len(gaps):
            series[gaps] = np.interp(gaps, steps[is_known], series[is_known])
    return replace(record, values=values)


def completed_rows(table: Floats, rows_are: str) -> Floats:
    """The rows that are three-quarters known. An empty cell takes the value of the row most like its own."""
    rows = table[np.isnan(table).mean(axis=1) <= 0.25]
    is_known = ~np.isnan(rows)
    if (count := is_known.sum(axis=0).min()) < _FEWEST_ROWS:
        raise UnsuitableError(f"it needs {_FEWEST_ROWS} nearly complete {rows_are}, and there are {count}")
    spread = np.nanstd(rows, axis=0)
    standard = rows / np.where(spread > 0, spread, 1)
    completed = rows.copy()
    for row in np.flatnonzero(~is_known.all(axis=1)):
        likest = np.argsort(np.nanmean((standard - standard[row]) ** 2, axis=1).round(9), kind="stable")
        empty = np.flatnonzero(~is_known[row])
        completed[row, empty] = rows[likest[is_known[:, empty][likest].argmax(axis=0)], empty]
    return completed


def coarser(record: Record) -> Record:
    """Days from hours, or months from days. One with up to a tenth missing has the mean of the rest."""
    is_hourly = record.step == "hour"
    edges = np.arange(0, len(record.values) + 1, 24) if is_hourly else record.calendar.month_edges
    lengths = np.diff(edges)[:, None]
    means = period_means(record.values.T[None], edges)[0].T
    values = means * np.where([site.is_total for site in record.sites], lengths, 1)
    return Record(values, record.calendar.at("day" if is_hourly else "month"), record.sites)

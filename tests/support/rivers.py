"""The real rivers on which droughts and storage are judged, and the statistics, apart from the scoreboard's.

The rivers are dealt alternately, in the order of their names, into those on which defaults were chosen and
those on which they are reported.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl

from oued.analytics.generators import record_from


def _columns(path, variable):
    table = pl.read_csv(path, infer_schema=False)
    day = pl.col("date").str.to_date()
    return {
        name: record_from(table.select(day, pl.col(name).cast(float)).drop_nulls(), variable)
        for name in table.columns[1:]
    }


@cache
def rivers(data):
    """Name → daily record. `data` is the folder of reference records."""
    found = _columns(data / "rivers/long_daily_flow.csv.gz", "flow")
    for path in (data / "rivers/camels_fr").glob("*.csv.gz"):
        table = pl.read_csv(path, infer_schema=False)
        flow = table.select(pl.col("date").str.to_date(), pl.col("flow_mm").cast(float))
        found[path.name.split(".")[0]] = record_from(flow)
    return dict(sorted(found.items()))


def river_set(data, name):
    """`choice`, `report` or `all`."""
    part = {"choice": slice(0, None, 2), "report": slice(1, None, 2), "all": slice(None)}[name]
    return dict(list(rivers(data).items())[part])


@cache
def rain_gauges(data):
    return _columns(data / "rivers/long_daily_rain.csv.gz", "rain")


def last_years(record, years):
    calendar = record.calendar
    kept = replace(calendar, first_year=calendar.first_year + calendar.years - years, years=years)
    return replace(record, values=record.values[-len(kept) :], calendar=kept)


def halves(record):
    """The first and the second half of the measured years."""
    is_measured = np.isfinite(record.months()).any(axis=(1, 2))
    middle = int(np.searchsorted(is_measured.cumsum(), is_measured.sum() / 2)) + 1
    calendar, cut = record.calendar, record.calendar.month_edges[12 * middle]
    later = replace(calendar, first_year=calendar.first_year + middle, years=calendar.years - middle)
    return (
        replace(record, values=record.values[:cut], calendar=replace(calendar, years=middle)),
        replace(record, values=record.values[cut:], calendar=later),
    )


def by_year(values, calendar):
    """runs × years × 12 months, or × 365 days."""
    if calendar.step == "day":
        values = values[:, (calendar.month != 2) | (calendar.day != 29)]
    return values.reshape(len(values), calendar.years, -1)


def record_and_runs(fitted, record, runs):
    """`by_year` of one site: the record, then runs of its length and with its gaps."""
    years = record.calendar.years
    observed = by_year(record.values.T, record.calendar)
    drawn = by_year(fitted.simulate(years, runs)[..., 0], fitted.calendar(years))
    return np.concatenate([observed, drawn + 0 * observed])


def storage(months, draft, mean=None):
    """In years of the mean: each series' own, unless one is given. A gap neither fills nor draws."""
    flows = months.reshape(len(months), -1)
    mean = np.nanmean(flows, axis=1, keepdims=True) if mean is None else mean
    balance = np.tile(np.nan_to_num(flows / mean - draft), 2).cumsum(axis=1)
    return (np.maximum.accumulate(np.maximum(balance, 0), axis=1) - balance).max(axis=1) / 12


def driest_year(months):
    return np.nanmin(months.mean(axis=2), axis=1)


def whole_years(days):
    return days[:, np.isfinite(days[0]).all(axis=1)]


def mean_minimum(days, width):
    """The mean over the whole years of each one's least mean of `width` days."""
    sums = np.pad(whole_years(days).cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    return (sums[..., width:] - sums[..., :-width]).min(axis=2).round(9).mean(axis=1) / width


def mean_maximum(days):
    return whole_years(days).max(axis=2).mean(axis=1)


def verdict(statistic):
    """The runs' median over the record's, and −1, 0 or 1 for a record under, in or over their 95 % band."""
    lower, median, upper = np.quantile(statistic[1:], [0.025, 0.5, 0.975], method="weibull")
    observed = statistic[0]
    return median / observed if observed else np.nan, int(observed > upper) - int(observed < lower)

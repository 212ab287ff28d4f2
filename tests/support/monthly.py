"""Records of known structure, and statistics of ensembles, for the monthly generators' tests."""

import numpy as np
import polars as pl

from oued.analytics.generators import Calendar, Record, Site, fit


def parma_scores(years, phi, theta=(), correlation=None, seed=0):
    """years × 12 × sites by the plain recursion. A coefficient broadcasts to 12 × sites."""
    correlation = np.eye(1) if correlation is None else np.asarray(correlation)
    sites = len(correlation)
    noise = np.random.default_rng(seed).multivariate_normal(np.zeros(sites), correlation, 12 * (years + 3))
    phi, theta = (
        [np.broadcast_to(np.atleast_2d(np.transpose(each)).T, (12, sites)) for each in terms]
        for terms in (phi, theta)
    )
    scores = np.zeros_like(noise)
    for step in range(12, len(noise)):
        past = sum(each[step % 12] * scores[step - lag] for lag, each in enumerate(phi, 1))
        moving = sum(each[step % 12] * noise[step - lag] for lag, each in enumerate(theta, 1))
        scores[step] = past + noise[step] - moving
    return scores[36:].reshape(years, 12, sites)


def lognormal(scores, spread=0.4):
    return np.exp(np.cos(np.arange(12) / 2)[:, None] + spread * scores / scores.std(axis=0))


def fitted(name, months, allow_negative=False, **options):
    return fit(Record.from_months(months, allow_negative=allow_negative), name, **options)


def ensemble(model, years=100, runs=200):
    """runs × years × 12 × sites."""
    return model.simulate(years, runs).reshape(runs, years, 12, -1)


def correlate(first, second):
    """Over the first axis."""
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    return (first * second).sum(axis=0) / np.sqrt((first**2).sum(axis=0) * (second**2).sum(axis=0))


def pooled(values):
    """The statistics of runs × years × 12 × sites, over all runs together."""
    runs, _, _, sites = values.shape
    months, totals = values.reshape(-1, 12, sites), values.sum(axis=2)
    before = np.roll(values.reshape(runs, -1, sites), 1, axis=1).reshape(values.shape)
    lag_one = correlate(months, before.reshape(months.shape))
    lag_one[0] = correlate(*(each[:, 1:, 0].reshape(-1, sites) for each in (values, before)))
    return {
        "mean": months.mean(axis=0),
        "sd": months.std(axis=0, ddof=1),
        "lag_one": lag_one,
        "cross": correlate(months, np.roll(months, 1, axis=2)),
        "annual_sd": totals.reshape(-1, sites).std(axis=0, ddof=1),
        "annual_lag_one": correlate(totals[:, 1:].reshape(-1, sites), totals[:, :-1].reshape(-1, sites)),
    }


def delaware(reference_data, water_year_start=1):
    """Monthly means of the four gauges, over whole water years."""
    table = pl.read_csv(reference_data / "network" / "flow" / "delaware_daily_cms.csv.gz")
    calendar = Calendar(
        "day", 1945 + (water_year_start > 1), 80 - (water_year_start > 1), water_year_start=water_year_start
    )
    first = int((calendar.starts[0] - np.datetime64("1945-01-01")).astype(int))
    values = table[first : first + len(calendar), 1:].to_numpy()
    return Record(values, calendar, tuple(map(Site, table.columns[1:]))).at("month")

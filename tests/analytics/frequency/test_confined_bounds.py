"""The bounds of totals and minima stay where such values can be."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from oued.analytics.frequency import Samples, analyse, fit


def figures(samples, **options):
    found = analyse(samples, return_periods=[100], **options)
    return np.array([(each.selected.value, each.selected.lower, each.selected.upper) for each in found])[
        ..., 0
    ].T


def test_no_dry_year_of_ceara_is_bounded_by_nothing(reference_data):
    rows = pl.read_csv(reference_data / "extremes/ceara_rain_maxima.csv.gz")
    totals = [
        each[:20]
        for each in rows.group_by("station", maintain_order=True).agg("annual_total")["annual_total"]
        if len(each) >= 40
    ]
    samples, means = Samples(totals, totals=True, tail="lower"), np.mean(totals, axis=1)
    assert np.median(figures(samples, estimator="at_site")[1]) < 1
    assert np.percentile(figures(samples)[1] / means, 10) > 0.03


@pytest.mark.parametrize("parent", [stats.gamma(6), stats.lognorm(0.35), stats.weibull_min(3)])
def test_the_unsafe_side_of_the_interval_keeps_its_level(parent):
    totals = parent.rvs((300, 25), random_state=np.random.default_rng(1))
    misses = {}
    for estimator in ("at_site", "bayesian"):
        _, lower, _ = figures(Samples(totals, totals=True, tail="lower"), estimator=estimator)
        *_, upper = figures(Samples(totals, totals=True), estimator=estimator)
        misses[estimator] = np.mean([lower > parent.ppf(0.01), upper < parent.ppf(0.99)], axis=1)
    assert np.all(misses["bayesian"] < np.maximum(misses["at_site"] + 0.015, 0.07))


def test_a_named_law_keeps_its_bounds_and_so_do_values_that_may_be_negative():
    totals = [610, 455, 720, 380, 665, 590, 540, 700, 635, 510, 570, 680]
    default, named, plain = (
        fit(totals, totals=True, tail="lower", **options)
        for options in ({}, {"law": "pearson3"}, {"estimator": "at_site"})
    )
    assert default.design_value(100) == named.design_value(100)
    assert named.interval(100) == plain.interval(100)
    assert named.interval(100)[0] < 100 < default.interval(100)[0]
    levels = {"tail": "lower", "non_negative": False}
    assert fit(totals, **levels).interval(100) == fit(totals, estimator="at_site", **levels).interval(100)

from itertools import groupby
from math import gamma, log, pi, sqrt
from statistics import fmean, stdev

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.scenarios import run_criteria

YEARS = [8, 7, 12, 9, 13, 14, 6, 8, 9, 14]


def test_a_case_worked_by_hand():
    # Below 10: (8, 7), (9) and (6, 8, 9), which last 2, 1 and 3 years, and lack 5, 1 and 7.
    # The departures from the mean, 10, add up to -2 -5 -3 -4 -1 3 -1 -3 -4 0; their squares to 80.
    assert run_criteria(YEARS, threshold=10) == pytest.approx(
        {
            "mean": 10,
            "sd": sqrt(80 / 9),
            "run_length_max": 3,
            "run_length_mean": 2,
            "run_length_sd": 1,
            "run_deficit_max": 7,
            "run_deficit_mean": 13 / 3,
            "run_deficit_sd": sqrt(28 / 3),
            "adjusted_range": 8,
            "rescaled_range": 8 / sqrt(8),
            "hurst": log(sqrt(8)) / log(5),
        }
    )


def test_spells_are_below_the_threshold_and_ranges_about_the_own_mean():
    found = run_criteria(YEARS, threshold=12.5)
    assert (found["run_length_max"], found["run_deficit_max"], found["adjusted_range"]) == (4, 14.5, 8)


def test_a_moving_average_joins_the_droughts_that_one_fair_year_splits():
    years = [12, 7, 7, 11, 7, 7, 15]
    assert run_criteria(years, 10)["run_length_max"] == 2
    smoothed = run_criteria(years, 10, moving_average_years=2)  # 9.5 7 9 9 7 11
    assert (smoothed["run_length_max"], smoothed["run_deficit_max"]) == (5, 8.5)


def test_one_wet_half_and_one_dry_half_is_the_most_persistent_series():
    assert run_criteria([3] * 8 + [1] * 8, 2)["hurst"] == pytest.approx(1)
    assert run_criteria([3, 1] * 8, 2)["hurst"] == pytest.approx(0)


def test_independent_years_have_the_rescaled_range_of_anis_and_lloyd():
    n = 30
    expected = gamma((n - 1) / 2) / sqrt(pi) / gamma(n / 2) * sum(sqrt((n - i) / i) for i in range(1, n))
    found = run_criteria(np.random.default_rng(1).normal(size=(20_000, n)), 0)
    assert found["rescaled_range"].mean() == pytest.approx(expected, rel=0.005)


@given(st.lists(st.lists(st.integers(0, 9), min_size=12, max_size=12), min_size=1, max_size=3))
def test_spells_are_those_of_a_plain_loop(runs):
    found = run_criteria(runs, 4)
    assert np.isfinite(list(found.values())).all()
    for at, run in enumerate(runs):
        spells = [list(years) for is_dry, years in groupby(run, lambda value: value < 4) if is_dry] or [[]]
        for name, sizes in (("length", map(len, spells)), ("deficit", (4 * len(s) - sum(s) for s in spells))):
            sizes = list(sizes)
            expected = [max(sizes), fmean(sizes), stdev(sizes) if len(sizes) > 1 else 0]
            assert [found[f"run_{name}_{of}"][at] for of in ("max", "mean", "sd")] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], 1, 1), "at least 3 years"),
        (([1, np.nan, 2], 1, 1), "missing"),
        (([1, 2, 3], 1, 3), "1 to 2 years"),
        (([1, 2, 3], 1, 1.5), "1 to 2 years"),
        (([1, 2, 3], None, 1), "one number"),
    ],
)
def test_what_has_no_criteria_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        run_criteria(*arguments[:2], moving_average_years=arguments[2])

from itertools import permutations

import numpy as np
import pyhomogeneity
import pymannkendall
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.datasets import nile

from oued.analytics.hydrology import mann_kendall, pettitt, snht, wald_wolfowitz

TESTS = (pettitt, snht, mann_kendall, wald_wolfowitz)


@pytest.fixture(scope="module")
def aswan():
    table = nile.load_pandas().data
    return table["volume"].to_numpy(), table["year"].to_numpy()


@pytest.mark.parametrize("test", [pettitt, snht])
def test_the_nile_falls_after_1898(aswan, test):
    """Cobb (1978): a mean of 1097.75 up to 1898, and of 849.97 after."""
    found = test(*aswan)
    assert found.break_year == 1899
    assert found.shift == pytest.approx(849.97 - 1097.75, abs=0.01)
    assert found.p_value < 0.001


@pytest.mark.parametrize("seed", range(4))
def test_statistics_equal_those_of_other_libraries(seed):
    values = np.random.default_rng(seed).gumbel(size=35).round(1) + np.arange(35) // 20 * 0.5
    assert pettitt(values).statistic == pyhomogeneity.pettitt_test(values, sim=None).U
    theirs = pyhomogeneity.snht_test(values, sim=None)
    assert (snht(values).statistic, snht(values).break_year) == pytest.approx((theirs.T, theirs.cp))
    ours, theirs = mann_kendall(values), pymannkendall.original_test(values)
    assert (ours.statistic, ours.p_value, ours.slope_per_year) == pytest.approx(
        (theirs.z, theirs.p, theirs.slope)
    )


def test_the_slope_counts_missing_years(aswan):
    values, years = (np.delete(column, slice(20, 50)) for column in aswan)
    assert mann_kendall(values, years).slope_per_year == pytest.approx(stats.theilslopes(values, years).slope)


def test_wald_wolfowitz_has_the_moments_of_all_permutations():
    values = np.array([3.0, 4.5, 9.0, 20.0, 7.0, 1.0, 1.0])
    orders = np.array(list(permutations(values)))
    products = (orders * np.roll(orders, 1, axis=1)).sum(axis=1)
    assert wald_wolfowitz(values).statistic == pytest.approx((products[0] - products.mean()) / products.std())


@pytest.mark.parametrize("test", TESTS)
def test_one_sound_skewed_series_in_twenty_is_rejected(test):
    samples = stats.genextreme.rvs(-0.1, size=(1500, 30), random_state=1)
    assert np.mean([test(sample).p_value <= 0.05 for sample in samples]) == pytest.approx(0.05, abs=0.02)


@given(st.integers(0, 1000), st.sampled_from([1e-6, 25.4, 1e6]), st.sampled_from(TESTS))
def test_a_change_of_unit_changes_no_p_value(seed, scale, test):
    values = np.random.default_rng(seed).gamma(2, size=20)
    assert test(scale * (values + 32)).p_value == pytest.approx(test(values).p_value)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    ("values", "years", "words"),
    [
        ([1, 2, 3], None, "at least 5"),
        ([2] * 9, None, "equal"),
        ([1, 2, np.inf, 4, 5], None, "infinite"),
        ([1, 2, 3, 4, 5], [1, 1.5, 2, 3, 4], "whole numbers"),
        ([1, 2, 3, 4, 5], [1, 2, 2, 3, 4], "rising order"),
    ],
)
def test_what_cannot_be_tested_is_refused(test, values, years, words):
    with pytest.raises(ValueError, match=words):
        test(values, years)


@pytest.mark.parametrize("test", TESTS)
def test_a_missing_year_keeps_its_place(test):
    assert test([3, 1, np.nan, 4, 9, 7, 8]) == test([3, 1, 4, 9, 7, 8], [0, 1, 3, 4, 5, 6])

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from oued.analytics.hydrology import annual_low_flows, fit_low_flows, flow_duration
from oued.analytics.hydrology.low_flow_laws import in_order

MINIMA = stats.weibull_min.rvs(2.5, size=30, random_state=1)


def log_pearson(values):
    logs = np.log(values)
    return stats.pearson3(stats.skew(logs, bias=False), logs.mean(), logs.std(ddof=1))


def test_the_default_is_log_pearson_by_moments():
    fit = fit_low_flows(MINIMA, return_periods=[5, 10])
    assert fit.value == pytest.approx(np.exp(log_pearson(MINIMA).ppf([0.2, 0.1])), rel=1e-6)
    assert (fit.zero_probability, fit.zero_lower) == (0, 0)
    assert fit.zero_upper == pytest.approx(stats.beta.ppf(0.95, 0.5, 30.5))


def test_zero_years_take_their_share_of_the_probability():
    fit = fit_low_flows([*MINIMA, *[0] * 5, np.nan], return_periods=[2, 5, 10])
    expected = np.exp(log_pearson(MINIMA).ppf((np.array([0.5, 0.2]) - 1 / 7) / (6 / 7)))
    assert fit.value == pytest.approx([*expected, 0], rel=1e-6)
    assert (fit.years, fit.zero_probability) == (35, pytest.approx(1 / 7))
    assert fit.lower[2] == 0 < fit.upper[2]


def test_a_river_that_is_nearly_always_dry_has_a_result():
    fit = fit_low_flows([0] * 7 + [1, 2, 3, 4], return_periods=[2, 20])
    assert (fit.law, fit.value.tolist(), fit.lower.tolist()) == ("empirical", [0, 0], [0, 0])
    # P(B ≤ 8) = 0.967 and P(B ≤ 7) = 0.887 for 11 years, so the ninth value bounds the median.
    assert fit.upper.tolist() == [2, 0]


def test_a_law_that_ends_above_the_record_gives_way():
    minima = [1, *np.linspace(1.9, 2.1, 27), 30, 200]
    assert np.exp(log_pearson(minima).ppf(1e-9)) > 1
    fit = fit_low_flows(minima)
    assert fit.law == "lognormal"
    assert "logpearson3 would end above" in fit.notes[0]


def test_one_very_low_year_does_not_raise_the_usual_lows():
    minima = np.array([3, *stats.norm.ppf((np.arange(100) + 0.5) / 100, 36, 5)])
    assert np.exp(log_pearson(minima).ppf(0.2)) > 35
    fit = fit_low_flows(minima, return_periods=[5, 100])
    assert fit.lower[0] < fit.value[0] == pytest.approx(stats.norm.ppf(0.2, 36, 5), rel=0.02)
    assert fit.value[1] == pytest.approx(np.exp(log_pearson(minima).ppf(0.01)))
    assert "they stand in" in fit.notes[0]


def test_a_shorter_duration_is_never_above_a_longer():
    short, long = fit_low_flows(MINIMA**0.5), fit_low_flows(MINIMA * 1.3)
    lowered, kept = in_order([short, long])
    assert kept is long
    assert lowered.value[0] == short.value[0]
    assert lowered.value[-1] == long.value[-1] < short.value[-1]
    assert "longer duration" in lowered.notes[-1]


@given(st.lists(st.sampled_from([-1, 0, 0, 0.001, 0.002, 1, 1, 3, 40, 1e4]), min_size=12, max_size=12))
def test_nothing_is_negative_or_out_of_order_or_bound_to_a_unit(minima):
    fit, in_litres = (fit_low_flows(np.multiply(minima, unit), draws=100) for unit in (1, 1000))
    assert np.all((fit.lower >= 0) & (fit.lower <= fit.value) & (fit.value <= fit.upper))
    assert np.all(np.diff(fit.value) <= 0)
    assert fit.zero_lower <= fit.zero_probability <= fit.zero_upper
    assert in_litres.value == pytest.approx(1000 * fit.value, rel=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_low_flows([1, 2, 3]), "too few years"),
        (lambda: fit_low_flows(MINIMA, return_periods=[1]), "above 1 year"),
        (lambda: fit_low_flows(MINIMA, law="weibul"), "unknown law"),
        (lambda: flow_duration(MINIMA, 95), "such as 0.95"),
        (lambda: annual_low_flows(range(30), MINIMA), "dates"),
        (lambda: annual_low_flows(["2001-01-01"] * 30, MINIMA), "its own day"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()

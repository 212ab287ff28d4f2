"""The contract that every registered law keeps."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from oued.analytics.frequency import LAWS, METHODS, Samples, analyse, fit
from support.laws import REFERENCES, truth

PERIODS = np.array([1.1, 2, 10, 100])

pytestmark = [pytest.mark.parametrize("name", LAWS), pytest.mark.filterwarnings("error::RuntimeWarning")]


def shapes_to_check(family):
    return (
        [0.0]
        if family.shapes is None
        else [s for s in (-0.2, 0, 1e-6, 0.005, 0.02, 0.2) if s > family.shapes.moments[0]]
    )


def check_orderly(analysis):
    assert len(analysis.fits) + len(analysis.failures) == len(METHODS)
    assert all(len(failure.reason) > 20 for failure in analysis.failures)
    for found in analysis.fits:
        table = np.array([found.lower, found.value, found.upper])
        assert np.isfinite([*table.ravel(), *found.parameters.values()]).all()
        assert np.all(np.diff(table, axis=0) >= 0)
        assert np.all(np.diff(table, axis=1) >= 0) or np.all(np.diff(table, axis=1) <= 0)
        assert all(np.isfinite(test.statistic) and 0 < test.p_value <= 1 for test in found.tests.values())


def test_quantile_cdf_and_density_describe_one_law(name):
    family, p = LAWS[name].family, np.linspace(0.02, 0.98, 25)
    for shape in map(np.array, shapes_to_check(family)):
        z = family.quantile(p, shape)
        assert family.cdf(z, shape) == pytest.approx(p, abs=1e-8)
        assert family.simulate(p, shape) == pytest.approx(z, abs=1e-3)
        step = 1e-5 * np.ptp(z)
        slope = (family.cdf(z + step, shape) - family.cdf(z - step, shape)) / (2 * step)
        assert np.exp(family.log_density(z, shape)) == pytest.approx(slope, rel=1e-4)
        assert family.cdf(np.array([-1e30, 1e30]), shape) == pytest.approx([0, 1])
        assert np.all(family.log_density(np.array([-1e30, 1e30]), shape) < -50)


def test_moments_and_lmoments_are_the_integrals_of_the_quantile(name):
    family, y = LAWS[name].family, np.linspace(-8, 8, 4001)
    p = stats.norm.cdf(y)

    def mean(values):
        return integrate.simpson(values * stats.norm.pdf(y), x=y)

    for shape in map(np.array, shapes_to_check(family)):
        z = family.quantile(p, shape)
        l1, l2, l3 = mean(z), mean(z * (2 * p - 1)), mean(z * (6 * p * p - 6 * p + 1))
        sd = np.sqrt(mean((z - l1) ** 2))
        assert np.array(family.lmoments(shape)) == pytest.approx([l1, l2, l3 / l2], abs=1e-5)
        assert np.array(family.moments(shape)) == pytest.approx(
            [l1, sd, mean((z - l1) ** 3) / sd**3], abs=1e-3
        )


@pytest.mark.parametrize("method", METHODS)
def test_known_parameters_are_recovered_and_mean_what_they_are_named(name, method):
    sample = truth(name).ppf((np.arange(3000) + 0.5) / 3000)
    (analysis,) = analyse([sample], laws=[name], methods=[method], return_periods=PERIODS, draws=40)
    if method == "shape_prior" and name != "gev":
        assert "GEV of maxima only" in analysis.failures[0].reason
        return
    found = analysis.selected
    assert found.value == pytest.approx(truth(name).isf(1 / PERIODS), rel=0.015)
    fitted = REFERENCES[name][0](**found.parameters)
    assert found.value == pytest.approx(fitted.isf(1 / PERIODS), rel=1e-7)
    if found.log_likelihood is not None:
        count = len(found.parameters)
        assert found.log_likelihood == pytest.approx(fitted.logpdf(sample).sum())
        assert found.aic == pytest.approx(2 * count - 2 * found.log_likelihood)
        assert found.aicc == pytest.approx(found.aic + 2 * count * (count + 1) / (2999 - count))
        assert found.bic == pytest.approx(count * np.log(3000) - 2 * found.log_likelihood)


@pytest.mark.parametrize("factor", [100, 1e-11, 1e7])
def test_a_change_of_unit_changes_only_the_unit(name, factor):
    samples = truth(name).rvs((20, 30), random_state=1)
    plain, scaled = (
        analyse(s, laws=[name], methods=list(METHODS), draws=40) for s in (samples, samples * factor)
    )
    for one, other in zip(plain, scaled, strict=True):
        assert one.failures == other.failures
        for a, b in zip(one.fits, other.fits, strict=True):
            expected = factor * np.array([a.value, a.lower, a.upper])
            assert np.array([b.value, b.lower, b.upper]) == pytest.approx(expected, rel=1e-5, abs=0)


def test_awkward_samples_get_an_orderly_answer_or_a_reason(name):
    samples = [
        np.arange(1.0, 8),
        [3, 3, 3, 4, 4, 5, 9],
        [1, 1, 1, 1, 1, 1, 2],
        [1, 2, 2, 2, 2, 2, 2],
        [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1e6],
        [-5, -3, -2, 0, 1, 4, 9],
        [0, 0, 0, 0, 0, 0, 0, 2, 3, 4, 5, 7, 9, 11],
        1e6 + np.arange(7.0) ** 2,
    ]
    for analysis in analyse(samples, laws=[name], methods=list(METHODS), draws=100, tests=True):
        check_orderly(analysis)


@settings(max_examples=8)
@given(st.lists(st.integers(-3, 40).map(lambda k: 1.3**k * (k != 0)), min_size=5, max_size=5))
def test_any_five_values_get_an_orderly_answer_or_a_reason(name, sample):
    for tail in ("upper", "lower"):
        check_orderly(analyse(Samples([sample], tail=tail), laws=[name], methods=list(METHODS), draws=40)[0])


def test_the_return_period_of_a_design_value_is_its_own(name):
    sample = truth(name).rvs(40, random_state=3)
    fitted = fit([0, 0, *sample], name, "likelihood")
    assert fitted.return_period(fitted.design_value(PERIODS)) == pytest.approx(PERIODS)


def test_the_interval_misses_each_side_one_time_in_twenty(name):
    analyses = analyse(truth(name).rvs((1500, 30), random_state=2), laws=[name], return_periods=[100])
    lower, upper = np.array([a.selected.lower + a.selected.upper for a in analyses if a.selected]).T
    assert 0.03 <= np.mean(upper < truth(name).isf(0.01)) <= 0.07
    assert 0.03 <= np.mean(lower > truth(name).isf(0.01)) <= 0.07

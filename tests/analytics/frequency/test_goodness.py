import numpy as np
import pytest
from scipy import stats

from oued.analytics.frequency import Samples, analyse, fit

SAMPLE = stats.gumbel_r.rvs(50, 12, size=30, random_state=1)


def rejections(samples, **options):
    analyses = analyse(samples, draws=40, return_periods=[100], tests=True, **options)
    return np.mean([[test.p_value <= 0.05 for test in a.selected.tests.values()] for a in analyses], axis=0)


def test_the_statistics_are_the_textbook_ones():
    fitted = fit(SAMPLE, "gumbel", "likelihood")
    law, tests = stats.gumbel_r(*fitted.parameters.values()), fitted.tests
    counts = np.histogram(law.cdf(SAMPLE), np.linspace(0, 1, 7))[0]
    assert tests["chi_square"].statistic == pytest.approx(stats.chisquare(counts).statistic)
    assert tests["kolmogorov_smirnov"].statistic == pytest.approx(stats.kstest(SAMPLE, law.cdf).statistic)
    assert tests["filliben"].statistic == pytest.approx(stats.probplot(SAMPLE, dist=law)[1][2])


@pytest.mark.parametrize(
    ("name", "statistic"),
    [("anderson_darling", "ad"), ("kolmogorov_smirnov", "ks"), ("filliben", "filliben")],
)
def test_p_values_agree_with_the_parametric_bootstrap_of_scipy(name, statistic):
    expected = stats.goodness_of_fit(stats.norm, SAMPLE, statistic=statistic, n_mc_samples=20_000, rng=1)
    found = fit(SAMPLE, "normal", "moments").tests[name]
    assert found.statistic == pytest.approx(expected.statistic, rel=1e-4)
    assert found.p_value == pytest.approx(expected.pvalue, abs=0.02)


def test_a_wrong_law_is_rejected():
    assert np.all(rejections(stats.lognorm.rvs(1, size=(200, 50), random_state=2), laws=["normal"]) > 0.9)
    two_humps = np.random.default_rng(2).normal(np.repeat([50, 60], 25), 1, size=(200, 50))
    assert np.all(rejections(two_humps, laws=["gev"]) > 0.9)


def test_tests_hold_their_size_for_minima_and_over_a_seuil():
    minima = Samples(stats.weibull_min.rvs(2.5, 5, 10, size=(3000, 20), random_state=3), tail="lower")
    peaks = Samples(stats.genpareto.rvs(0.1, 20, 5, size=(3000, 20), random_state=3), seuils=20)
    assert rejections(minima, laws=["gev"]) == pytest.approx(0.05, abs=0.015)
    assert rejections(peaks, laws=["gpd"]) == pytest.approx(0.05, abs=0.015)


def test_chi_square_needs_three_classes_of_five():
    assert "chi_square" not in fit(SAMPLE[:14], "gumbel").tests
    assert "chi_square" in fit(SAMPLE[:15], "gumbel").tests

"""The quick version of benchmarks/laws_calibration.py."""

import numpy as np
import pytest
from scipy import stats

from oued.analytics.frequency import Samples, analyse, fit_many


def misses(lower, upper, truth):
    return [np.mean(upper < truth), np.mean(lower > truth)]


def selected_bounds(analyses):
    return np.array([a.selected.lower + a.selected.upper for a in analyses]).T


@pytest.mark.parametrize("size", [20, 30, 50])
@pytest.mark.parametrize("shape", [-0.1, 0.25])
def test_the_default_interval_and_the_tests_keep_their_levels(size, shape):
    parent = stats.genextreme(-shape, 50, 12)
    analyses = analyse(parent.rvs((3000, size), random_state=size), return_periods=[100], tests=True)
    assert misses(*selected_bounds(analyses), parent.isf(0.01)) == pytest.approx([0.05, 0.05], abs=0.02)
    p_values = np.array([[test.p_value for test in a.fits[0].tests.values()] for a in analyses])
    assert np.mean(p_values <= 0.05, axis=0) == pytest.approx([0.05] * 4, abs=0.015)


@pytest.mark.parametrize("method", ["likelihood", "moments"])
def test_other_methods_keep_the_level_too(method):
    parent = stats.genextreme(-0.15, 50, 12)
    bounds = fit_many(parent.rvs((3000, 30), random_state=1), "gev", method).intervals([100])
    assert misses(*bounds, parent.isf(0.01)) == pytest.approx([0.05, 0.05], abs=0.02)


def test_over_a_seuil_the_interval_allows_for_the_rate():
    rng, excess = np.random.default_rng(1), stats.expon(20, 12)
    peaks = [excess.rvs(size, random_state=rng) for size in rng.poisson(40, 2000)]
    samples = Samples(peaks, seuils=20, events_per_year=[len(sample) / 20 for sample in peaks])
    # At so short a return period, the doubt about the rate is most of the doubt.
    bounds = fit_many(samples, "exponential").intervals([1.5])
    assert misses(*bounds, excess.isf(1 / 3)) == pytest.approx([0.05, 0.05], abs=0.02)


def test_a_sample_too_long_to_simulate_keeps_the_level():
    parent = stats.genextreme(-0.1, 50, 12)
    bounds = fit_many(parent.rvs((1500, 4000), random_state=1)).intervals([100])
    assert misses(*bounds, parent.isf(0.01)) == pytest.approx([0.05, 0.05], abs=0.02)

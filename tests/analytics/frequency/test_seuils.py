import numpy as np
import pytest
from scipy import stats

from oued.analytics.frequency import seuil_diagnostics


def test_above_the_true_seuil_the_diagnostics_follow_the_pareto_law():
    rng = np.random.default_rng(1)
    peaks = np.append(
        stats.genpareto.rvs(0.15, 20, 8, size=3000, random_state=rng), rng.uniform(10, 20, 1000)
    )
    years = rng.integers(0, 500, len(peaks))
    under, *over = seuil_diagnostics(peaks, years, range(500), seuils=[10, 20, 30], level=0.99).rows
    assert under.shape_upper < 0.15
    for row in over:
        assert row.events_per_year == (peaks > row.seuil).sum() / 500
        assert row.mean_excess_lower < (8 + 0.15 * (row.seuil - 20)) / 0.85 < row.mean_excess_upper
        assert row.shape_lower < 0.15 < row.shape_upper < row.shape_lower + 0.3
        assert row.modified_scale_lower < 8 - 0.15 * 20 < row.modified_scale_upper
        assert row.dispersion_lower < row.dispersion_index < row.dispersion_upper


def test_years_without_a_peak_count_and_incomplete_years_do_not():
    peaks, years = np.arange(1.0, 14), [2000] * 6 + [2001] * 6 + [1999]
    (row,) = seuil_diagnostics(peaks, years, range(2000, 2004), seuils=[0]).rows
    assert (row.peaks, row.events_per_year, row.mean_excess, row.dispersion_index) == (12, 3, 6.5, 4)
    assert row.dispersion_upper == pytest.approx(stats.chi2.ppf(0.95, 3) / 3)


def test_the_default_seuils_climb_to_the_tenth_largest_peak():
    peaks = stats.expon.rvs(20, 8, size=200, random_state=2)
    found = seuil_diagnostics(peaks, np.arange(200) % 30, range(30))
    assert [found.rows[0].peaks, found.rows[-1].peaks, len(found.rows)] == [199, 10, 20]


def test_a_seuil_that_cannot_be_judged_says_why():
    found = seuil_diagnostics([5.0] * 12, [1] * 12, [1, 2], seuils=[4, 6])
    assert not found.rows
    assert "all equal" in found.skipped[4]
    assert "too few peaks" in found.skipped[6]
    with pytest.raises(ValueError, match="year of each peak"):
        seuil_diagnostics([1, 2], [1], [1, 2])

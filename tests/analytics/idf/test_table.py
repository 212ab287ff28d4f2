import runpy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.frequency import METHODS, analyse
from oued.analytics.idf import design_table


def assert_consistent(table):
    for depths in (table.depth_mm, table.lower_mm, table.upper_mm):
        assert np.all(np.isfinite(depths) & (depths >= 0))
        assert np.all(np.diff(depths, axis=0) >= 0)
        assert np.all(np.diff(depths, axis=1) >= 0)
        intensities = depths / table.durations_min[:, None]
        assert np.all(intensities[1:] <= intensities[:-1] * (1 + 1e-12))
    assert np.all((table.lower_mm <= table.depth_mm) & (table.depth_mm <= table.upper_mm))


def test_goerlitz_is_consistent_and_close_to_each_duration_s_own_fit(goerlitz):
    maxima, durations = goerlitz
    table = design_table(maxima, durations, return_periods=[2, 10, 100, 1000], estimator="at_site")
    own = np.array([a.selected.value for a in analyse(maxima.T, return_periods=[2, 10, 100, 1000])])
    assert np.any(np.diff(own, axis=0) < 0)
    assert_consistent(table)
    assert table.at_site_mm == pytest.approx(own)
    assert table.depth_mm[:, :3] == pytest.approx(own[:, :3], rel=0.03)


@given(st.integers(0, 10_000), st.integers(1, 6), st.integers(10, 40), st.sampled_from(["auto", *METHODS]))
def test_any_maxima_give_a_consistent_table(seed, count, years, method):
    rng = np.random.default_rng(seed)
    maxima = np.round(rng.lognormal(2, rng.uniform(0.1, 1.5, count), (years, count)))
    maxima[rng.random(maxima.shape) < 0.1] = np.nan
    durations = rng.choice([5, 10, 15, 60, 1440, 2880, 4320], count, replace=False)
    table = design_table(maxima, durations, draws=100, method=method)
    assert_consistent(table)
    assert sorted([*table.durations_min, *table.skipped]) == sorted(durations)


def test_a_single_duration_is_its_own_fit(goerlitz):
    daily = goerlitz[0][:, 8]
    table, fit = design_table(daily, [1440], estimator="at_site"), analyse([daily])[0].selected
    assert table.depth_mm[0] == pytest.approx(fit.value)
    assert table.lower_mm[0] == pytest.approx(fit.lower)
    assert table.upper_mm[0] == pytest.approx(fit.upper)
    assert table.intensity_mm_h[0] == pytest.approx(np.array(fit.value) / 24)


def test_durations_that_move_as_one_keep_their_own_intervals(goerlitz):
    maxima = goerlitz[0][:, [8]] * [1, 1.02, 1.05]
    table = design_table(maxima, [1440, 2880, 4320], estimator="at_site")
    assert table.upper_mm == pytest.approx(np.array([a.selected.upper for a in analyse(maxima.T)]))


def test_blank_years_order_and_unit_change_nothing(goerlitz):
    maxima, durations = goerlitz
    blanked = maxima.copy()
    blanked[5:15] = np.nan
    table = design_table(np.delete(maxima, np.s_[5:15], axis=0), durations)
    other = design_table(blanked[::-1, ::-1] * 100, durations[::-1])
    assert other.depth_mm == pytest.approx(table.depth_mm * 100)
    assert other.upper_mm == pytest.approx(table.upper_mm * 100)


def test_a_duration_that_cannot_be_fitted_is_skipped_with_its_reason(goerlitz):
    maxima, durations = goerlitz[0][:, :4].copy(), goerlitz[1][:4]
    maxima[9:, 0], maxima[:, 1], maxima[0, 2] = np.nan, 3.0, -999
    table = design_table(maxima, durations)
    assert table.durations_min.tolist() == [30]
    assert "too few usable years (9)" in table.skipped[5]
    assert "all equal" in table.skipped[10]
    assert "negative" in table.skipped[15]
    assert design_table(maxima[:0], durations).depth_mm.shape == (0, 6)


def test_a_mismatched_matrix_is_refused():
    with pytest.raises(ValueError, match="a column a duration"):
        design_table(np.ones((3, 20)), [5, 10, 15])


def test_a_duration_finer_than_the_record_is_skipped_and_never_read(goerlitz):
    table = design_table(*goerlitz, step_min=60)
    assert table.durations_min[0] == 60
    assert "finer than the record" in table.skipped[30]
    with pytest.raises(ValueError, match="30 min is finer"):
        table.depth_at(30, 10)


def test_a_step_correction_is_applied_recorded_and_leaves_the_table_consistent(goerlitz):
    plain, corrected = (design_table(*goerlitz, step_min=5, step_correction=c) for c in (None, "weiss"))
    assert corrected.at_site_mm[:2] == pytest.approx(plain.at_site_mm[:2] * [[8 / 7], [16 / 15]])
    assert (plain.step_correction, corrected.step_correction) == (None, "weiss")
    assert "weiss" in corrected.notes_at(5)[0]
    assert_consistent(corrected)
    with pytest.raises(ValueError, match="give step_min"):
        design_table(*goerlitz, step_correction="weiss")


def test_a_short_record_s_useless_bounds_are_noted_and_the_shape_prior_tames_them(goerlitz):
    maxima, durations = goerlitz
    free, steadied = (design_table(maxima[:12], durations, method=m) for m in ("lmoments", "shape_prior"))
    assert "shape_prior" in free.notes[0]
    assert (set(steadied.methods), steadied.notes) == ({"shape_prior"}, ())
    assert np.all(steadied.upper_mm[:, -1] < free.upper_mm[:, -1])


def test_depths_between_durations_follow_a_power_law(goerlitz):
    table = design_table(*goerlitz)
    first, second = table.depth_mm[:2, 2]
    assert table.depth_at([5, 50**0.5], 10) == pytest.approx([first, (first * second) ** 0.5])


def test_intervals_cover_the_known_truth_of_synthetic_storms(pytestconfig):
    study = runpy.run_path(pytestconfig.rootpath / "benchmarks/idf_coverage.py")["study"]
    too_low, too_high, error, lone_error, _ = study(120, 30, 0.1, "lmoments")
    assert too_low.mean(axis=0).max() < 7
    assert 6 < (too_low + too_high).mean() < 14
    assert error.mean() <= lone_error.mean()


def test_a_new_recorder_does_not_spoil_the_bound_of_a_long_daily_record():
    rng = np.random.default_rng(1)
    maxima = rng.gumbel(40, 12, (60, 1)) * [0.5, 0.8, 1.2] * rng.lognormal(0, 0.2, (60, 3))
    maxima[:49, :2] = np.nan
    table = design_table(maxima, [60, 360, 1440], return_periods=[100], estimator="at_site")
    alone = design_table(maxima[:, 2], [1440], return_periods=[100], estimator="at_site")
    assert table.methods == ("shape_prior", "shape_prior", "lmoments")
    assert table.upper_mm[-1] == pytest.approx(alone.upper_mm[0], rel=0.15)


def test_a_storm_on_record_far_above_the_rarest_depth_is_told():
    usual = [41, 35, 52, 47, 38, 60, 44, 33, 55, 49, 39, 43, 58]
    table = design_table([*usual, 180], [1440], method="auto", draws=100)
    assert table.depth_mm[0, -1] < 150
    assert any(note.startswith("the record holds 180.0 mm in 1440 min") for note in table.notes)
    for maxima, periods in (([*usual, 62], [100]), ([*usual, 180], [2, 10])):
        notes = design_table(maxima, [1440], method="auto", draws=100, return_periods=periods).notes
        assert not any("the record holds" in note for note in notes)

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from oued.analytics.idf import MODELS, IntensityTable, at_site_table, compare_models
from oued.analytics.idf.ranking import Trial, compare, fitted_ahead
from support.published_idf import DURATIONS, published


def test_batna_has_the_published_criteria_and_winner():
    comparison = compare_models(published("batna_1max_gumbel"))
    first, second = comparison["M1"], comparison["M2"]
    # Kasmi (2012), table IV.4, computed there before the intensities were rounded.
    assert (first.r2, first.slope, second.r2, second.slope) == pytest.approx(
        (0.8736, 0.836, 0.9661, 0.927), abs=0.004
    )
    assert (first.intercept, second.intercept) == pytest.approx((5.050, 2.729), abs=0.1)
    assert comparison.fits[0].model == "M4"
    assert comparison.best.model == "talbot_montana"
    assert "daily gauge" in comparison.skipped["M0"]


def test_a_faulty_table_is_fitted_and_said_to_be_faulty():
    comparison = compare_models(published("beni_ourtilane"), models=["M2"])
    assert [fit.model for fit in comparison.fits] == ["M2"]
    assert "depth falls" in comparison.notes[0]


def test_held_out_years_prefer_the_law_that_made_them():
    hours = np.array(DURATIONS) / 60
    growth = stats.genextreme.rvs(-0.15, 20, 6, size=(200, hours.size), random_state=0)
    table = at_site_table(growth * hours / (hours + 0.3) ** 0.7, DURATIONS)
    comparison = compare_models(table, models=["M1", "M2", "M11", "duration_gev"])
    assert comparison.best.model == "duration_gev"
    assert comparison.best.held_out.skill > 0
    assert not comparison["M1"].held_out.is_tied_with_best


def test_goerlitz_is_ranked_alike_in_any_unit(goerlitz):
    maxima, durations = goerlitz
    one, other = (compare_models(at_site_table(maxima * unit, durations)) for unit in (1, 100))
    assert [(f.model, f.held_out.rank) for f in one.fits] == [(f.model, f.held_out.rank) for f in other.fits]
    assert one.best.worst_error < 0.25


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(1, 6), st.integers(12, 40))
def test_every_model_is_fitted_or_skipped_with_a_reason(seed, count, years):
    rng = np.random.default_rng(seed)
    maxima = np.round(rng.lognormal(2, rng.uniform(0.1, 1, count), (years, count)).cumsum(axis=1), 1)
    maxima[rng.integers(years, size=count), np.arange(count)] = np.nan
    durations = np.sort(rng.choice([5, 10, 15, 60, 1440, 2880, 4320], count, replace=False))
    comparison = compare_models(at_site_table(maxima, durations, daily_maxima_mm=maxima[:, -1]))
    assert sorted([*(fit.model for fit in comparison.fits), *comparison.skipped]) == sorted(MODELS)
    for fit in comparison.fits:
        assert np.isfinite([fit.rmse_mm_h, fit.r2, fit.slope, *fit.parameters.values()]).all()
    assert comparison.best is None or comparison.best.curve.defects == ()


def test_an_unknown_model_is_refused():
    with pytest.raises(ValueError, match="choose among M0, M1"):
        compare_models(published("mostaganem"), models=["M13"])


def test_stations_fitted_together_get_the_very_numbers_that_each_gets_alone():
    whole = published("batna_1max_gumbel")
    short = IntensityTable(whole.intensity_mm_h[:2], whole.durations_min[:2], whole.return_periods)
    tables, models = [whole, short, published("beni_ourtilane")], ["M3", "M8", "talbot_per_period"]
    tables.append(IntensityTable(whole.intensity_mm_h**1.1, whole.durations_min, whole.return_periods))
    trials = fitted_ahead([Trial(table, None, ()) for table in tables], models)
    assert list(trials[0].estimates) == models
    for table, trial in zip(tables, trials, strict=True):
        alone, together = compare_models(table, models=models), compare(trial, models)
        assert [fit.parameters for fit in together.fits] == [fit.parameters for fit in alone.fits]
        assert together.skipped == alone.skipped

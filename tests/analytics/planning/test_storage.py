import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.planning import sequent_peak, storage_yield


def test_a_drought_at_the_end_goes_on_into_the_start():
    inflows = [1, 3, 3, 5, 8, 6, 7, 2, 1]
    assert sequent_peak(inflows, 3.5, twice=False) == 4
    assert sequent_peak(inflows, 3.5) == 7.5


def test_runs_and_drafts_broadcast():
    inflows = np.random.default_rng(1).gamma(2, size=(5, 48))
    drafts = np.array([0.5, 1.0, 1.5])
    expected = [[sequent_peak(run, draft) for run in inflows] for draft in drafts]
    assert sequent_peak(inflows, drafts[:, None, None]) == pytest.approx(np.array(expected))


def test_a_missing_step_neither_fills_nor_draws_and_a_negative_one_is_a_loss():
    assert sequent_peak([9, 1, np.nan, 1, 9], 2) == 2
    assert sequent_peak([9, 1, -1, 1, 9], 2) == 5
    assert np.isnan(sequent_peak([np.nan, np.nan], 2))


def months_from(first, count):
    return np.datetime64(first, "M") + np.arange(count)


def test_a_dry_february_needs_its_own_days_of_draft():
    flows = np.r_[10, 0, np.full(10, 10.0)]
    for year, days in ((2003, 28), (2004, 29)):
        found = storage_yield(months_from(f"{year}-01", 12), flows, draft_fractions=0.5)
        mean = 10 * 337 / (337 + days)
        assert found.storage_hm3 == pytest.approx(0.5 * mean * days * 86400 / 1e6)
        assert found.drawdown_first_month == found.drawdown_last_month == np.datetime64(f"{year}-02")


def test_the_default_drafts_match_a_loop_over_the_record_run_twice():
    dates = pd.date_range("1990-03-01", periods=200, freq="MS")
    flows = np.random.default_rng(2).lognormal(size=200) - 0.2
    seconds = dates.days_in_month.to_numpy() * 86400.0
    found = storage_yield(dates, pd.Series(flows))
    assert found.draft_fraction == pytest.approx(np.arange(3, 10) / 10)
    for fraction, storage in zip(found.draft_fraction, found.storage_hm3, strict=True):
        draft, deficit, deepest = fraction * np.average(flows, weights=seconds), 0, 0
        for flow, length in [*zip(flows, seconds, strict=True)] * 2:
            deficit = max(0, deficit + (draft - flow) * length / 1e6)
            deepest = max(deepest, deficit)
        assert storage == pytest.approx(deepest)
    assert found.lower_hm3.tolist() == found.storage_hm3.tolist() == found.upper_hm3.tolist()


def test_a_missing_wet_season_is_counted_and_bounded():
    flows, dates = np.tile([20.0] * 4 + [0] * 8, 5), months_from("2001-01", 60)
    is_kept = (dates < np.datetime64("2003-01")) | (dates > np.datetime64("2003-04"))
    found = storage_yield(dates[is_kept], flows[is_kept], draft_fractions=0.5)
    one_dry_season = found.draft_m3_s * 245 * 0.0864
    assert found.storage_hm3 == pytest.approx(2 * one_dry_season)
    assert found.lower_hm3 == pytest.approx(one_dry_season)
    assert (str(*found.drawdown_first_month), str(*found.drawdown_last_month)) == ("2002-05", "2003-12")
    assert found.drawdown_missing_months == 4


@given(st.integers(0, 10_000))
def test_the_bounds_hold_whatever_the_gaps_hide(seed):
    rng = np.random.default_rng(seed)
    flows, dates = rng.gamma(0.5, 10, 120), months_from("2001-01", 120)
    is_hidden = np.r_[False, rng.random(118) < 0.15, False]
    found = storage_yield(dates, np.where(is_hidden, np.nan, flows))
    hm3 = pd.DatetimeIndex(dates).days_in_month.to_numpy() * 0.0864
    true = sequent_peak(flows * hm3, found.draft_m3_s[:, None] * hm3)
    assert (found.lower_hm3 - 1e-9 <= true).all()
    assert (true <= found.upper_hm3 + 1e-9).all()


def test_a_steady_river_needs_nothing_and_a_dry_one_is_refused():
    found = storage_yield(months_from("2001-01", 24), np.full(24, 3.0))
    assert not found.storage_hm3.any()
    assert not found.drawdown_missing_months.any()
    assert np.isnat(found.drawdown_first_month).all()
    with pytest.raises(ValueError, match="not above zero"):
        storage_yield(months_from("2001-01", 24), np.zeros(24))

import numpy as np
import pytest

from oued.analytics.frequency.floods import renewal


def test_floods_follow_bernier_s_law_of_the_annual_maximum():
    # 16 peaks in 8 years, with a mean excess of 85; the last two are not above the seuil.
    fit = renewal([*range(110, 270, 10), 100, 40], seuil=100, years=8)
    assert (fit.peaks, fit.events_per_year, fit.mean_excess) == (16, 2, 85)
    assert fit.mode == pytest.approx(100 + 85 * np.log(2))
    assert fit.decay_band == pytest.approx((0.5 / 85, 1.5 / 85))
    below = np.exp(-2 * np.exp(-(fit.quantiles.value - 100) / 85))
    assert below == pytest.approx(1 - 1 / fit.quantiles.return_periods)


def test_the_interval_and_the_test_hold_their_level():
    rng, truth = np.random.default_rng(0), 100 + 40 * np.log(-3 / np.log(0.99))
    samples = (100 + rng.exponential(40, count) for count in rng.poisson(30, 600))
    fits = [renewal(peaks, seuil=100, years=10, return_periods=100) for peaks in samples]
    events = [(f.quantiles.upper[0] < truth, f.quantiles.lower[0] > truth, bool(f.notes)) for f in fits]
    assert np.mean(events, axis=0) == pytest.approx([0.05] * 3, abs=0.025)


def test_a_heavy_tail_is_pointed_out():
    peaks = 100 + 40 * np.random.default_rng(0).pareto(1.5, 100)
    assert "not exponential" in renewal(peaks, seuil=100, years=30).notes[0]


def test_a_change_of_unit_changes_only_the_unit():
    peaks = 5 + np.random.default_rng(1).exponential(2, 25)
    small, large = (renewal(peaks * unit, seuil=5 * unit, years=9).quantiles for unit in (1, 1000))
    assert [*large.value, *large.upper] == pytest.approx(1000 * np.append(small.value, small.upper))


@pytest.mark.parametrize(
    ("seuil", "years", "message"),
    [(25, 5, "4 exceed 25"), (10, 40, "2-year flood is under the seuil"), (10, 0, "positive number")],
)
def test_refusals_say_what_is_wrong(seuil, years, message):
    with pytest.raises(ValueError, match=message):
        renewal(range(30), seuil=seuil, years=years)

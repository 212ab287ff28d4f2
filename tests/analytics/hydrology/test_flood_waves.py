import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from oued.analytics.hydrology import Losses, base_flow, flood_events
from oued.analytics.hydrology.base_flows import SEPARATIONS
from oued.analytics.hydrology.losses import LOSS_MODELS

FLOWS = st.lists(st.sampled_from([0, 0, 1, 1, 2, 3, 10, 11, 80, np.nan]), min_size=1, max_size=80)


def triangle(peak_at, height=30.0):
    return np.interp(np.arange(600), [peak_at - 6, peak_at, peak_at + 15], [0, height, 0])


def test_a_triangular_flood_has_its_times_and_volumes():
    rain = np.zeros(600)
    rain[293:297] = 1, 9, 9, 1
    [event] = flood_events(2 + triangle(300), step_min=60, rain_mm=rain, area_km2=113.4)
    assert (event.start, event.peak, event.end, event.is_isolated) == (294, 300, 315, True)
    assert (event.rise_min, event.fall_min, event.base_time_min) == (360, 900, 1260)
    assert event.direct_volume_hm3 == pytest.approx(30 * 21 * 3600 / 2 / 1e6)
    assert (event.runoff_mm, event.runoff_coefficient) == pytest.approx((10, 0.5))
    assert (event.lag_min, event.concentration_min) == (5.5 * 60, 20 * 60)


def test_a_flood_that_peaks_before_its_rain_has_no_lag():
    rain = np.zeros(600)
    rain[305] = 30
    [event] = flood_events(2 + triangle(300), step_min=60, rain_mm=rain, area_km2=113.4)
    assert event.lag_min is None


@pytest.mark.parametrize(("apart", "isolated"), [(8, [True]), (15, [False, False]), (30, [True, True])])
def test_two_peaks_are_two_floods_if_the_flow_falls_by_half(apart, isolated):
    events = flood_events(2 + triangle(300) + triangle(300 + apart), step_min=60)
    assert [event.is_isolated for event in events] == isolated


def test_a_gap_cuts_a_flood_short_and_missing_rain_is_not_zero():
    flow, rain = 2 + triangle(100) + triangle(300), np.ones(600)
    flow[110] = rain[295] = np.nan
    cut, whole = flood_events(flow, step_min=60, rain_mm=rain, area_km2=500)
    assert (cut.is_isolated, whole.is_isolated, whole.rain_mm, whole.lag_min) == (False, True, None, None)


def test_minima_give_back_a_straight_base_flow():
    base = np.linspace(3, 2, 600)
    assert base_flow(base + triangle(200) + triangle(400)).base_m3_s[10:-10] == pytest.approx(base[10:-10])


def test_lyne_hollick_gives_the_index_of_the_bass_river_at_loch():
    """The worked example of Ladson et al. (2013), in ML a day, and the index that their program prints."""
    flows = (
        "5 7 108 117 57 36 26 95 1169 308 144 89 62 48 40 35 73 82 342 393 310 275 260 245 256 141 119 934 "
        "382 158 96 122 103 83 67 148 366 161 119 82 330 294 261 266 153 247 703 498 286 163 124 85 94 81 62 "
        "47 37 30 26 24 24 22 21 20 19 18 18"
    )
    found = base_flow(np.array(flows.split(), float), "lyne_hollick", daily_constant=0.98)
    assert found.index == pytest.approx(0.1965759, abs=1e-7)


def test_the_filters_reach_their_closed_forms():
    assert base_flow(np.full(50, 4.0), "eckhardt", max_index=0.5).index == pytest.approx(0.5)
    # The forward pass leaves (1 − a)/2 of a pulse at once, and later passes only lower that.
    pulse = np.where(np.arange(200) == 100, 11.0, 1.0)
    assert 1 < base_flow(pulse, "lyne_hollick").base_m3_s[100] < 1 + 10 * 0.075 / 2


@pytest.mark.parametrize("method", SEPARATIONS)
def test_the_index_hardly_depends_on_the_step(method):
    daily = 2 + sum(triangle(at) for at in range(50, 600, 70))
    hourly = np.interp(np.arange(599 * 24) / 24, np.arange(600), daily)
    assert base_flow(hourly, method, step_min=60).index == pytest.approx(
        base_flow(daily, method).index, abs=0.02
    )


@given(FLOWS, st.sampled_from(SEPARATIONS))
def test_base_flow_stays_under_the_flow_and_floods_never_overlap(values, method):
    flow = np.array(values, dtype=float)
    assume(np.nansum(flow))
    base = base_flow(flow, method).base_m3_s
    assert np.all(np.where(np.isnan(flow), np.isnan(base), (base >= 0) & (base <= flow)))
    assert base_flow(flow * 1024, method).base_m3_s == pytest.approx(base * 1024, nan_ok=True)
    last = 0
    for event in flood_events(flow, rain_mm=np.ones(len(flow)), area_km2=1e4, base_m3_s=base):
        assert last <= event.start < event.peak < event.end
        assert 0 < event.direct_volume_hm3 <= event.volume_hm3
        last = event.end


@given(st.lists(st.floats(0, 80), min_size=1, max_size=20), st.floats(0.01, 1), st.sampled_from(LOSS_MODELS))
def test_matched_losses_leave_the_runoff(rain, share, model):
    assume(sum(rain) > 1)
    runoff = share * float(np.sum(rain))
    effective = Losses.matching(model, rain, runoff, 30).effective(rain, 30)
    assert effective.sum() == pytest.approx(runoff)
    assert np.all((effective >= 0) & (effective <= np.add(rain, 1e-9)))


def test_the_curve_number_gives_the_runoff_of_its_formula():
    # S = 2.5 in, so that 5 in of rain give 4.5² / 7 in.
    assert Losses("curve_number", 80).effective([27, 100], 60).sum() == pytest.approx(25.4 * 4.5**2 / 7)

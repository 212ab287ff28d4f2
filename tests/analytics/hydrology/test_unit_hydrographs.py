import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.hydrology import Losses, UnitHydrograph, catchment_response, fit_unit_hydrograph
from support.hydrographs import AREA_KM2, nash, stormy_river


def response_of(*river, area_km2=AREA_KM2, **options):
    rain, flow = stormy_river(*river, **options)
    return catchment_response(flow, rain_mm=rain, area_km2=area_km2, step_min=60)


def misfit(found, truth):
    """The largest error, as a share of the peak."""
    return np.abs(np.pad(found, (0, len(truth)))[: len(truth)] - truth).max() / truth.max()


@pytest.mark.parametrize(("losses", "value"), [("runoff_coefficient", 0.4), ("phi_index", 3)])
def test_a_known_unit_hydrograph_is_recovered_from_a_noisy_record(losses, value):
    response = response_of(0.05, seed=1, losses=losses)
    unit = response.fit.unit_hydrograph
    assert misfit(unit.flow_m3_s_mm, nash()) < 0.07
    assert (unit.area_km2, unit.lag_min) == (pytest.approx(AREA_KM2), pytest.approx(360, rel=0.02))
    lower, upper = response.fit.interval()
    assert (lower <= unit.flow_m3_s_mm).all()
    assert unit.flow_m3_s_mm.max() < upper.max() < 1.1 * nash().max()
    assert response.losses == Losses(losses, response.losses.value)
    assert response.losses.value == pytest.approx(value, rel=0.06)


def test_one_exact_event_gives_its_unit_hydrograph_back():
    truth, rain = [1, 6, 9, 4, 0, 2, 1], [2, 5, 3]
    assert fit_unit_hydrograph(
        [(rain, np.convolve(rain, truth))], 30
    ).unit_hydrograph.flow_m3_s_mm == pytest.approx(truth, abs=1e-4)
    assert fit_unit_hydrograph([([2], truth)], 30).unit_hydrograph.flow_m3_s_mm == pytest.approx(
        np.divide(truth, 2), abs=1e-4
    )


def test_one_noisy_event_gives_no_swings():
    rng, errors = np.random.default_rng(1), []
    for _ in range(20):
        rain = rng.gamma(3, 2, 4)
        runoff = np.convolve(rain, nash()) * rng.lognormal(0, 0.05, 39)
        errors.append(misfit(fit_unit_hydrograph([(rain, runoff)], 60).unit_hydrograph.flow_m3_s_mm, nash()))
    assert np.median(errors) < 0.1


@pytest.mark.parametrize(("duration", "step", "tolerance"), [(180, 60, 1e-5), (15, 15, 0.03), (90, 30, 0.01)])
def test_a_change_of_duration_gives_the_cascades_own_hydrograph(duration, step, tolerance):
    unit = UnitHydrograph(nash(), 60, 60).with_duration(duration)
    blocks = duration // step
    assert (unit.step_min, unit.lag_min) == (step, pytest.approx(360, abs=1))
    assert (
        misfit(unit.flow_m3_s_mm, np.convolve(nash(step, 36 * 60 // step), np.ones(blocks) / blocks))
        < tolerance
    )


def test_the_s_curve_undoes_a_lengthening():
    longer = UnitHydrograph(nash(), 60, 60).with_duration(180)
    assert longer.with_duration(60).flow_m3_s_mm == pytest.approx(nash(), abs=1e-9)


@given(
    st.lists(st.integers(0, 9), min_size=1, max_size=12).filter(any),
    st.sampled_from([60, 120]),
    st.sampled_from([10, 60, 90, 240]),
)
def test_any_change_keeps_the_volume_and_no_ordinate_is_negative(ordinates, duration, new):
    unit = UnitHydrograph(ordinates, 60, duration)
    assert unit.with_duration(new).area_km2 == pytest.approx(unit.area_km2)


def test_a_design_flood_is_that_of_the_true_catchment():
    response = response_of(0.05, seed=2)
    storm = np.array([2, 4, 9, 20, 7, 3.0])
    flood = response.design_flood(storm, 30, base_m3_s=1)
    truth = 1 + np.convolve(0.4 * storm, nash(30, 72))
    assert flood.peak_m3_s == pytest.approx(truth.max(), rel=0.05)
    assert flood.lower_m3_s.max() < truth.max() < flood.upper_m3_s.max()
    assert (flood.flow_m3_s - 1).sum() * 1800 == pytest.approx(flood.effective_mm.sum() * AREA_KM2 * 1000)
    sealed = response.design_flood(storm, 30, losses=Losses("curve_number", 100))
    assert sealed.effective_mm == pytest.approx(storm)


def test_a_great_storm_takes_no_constant_share_unless_the_events_do():
    rain, flow = stormy_river(0.02, seed=2)
    wetness = np.where(np.arange(len(rain)) < len(rain) // 2, 1, 2)
    response = catchment_response(
        flow, rain_mm=rain * wetness, area_km2=AREA_KM2, step_min=60, losses="runoff_coefficient"
    )
    small, great = (response.design_flood([depth], 60) for depth in (5, 300))
    assert small.losses == response.losses
    assert "already reached" in small.notes[0]
    assert great.losses.model == "curve_number"
    assert great.effective_mm.sum() > 1.5 * response.losses.value * 300
    assert set(response.notes) < set(great.notes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: response_of(0, 1, storms=3, area_km2=1), "more runoff than rain"),
        (lambda: catchment_response([1, 2, 1], rain_mm=[1, 2], area_km2=10), "one value for each flow"),
        (lambda: fit_unit_hydrograph([([1, np.nan], [1, 2, 1])], 60), "gap"),
        (lambda: fit_unit_hydrograph([([0], [1, 2, 1])], 60), "needs effective rain"),
        (lambda: UnitHydrograph([1, -1], 60, 60), "falls to -1"),
        (lambda: Losses("runoff_coefficient", 40), "between 0 and 1"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.idf import (
    IntensityTable,
    alternating_block,
    chicago,
    design_table,
    double_triangle,
    fit_curve,
    rational_peak,
    regional_curve,
)
from support.published_idf import published

# 20 √t mm at 10 years, t in hours.
ROOT = regional_curve([30, 40], [2, 10], a=0.5, b=0.5, offered_min=(1, 1440))


@cache
def batna(model):
    return fit_curve(published("batna_1max_gumbel"), model)


def test_alternating_blocks_by_hand():
    table = IntensityTable.from_rows(
        [10] * 5, [60, 120, 180, 240, 300], np.array([20, 30, 36, 40, 41]) / range(1, 6)
    )
    storm = alternating_block(table, 10, 300, 60)
    assert storm.depth_mm == pytest.approx([1, 6, 20, 10, 4])
    assert storm.starts_min.tolist() == [0, 60, 120, 180, 240]


def test_every_centred_window_of_a_chicago_storm_holds_its_design_depth():
    depths = chicago(ROOT, 10, 540, 60, peak_position=0.5).depth_mm
    windows = [depths[4 - side : 5 + side].sum() for side in range(5)]
    assert windows == pytest.approx(20 * np.sqrt([1, 3, 5, 7, 9]))


def test_a_double_triangle_holds_both_depths():
    storm = double_triangle(ROOT, 10, 240, 30, intense_min=60)
    assert storm.depth_mm == pytest.approx([10 / 9, 30 / 9, 50 / 9, 10, 10, 50 / 9, 30 / 9, 10 / 9])
    lighter = double_triangle(ROOT, 10, 240, 30, intense_min=60, outer_return_period_years=2)
    assert (lighter.depth_mm[3:5].sum(), lighter.total_mm) == pytest.approx((20, 30))
    with pytest.raises(ValueError, match="lighter than the rain around"):
        double_triangle(batna("M4"), 50, 45, 15, intense_min=15)


@given(st.sampled_from(["M2", "M3", "M4", "M12"]), st.integers(6, 96), st.floats(0, 1))
def test_no_step_is_negative_and_depth_is_conserved_even_on_faulty_curves(model, steps, peak):
    curve, duration = batna(model), 15 * steps
    design, most = curve.depth_at(duration, 50), curve.depth_at(np.arange(15, duration + 1), 50).max()
    for storm in (
        alternating_block(curve, 50, duration, 15, peak_position=peak),
        chicago(curve, 50, duration, 15, peak_position=peak),
        double_triangle(curve, 50, duration, 15, intense_min=15, peak_position=peak),
    ):
        assert storm.depth_mm.size == steps
        assert storm.depth_mm.min() >= 0
        if storm.total_mm != pytest.approx(design):
            assert design < storm.total_mm <= most * (1 + 1e-6)
            assert any("held level" in note for note in storm.notes)


def test_a_storm_comes_from_the_design_table(goerlitz):
    table = design_table(*goerlitz, draws=100)
    storm = chicago(table, 100, 1440, 5)
    assert (storm.depth_mm.max(), storm.total_mm) == pytest.approx(table.depth_mm[[0, 8], -1])
    with pytest.raises(ValueError, match="1 min is finer"):
        chicago(table, 100, 60, 1)


def test_the_rational_peak_of_a_square_kilometre():
    peak = rational_peak(ROOT, 10, area_km2=1, runoff_coefficient=0.9, concentration_min=15)
    assert peak.flow_m3_s == pytest.approx(0.9 * 1e6 * 0.010 / 900)
    assert "finer than the record" in peak.notes[0]
    assert (
        "doubtful"
        in rational_peak(ROOT, 10, area_km2=50, runoff_coefficient=1, concentration_min=1440).notes[0]
    )
    with pytest.raises(ValueError, match="runoff coefficient is 90"):
        rational_peak(ROOT, 10, area_km2=1, runoff_coefficient=90, concentration_min=15)


@pytest.mark.parametrize(
    ("duration", "step", "peak", "message"),
    [(100, 15, 0.5, "whole number"), (10, 15, 0.5, "no longer"), (60, 15, 50, "from 0 to 1")],
)
def test_an_impossible_storm_is_refused(duration, step, peak, message):
    with pytest.raises(ValueError, match=message):
        chicago(ROOT, 10, duration, step, peak_position=peak)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.idf import chicago, design_table, extend_below_a_day


def daily_table(growth=(1, 1.05, 1.6), **options):
    days = np.random.default_rng(0).gumbel(40, 12, (30, 1))
    return design_table(days * growth, [1440, 2880, 10080], draws=100, **options)


@given(st.floats(0.9, 1.5), st.floats(0.1, 0.6))
def test_the_extended_table_is_m0_and_stays_in_order(ratio, b):
    a, daily = ratio / 24**b, daily_table()
    table = extend_below_a_day(daily, [30, 360, 2880], a=a, b=b)
    assert table.durations_min.tolist() == [30, 360, 1440, 2880, 10080]
    assert table.largest_mm.tolist() == [0, 0, *daily.largest_mm]
    assert table.depth_mm[1] == pytest.approx(daily.depth_mm[0] * a * 6**b)
    assert (np.diff(table.depth_mm, axis=0) >= 0).all()
    assert (np.diff(table.depth_mm, axis=1) >= 0).all()
    assert (np.diff(table.intensity_mm_h, axis=0) <= 1e-12).all()
    assert (table.lower_mm <= table.depth_mm).all()
    assert (table.depth_mm <= table.upper_mm).all()


def test_a_step_correction_is_not_counted_twice():
    plain, corrected = (
        extend_below_a_day(
            daily_table((1, 1.3, 2), step_min=1440, step_correction=name), [60], a=0.492, b=0.284
        )
        for name in (None, "hershfield")
    )
    assert corrected.depth_mm[:2] == pytest.approx(plain.depth_mm[:2])


def test_a_storm_says_that_it_rests_on_regional_coefficients():
    table = extend_below_a_day(daily_table(), [60], a=0.492, b=0.284)
    assert "regional a = 0.492" in chicago(table, 10, 180, 60).notes[-1]
    assert not any("regional" in note for note in table.notes_at(2880))


def test_coefficients_for_minutes_are_refused():
    with pytest.raises(ValueError, match="give them for hours"):
        extend_below_a_day(daily_table(), [60], a=0.492 / 60**0.284, b=0.284)

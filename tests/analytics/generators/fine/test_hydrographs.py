from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.generators import Site, UnsuitableError, fit
from oued.analytics.generators.fine.shapes import damp
from support import rivers
from support.generators import synthetic_record


@given(st.lists(st.floats(0, 1e4), min_size=1, max_size=30), st.floats(1, 100), st.floats(0.1, 100))
def test_damping_loses_no_water_and_leaves_the_days_before_a_flood_alone(flows, crest, damping):
    values, held = np.array(flows)[:, None], np.zeros(1)
    damp(values, np.array([crest]), np.array([damping]), held)
    assert values.sum() + held[0] == pytest.approx(sum(flows))
    assert values.max() <= max(flows) + 1e-6
    is_before = np.maximum.accumulate(flows) <= crest
    assert values[is_before, 0].tolist() == np.array(flows)[is_before].tolist()


def test_it_takes_rain_beside_a_river_and_not_alone():
    rain, flow = (synthetic_record("day", variable, 10, 1) for variable in ("rain", "flow"))
    with pytest.raises(UnsuitableError, match="needs a series of flow"):
        fit(rain, "hydrographs")
    both = replace(rain, values=np.hstack([rain.values, flow.values]), sites=[Site("a", "rain"), Site("a")])
    values = fit(both, "hydrographs").simulate(20, 10)
    assert (values[..., 0] == 0).mean() == pytest.approx((rain.values == 0).mean(), abs=0.03)


def test_a_river_without_whole_years_is_said_to_be_untuned():
    record = synthetic_record("day", "flow", 12, 1)
    calendar = record.calendar
    record.values[(calendar.month - calendar.year) % 6 == 0] = np.nan
    assert "leave S0 untuned" in fit(record, "hydrographs").summary


def test_the_meuse_keeps_its_low_flows_and_floods_and_has_no_absurd_day(reference_data):
    record = rivers.rivers(reference_data)["B222001001"]
    days = rivers.record_and_runs(fit(record, "hydrographs"), record, 500)
    for statistic in (rivers.mean_minimum(days, 7), rivers.mean_maximum(days)):
        assert rivers.verdict(statistic) == (pytest.approx(1, abs=0.07), 0)
    # In 10,000 years, a Gumbel distribution fitted to its annual floods gives about twice the record.
    assert 1.5 < np.nanmax(days[1:]) / np.nanmax(days[0]) < 2.5

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.generators import GENERATORS, Calendar, Record, Site, UnsuitableError, fit
from oued.analytics.generators.fine.donors import fit_sharpening
from oued.analytics.generators.fine.records import bridged
from oued.analytics.generators.fine.shapes import join, rescale
from oued.analytics.generators.scoreboard.bands import rows_of
from support.fine_records import FINE_RECORDS
from support.generators import synthetic_record


@pytest.mark.parametrize(("step", "above"), [("day", "month"), ("hour", "day")])
@pytest.mark.parametrize("variable", ["rain", "flow"])
def test_children_add_up_to_their_parent(step, above, variable):
    record = synthetic_record(step, variable, 10, water_year_start=2)
    model, calendar = GENERATORS["fragments"].fit(record), Calendar(step, 1, 9, water_year_start=2)
    children = next(model.simulate([calendar], [np.random.default_rng(1)]))
    parents = next(model.parent.simulate([calendar.at(above)], [np.random.default_rng(1)]))
    np.testing.assert_allclose(
        Record(children[0], calendar, record.sites).at(above).values, parents[0], rtol=1e-10
    )


def test_flow_changes_no_more_across_a_month_end_than_on_other_days():
    fitted = fit(synthetic_record("day", "flow", 30, 3), "fragments")
    changes = np.abs(np.diff(np.log(fitted.simulate(300)[0]), axis=0))
    at_ends = changes[fitted.calendar(300).month_edges[1:-1] - 1]
    assert at_ends.mean() == pytest.approx(changes.mean(), rel=0.15)


@pytest.mark.parametrize("variable", ["rain", "flow"])
def test_allowing_negative_values_changes_nothing_in_a_record_without_any(variable):
    record = synthetic_record("day", variable, 10)
    declared = replace(record, sites=tuple(replace(site, allow_negative=True) for site in record.sites))
    plain, signed = (fit(each, "fragments").simulate(20) for each in (record, declared))
    np.testing.assert_array_equal(signed, plain)


def test_a_flashy_river_with_a_few_negative_days_keeps_its_low_flows():
    record = synthetic_record("day", "flow", 20, 1)
    record = Record(record.values**3 - 100, record.calendar, (Site("a", allow_negative=True),))
    values = fit(record, "fragments").simulate(100, 3)
    assert 1.1 * record.values.min() < values.min() < 0
    assert values.mean() == pytest.approx(record.values.mean(), rel=0.1)


@given(st.integers(0, 10_000), st.floats(1e-3, 1e3), st.floats(0, 1e3), st.floats(0, 1e3), st.floats(-1, 1))
def test_any_donor_fits_any_total_and_neighbours(seed, mean, before, after, sharpening):
    rng, children = np.random.default_rng(seed), np.empty(30)
    donor = rng.lognormal(0, 2, 30) * (rng.random(30) < rng.random())
    rescale(children, donor, mean, False, sharpening, 1.0)
    join(children, before, rng.choice([np.nan, 0, 0.5, 3]), after)
    assert children.min() >= 0
    assert children.mean() == pytest.approx(mean)


def test_sharpening_recovers_how_shapes_change_with_size():
    totals = np.geomspace(0.7, 1.4, 50)[:, None]
    shapes = np.linspace(1, 5, 24) ** totals**0.3
    assert fit_sharpening(totals * shapes / shapes.sum(axis=1, keepdims=True)) == pytest.approx(0.3, abs=0.01)


def test_only_short_gaps_are_bridged():
    values = np.arange(365.0)[:, None] * [1, 1]
    values[[0, 10, 11, 20, 21, 22, 23]] = np.nan
    filled = bridged(Record(values, Calendar("day", 2001, 1), (Site("a"), Site("a", "rain")))).values
    assert filled[10:12].T.tolist() == [[10, 11], [9, 12]]
    assert np.isnan(filled[[0, 20, 23]]).all()


def test_sites_never_measured_together_are_refused():
    record = synthetic_record("day", "flow", 30)
    is_early = (record.calendar.year < 1996)[:, None]
    with pytest.raises(UnsuitableError, match="complete at every site"):
        GENERATORS["fragments"].fit(
            replace(record, values=np.where(is_early == [1, 0], record.values, np.nan))
        )


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("trentino", "multisite-rain"),
        ("potsdam", "fragments"),
        ("cauquenes-pet", "fragments"),
        ("cauquenes-flow", "fragments"),
        ("cooper", "fragments"),
    ],
)
def test_real_records_are_reproduced_and_exceeded(reference_data, name, model):
    record = FINE_RECORDS[name](reference_data / "network")
    fitted = fit(record, model)
    assert np.mean([row.verdict == "inside" for row in rows_of(fitted, record, 60)]) >= 0.9
    values = fitted.simulate(100, 8).reshape(-1, len(record.sites))
    assert np.mean(values.max(axis=0) > np.nanmax(record.values, axis=0)) >= 0.8

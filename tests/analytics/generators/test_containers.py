"""Generators and scenarios take whatever holds the numbers, write into none, and refuse nonsense in words."""

import numpy as np
import pandas as pd
import pytest

from oued.analytics import units
from oued.analytics.generators import Calendar, Record, Site, compare, fit, record_from
from oued.analytics.scenarios import River, run_criteria, typical_scenarios
from oued.warehouse.units import VARIABLES
from support.containers import in_each_container
from support.generators import synthetic_record

RECORD = synthetic_record(years=20)
RECORD.values[[3, 40], [0, 1]] = np.nan
DATES = RECORD.calendar.starts.astype("datetime64[D]")
RUNS = np.random.default_rng(0).gamma(4, 5, (60, 96, 2))
RIVER = River(["S0", "S1"], {"S0": "S1"}, flows="local")


@in_each_container
def test_each_way_to_a_record_gives_the_same_values(held):
    values = RECORD.values
    columns = {"date": held(DATES), "S0": held(values[:, 0]), "S1": held(values[:, 1])}
    for whole in (
        Record(held(values), RECORD.calendar, list(RECORD.sites)),
        Record.from_months(held(RECORD.months())),
        record_from(columns),
    ):
        np.testing.assert_array_equal(whole.values, values)
    assert record_from(columns).calendar == RECORD.calendar
    for first in (
        Record(held(values[:, 0]), RECORD.calendar, RECORD.sites[:1]),
        Record.from_months(held(RECORD.months()[..., 0])),
    ):
        np.testing.assert_array_equal(first.values, values[:, :1])


@in_each_container
def test_a_model_is_the_same(held):
    given = Record(held(RECORD.values), RECORD.calendar, RECORD.sites)
    np.testing.assert_array_equal(*(fit(each, "trend-cycle").simulate(3) for each in (given, RECORD)))


@in_each_container
def test_criteria_are_the_same(held):
    for annual in (RUNS[0, :, 0], RUNS[..., 0]):
        np.testing.assert_allclose(
            list(run_criteria(held(annual), 20).values()), list(run_criteria(annual, 20).values())
        )


@in_each_container
def test_scenarios_are_the_same(held):
    for runs, values, river in ((RUNS, RECORD.values, RIVER), (RUNS[..., 0], RECORD.values[:, 0], None)):
        found = typical_scenarios(held(runs), held(values), river, classes=[held(np.array([0.2, 0.6])), 2])
        wanted = typical_scenarios(runs, values, river, classes=[[0.2, 0.6], 2])
        assert found.threshold == pytest.approx(wanted.threshold)
        np.testing.assert_array_equal(found.flow_m3_s, wanted.flow_m3_s)


def test_one_name_stands_for_a_list_of_one():
    assert [entry.model for entry in compare(RECORD, "monte-carlo", runs=39).entries] == ["monte-carlo"]
    found = typical_scenarios(RUNS, RECORD.values, RIVER, criteria="mean", axes="criteria", classes=3)
    assert (found.used, len(found.chosen)) == (("mean",), 3)


def test_an_option_is_a_number_however_it_is_spelled():
    assert fit(RECORD, "gestop-v1", explained=1).options["explained"] == 1
    assert fit(RECORD, "gestop-v1", explained="0.90").options["explained"] == 0.9


def test_the_variables_are_the_warehouses():
    totals = {name: variable.is_total for name, variable in VARIABLES.items()}
    assert {name: Site("a", name).is_total for name in units.VARIABLES} == totals


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: record_from(RECORD.values), "a frame or a dict"),
        (lambda: record_from({"date": DATES, "a": [1, 2]}), "2 values for 240 dates"),
        (lambda: record_from(pd.DataFrame(RECORD.values, DATES, ["a", "a"])), "same name"),
        (lambda: record_from({"date": [None, *DATES[1:].tolist()], "a": DATES.astype(int)}), "is missing"),
        (lambda: record_from({"date": DATES, "a": RECORD.values[:, 0]}, "precipitation"), "one of rain"),
        (lambda: record_from({"date": DATES, "a": RECORD.values[:, 0]}, water_year_start="10"), "1 to 12"),
        (lambda: Record(RECORD.values, DATES, RECORD.sites), "use record_from"),
        (lambda: Record(RECORD.values, RECORD.calendar, ["a", "b"]), "a Site for each column"),
        (lambda: Record.from_months(np.ones((12, 30))), "years × 12"),
        (lambda: RECORD.at("year"), "the step is one of"),
        (lambda: RECORD.at("day"), "no values by the day"),
        (lambda: Site(1684), "is text"),
        (lambda: Calendar("day", 1990.5, 2), "whole number"),
        (lambda: fit(RECORD.values), "make one with record_from"),
        (lambda: fit(RECORD, "ar", periodic=1), "one of false, true"),
        (lambda: fit(RECORD, "ar").simulate(2.5), "years is a whole number"),
        (lambda: fit(RECORD, "ar").table(2, 0), "runs is a whole number"),
        (lambda: fit(RECORD, "ar").chunks(2, seed=None), "seed is a whole number"),
        (lambda: compare(RECORD.values), "make one with record_from"),
        (lambda: compare(RECORD, []), "at least one model"),
        (lambda: compare(RECORD, "parma", options={"order": "1,1"}), "by model"),
        (lambda: compare(RECORD, "parma", options={"ar": {"order": 1}}), "not among parma"),
        (lambda: run_criteria(np.ma.masked_equal([1, 2, -99, 4], -99), 2), "missing"),
        (lambda: typical_scenarios(np.ma.masked_greater(RUNS, 50), RECORD.values, RIVER), "missing"),
        (lambda: typical_scenarios(RUNS, RECORD.values * np.inf, RIVER), "infinite"),
        (lambda: typical_scenarios(RUNS, RECORD.values, ["S0", "S1"]), "is a River"),
    ],
)
def test_nonsense_is_refused_in_words(call, message):
    with pytest.raises(ValueError, match=message):
        call()

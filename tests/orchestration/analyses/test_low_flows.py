"""Low flows and recessions in a project, on a lone file, and on real rivers."""

import csv
import io

import numpy as np
import pytest

from oued.analytics.hydrology import annual_low_flows, fit_low_flows
from oued.orchestration.analyses.low_flows import MINIMA
from support.commands import published
from support.warehouses import built, dated, flow, rain, write_project

DAYS = np.arange("2001", "2013", dtype="M8[D]")
SEASON = 2 + np.cos(2 * np.pi * np.arange(4383) / 365.25)
RIVER = (SEASON * np.exp(np.sin(np.arange(4383) / 170) / 2)).round(4)


def test_one_more_day_refits_nothing_and_every_station_is_accounted_for(tmp_path):
    others = flow(dated(RIVER[:800]), "short"), rain(dated([1, 2]), "gauge")
    table = "results.low_flow_quantiles"
    connection = built(write_project(tmp_path, flow(dated([*RIVER, *RIVER[:350]])), *others), table)
    [minima] = connection.sql(
        "select list(value) from series.lowest_months where station_id = 'a' and is_usable"
    ).fetchall()[0]
    expected = fit_low_flows(minima, return_periods=[5])
    qmna5 = connection.sql(f"select value, lower, upper from {table} where statistic = 'QMNA5'").fetchall()
    assert qmna5 == [pytest.approx((*expected.value, *expected.lower, *expected.upper))]
    skipped = connection.sql("select distinct station_id from results.skipped order by all").fetchall()
    assert skipped == [("gauge",), ("short",)]
    before = connection.sql(f"{MINIMA} order by all").fetchall()
    longer = built(write_project(tmp_path, flow(dated([*RIVER, *RIVER[:350], 0.01])), *others), table)
    assert longer.sql(f"{MINIMA} order by all").fetchall() == before


@pytest.mark.parametrize(("own", "start"), [("", 7), ("low_flows.year_start = 1", 1)])
def test_the_year_is_the_water_year_unless_set_and_one_that_splits_droughts_is_pointed_out(query, own, start):
    sql = "select value, notes from results.low_flow_quantiles where statistic = '30Q10'"
    [(value, notes)] = query(sql, flow(dated(RIVER)), settings=f"series.water_year_start = 7\n{own}")
    lows = annual_low_flows(DAYS, RIVER, 30, year_start=start)
    assert value == pytest.approx(fit_low_flows(lows.sample, return_periods=[10]).value[0])
    assert ("(year_start) in another month, such as 1" in (notes or "")) == (start == 7)
    assert set(lows.notes) <= set((notes or "").splitlines())


def test_a_drought_in_which_the_gauge_failed_is_still_fitted(query):
    river = [None if 550 <= day < 600 else value for day, value in enumerate(RIVER.tolist())]
    river[520:550] = [0.1] * 30
    # Another year lacks its whole dry season, and says nothing of its lows.
    river[800:1050] = [None] * 250
    sql = "select years, notes from results.low_flow_fits where duration_days = 7"
    [(years, notes)] = query(sql, flow(dated(river)))
    assert years == 11
    assert "the truth may be lower: 2002" in notes.splitlines()[-1]


def test_oued_fit_takes_a_record_or_a_list(oued, tmp_path):
    (tmp_path / "days.csv").write_text(dated(RIVER))
    options = ("--sample", "low_flows", "--return-period", 10, "--format", "csv")
    outcome = oued("fit", tmp_path / "days.csv", "--variable", "flow", "--unit", "l/s", *options)
    found = {row["statistic"]: float(row["value"]) for row in csv.DictReader(io.StringIO(outcome.out))}
    assert list(found) == ["1Q10", "7Q10", "10Q10", "30Q10", "QMNA10"]
    years = DAYS.astype("M8[Y]")
    minima = [RIVER[years == year].min() for year in np.unique(years)]
    (tmp_path / "list.csv").write_text("\n".join(["low", *map(str, minima)]))
    [row] = csv.DictReader(io.StringIO(oued("fit", tmp_path / "list.csv", "--column", "low", *options).out))
    assert found["1Q10"] == pytest.approx(float(row["value"]))
    assert "whole days" in oued("fit", tmp_path / "days.csv", "--duration", 7, *options).err


def test_a_low_flow_is_explained_down_to_the_lines_of_its_file(oued, demo):
    outcome = oued("-C", demo, "explain", "gorge", "--basis", "lowest_months")
    assert "Law: logpearson3, by moments" in outcome.out
    assert outcome.out.count("data/gorge_flow.csv:") > 35


def test_the_demos_river_recedes_as_its_slow_reservoir_does(demo):
    sql = "select law, coefficient_per_day from results.recessions where is_selected"
    assert published(demo, sql) == [("maillet", pytest.approx(-np.log(0.97), rel=0.05))]


@pytest.mark.parametrize("station", ["aille", "H1503910", "003101"])
def test_intermittent_rivers_have_their_chance_of_no_flow(reference_network, station):
    where = f"where station_id = '{station}'"
    rows = published(reference_network, f"select lower, value, upper from results.low_flow_quantiles {where}")
    assert len(rows) == 5 * 6
    assert all(0 <= lower <= value <= upper for lower, value, upper in rows)
    [(share,)] = published(
        reference_network,
        f"select avg((value = 0)::integer) from series.annual_minima {where} "
        "and duration_days = 7 and is_fitted",
    )
    sql = f"select zero_probability, value from results.low_flow_quantiles {where} and statistic = '7Q10'"
    assert share > 0.1
    assert published(reference_network, sql) == [(pytest.approx(share), 0)]

"""The `[[scenarios]]` and `[[cascades]]` studies."""

import numpy as np
import polars as pl
import pytest

from oued.orchestration.pipeline.task import Inputs, Run
from oued.orchestration.studies import cascades, scenarios
from oued.warehouse.errors import OuedError
from support.commands import published
from support.generators import synthetic_record
from support.warehouses import built, dated, flow, write_project

STUDIES = """\
[[synthetic]]
name = "s"
stations = ["up", "down"]
model = "parma"
runs = 12
years = 3
[[scenarios]]
name = "few"
synthetic = "s"
drains_to = { up = "down" }
classes = [2]
[[cascades]]
name = "c"
scenarios = "few"
demand_mw = 9
shortage_cost_per_mwh = 100
[[cascades.sites]]
station = "down"
head_m = 50
capacity_mw = [1, 20]
plant_cost_millions = [2, 30]
"""


def test_the_exported_flows_are_the_chosen_runs(oued, demo, tmp_path):
    outcome = oued("-C", demo, "sql", "from results.scenario_flows", "-o", tmp_path / "flows.parquet")
    assert outcome.code == 0
    exported = pl.read_parquet(tmp_path / "flows.parquet").sort("scenario", "year", "month", "station_id")
    drawn = published(
        demo,
        """
        select value from results.scenarios inner join synthetic.studies as runs using (run)
        where runs.study = 'river' order by scenario, year, month, station_id
        """,
    )
    gorge, headwater = np.reshape(drawn, (-1, 2)).T
    assert len(gorge) == 3 * 10 * 12
    assert exported["total_m3_s"].to_list() == pytest.approx(np.ravel(drawn))
    assert exported.filter(station_id="gorge")["local_m3_s"].to_list() == pytest.approx(gorge - headwater)


def test_the_demo_s_dam_keeps_its_water_balance_and_its_costs_add_up(demo):
    months = published(
        demo,
        """
        select
            storage_hm3, total_m3_s - spilled_m3_s,
            day(last_day(make_date(year - (month > 8)::int, month, 1)))
        from results.cascade_operation
        inner join results.scenario_flows using (scenario, year, month, station_id)
        where station_id = 'headwater' order by scenario, year, (month + 3) % 12
        """,
    )
    storage, kept, days = np.reshape(months, (3, -1, 3)).T
    assert storage.max() > 1
    assert storage - np.roll(storage, 1, axis=0) == pytest.approx(kept * days * 0.0864, abs=1e-9)
    [(optimum, building, expected)] = published(
        demo, "select optimum, building_cost_millions, expected_cost_millions from results.cascades"
    )
    [(yearly,)] = published(
        demo, "select sum(weight * (0.25 * shortage_gwh - 0.04 * surplus_gwh)) from results.cascade_scenarios"
    )
    assert (optimum, expected) == ("global", pytest.approx(building + yearly * (1 - 1.05**-50) / 0.05))


def test_the_colorado_s_scenarios_stand_for_its_ensemble_and_its_optimum_is_local(reference_network):
    [(count, error)] = published(
        reference_network,
        """
        with runs as (
            select run, avg(value) as flow from synthetic.studies
            where study = 'Colorado' and station_id = 'LeesFerry' group by run
        )
        select count(*), sum(weight * flow) / (select avg(flow) from runs) - 1
        from results.scenarios inner join runs using (run) where study = 'Colorado'
        """,
    )
    assert (count, error) == (9, pytest.approx(0, abs=0.01))
    assert published(reference_network, "select optimum, lower_bound_millions from results.cascades") == [
        ("local", None)
    ]


def test_a_study_is_redone_only_when_what_it_rests_on_changes_and_a_failure_is_passed_on(tmp_path):
    up, local = synthetic_record("day", years=11).values.round(2).T
    sources = flow(dated(up), "up"), flow(dated(up + local), "down")

    def refreshed(run_id, text):
        run = Run(Inputs.of(write_project(tmp_path, *sources, settings=text)), connection, run_id)
        scenarios.TASK.fill(run)
        cascades.TASK.fill(run)
        both = "select study, run_id from results.scenarios union select study, run_id from results.cascades"
        return dict(connection.sql(both).fetchall())

    with built(write_project(tmp_path, *sources, settings=STUDIES), *cascades.TASK.writes) as connection:
        assert refreshed(2, STUDIES.replace("= 9", "= 8")) == {"few": 1, "c": 2}
        assert refreshed(3, STUDIES.replace("[2]", "[3]")) == {"few": 3, "c": 3}
        assert refreshed(4, STUDIES.replace("[2]", "[2]\nmoving_average_years = 5")) == {}
        reasons = dict(connection.sql("select study, reason from results.skipped").fetchall())
        assert "moving average" in reasons["few"]
        assert "'few' has no scenarios" in reasons["c"]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('synthetic = "s"', 'synthetic = "z"', r"line 9: scenarios\[1\].synthetic: 'z' is not a"),
        ('up = "down"', 'up = "dwn"', r"line 10: .*'dwn' is not among the river's stations: down, up"),
        ('up = "down"', 'up = "down", down = "up"', "line 10: .*circle"),
        ("[2]", "[4, 4]", "line 11: .*16 classes are too many"),
        ("[2]", "[0.2, 0.8]", r"line 11: .*Write classes = \[3, 3\]"),
        ("classes = [2]", 'criteria = ["hurts"]', "line 11: .*Did you mean hurst"),
        ("classes = [2]", 'aggregation = "energy"', "line 7: .*needs heads_m"),
        ('scenarios = "few"', 'scenarios = "s"', r"line 14: cascades\[1\].scenarios"),
        ("= 9", "= [9, 8]", "line 15: .*twelve"),
        ("= 9", "= 9\nsurplus_price_per_mwh = 200", "line 16: .*at least the price"),
        ("= 9", "= 9\npeak_mw = 21", "peak_mw is from 0 to 20"),
        ("[2, 30]", "[2]", r"cascades\[1\].sites\[1\]: at down, .*one length"),
        ('station = "down"', 'station = "sea"', "'sea' is not among"),
    ],
)
def test_a_faulty_block_is_told_before_any_work(tmp_path, right, wrong, message):
    def check():
        inputs = Inputs.of(write_project(tmp_path, settings=STUDIES.replace(right, wrong)))
        scenarios.TASK.check_settings(inputs)
        cascades.TASK.check_settings(inputs)

    with pytest.raises(OuedError, match=message):
        check()

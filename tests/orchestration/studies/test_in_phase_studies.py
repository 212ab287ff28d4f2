import numpy as np
import pytest

from support.commands import published
from support.generators import synthetic_record
from support.warehouses import built, dated, flow, write_project

LINK = """
    with years as (
        select
            sum(value) filter (where variable = 'rain' and station_id = '{}') as rain,
            sum(value) filter (where variable = 'flow') as flow
        from synthetic.studies where study = '{}' group by run, year
    )
    select corr(rain, flow) from years
"""


def test_the_years_gate_lets_a_short_gauge_follow_a_long_one(tmp_path):
    long, short = synthetic_record("day", "flow", 12).values.round(2).T
    study = '[[synthetic]]\nname = "{0}"\nmodel = "{0}"\nstations = ["long", "short"]\nruns = 4\n'
    project = write_project(
        tmp_path,
        flow(dated(long), "long"),
        flow(dated(short[:1461]), "short"),
        settings=study.format("in-phase") + study.format("parma"),
    )
    with built(project, "synthetic.studies") as connection:
        [(study, reason)] = connection.sql("select study, reason from results.skipped").fetchall()
        assert (study, 'With model = "in-phase"' in reason) == ("parma", True)
        flows = connection.sql("select value from synthetic.studies where station_id = 'short'").fetchall()
        assert (len(flows), np.mean(flows)) == (4 * 50 * 12, pytest.approx(short.mean(), rel=0.15))
        shared = "select other_station_id, value from results.in_phase_equations where term = 'shared_months'"
        assert connection.sql(shared).fetchall() == [("long", 48)]


def test_the_demos_dry_years_have_little_water(demo):
    [(leader, link)] = published(
        demo,
        "select other_station_id, value from results.in_phase_equations "
        "where study = 'gorge in phase' and station_id = 'gorge' and term = 'record_correlation'",
    )
    assert link > 0.8
    assert published(demo, LINK.format(leader, "gorge in phase")) == [(pytest.approx(link, abs=0.05),)]


def test_cauquenes_is_in_phase_in_the_reference_network(reference_network):
    found = published(reference_network, LINK.format("7336001", "Cauquenes in phase"))
    assert found == [(pytest.approx(0.922, abs=0.05),)]

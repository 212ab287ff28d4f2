import numpy as np
import pytest

from oued.sql.catalog import relations
from oued.warehouse.errors import OuedError
from oued.warehouse.settings.file import read_settings
from support.commands import published
from support.generators import synthetic_record
from support.warehouses import built, dated, flow, rain, write_project

STUDIES = """
stations.river.area_km2 = 86.4

[[regressions]]
name = "lagged"
across = "months"
response = { station = "late", variable = "rain" }
predictors = { station = "a", variable = "rain", lag = 12 }

[[regressions]]
name = "no altitudes"
across = "stations"
response = "rain"
predictors = "elevation_m"

[[infilling]]
name = "named"
stations = ["gappy", "river", "late"]
variable = "rain"
neighbours = "a"
compare = "regression"

[[infilling]]
name = "no positions"
stations = "gappy"
variable = "rain"

[[water_balances]]
name = "closed"
terms = [{ station = "a", variable = "rain" }, { station = "river", variable = "flow", factor = -2 }]
"""


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    days = synthetic_record("day", "rain", 12).values[:, 0].round(1)
    gappy = [None if 400 <= day < 500 else 2 * value for day, value in enumerate(days)]
    gappy[399] = 900
    project = write_project(
        tmp_path_factory.mktemp("studies"),
        rain(dated(days, "1981-01-01")),
        rain(dated(gappy[365:], "1982-01-01"), "gappy"),
        rain(dated(days[:730], "1982-01-01"), "late"),
        flow(dated(days / 2, "1981-01-01"), "river"),
        settings=STUDIES,
    )
    with built(project, "results.regressions", "results.infilled", "results.water_balances") as connection:
        yield lambda sql: connection.sql(sql).fetchall()


def test_a_lag_reads_the_past(rows):
    assert rows("select coefficient from results.regression_terms order by term") == [
        (pytest.approx(0, abs=1e-9),),
        (pytest.approx(1),),
    ]
    assert rows("select count(observed), count(*) from results.regression_points") == [(24, 144)]


def test_estimates_are_marked_and_the_series_keeps_its_gap(rows):
    found = rows("""
        select month(filled.starts_at), filled.value, near.value, own.value, neighbours, method
        from results.infilled as filled
        inner join series.monthly as near on near.station_id = 'a' and near.month = filled.starts_at
        inner join series.monthly as own on own.station_id = 'gappy' and own.month = filled.starts_at
        where filled.station_id = 'gappy' and is_infilled order by all
    """)
    assert [(row[0], *row[3:]) for row in found] == [(month, None, ["a"], "move1") for month in (2, 3, 4, 5)]
    assert found[0][1] >= 900
    assert [row[1] for row in found[1:]] == pytest.approx([2 * row[2] for row in found[1:]])
    assert rows("select count(*) from results.infilled where station_id = 'gappy'") == [(11 * 12,)]
    scores = rows("select method, is_selected, rmse from results.infilling_scores order by all")
    assert scores == [
        ("move1", True, pytest.approx(0, abs=1e-6)),
        ("regression", False, pytest.approx(0, abs=1e-6)),
    ]


def test_a_flow_is_a_depth_over_its_catchment(rows):
    assert rows("select years, mean_mm, sd_mm from results.water_balances") == [
        pytest.approx((12, 0, 0), abs=1e-6)
    ]


def test_what_is_not_done_has_its_reason(rows):
    reasons = {row[:2]: row[2] for row in rows("select study, station_id, reason from results.skipped")}
    assert reasons.pop(("no altitudes", None)) == "no row has elevation_m"
    assert reasons.pop(("named", "river")) == "it has no complete month of rain"
    assert "is not cross-validated" in reasons.pop(("named", "late"))
    assert "it has no neighbour" in reasons.pop(("no positions", "gappy"))
    assert reasons == {}


def test_no_relation_reads_the_estimates():
    assert [name for name, relation in relations().items() if "results.infilled" in relation.reads] == []


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ('across = "years"\nresponse = "rain"\npredictors = "flow"', "'rain' needs a station and a variable"),
        ('across = "stations"\nresponse = "rain"\npredictors = "rain"', "'rain' stands twice"),
        ('across = "stations"\nresponse = "rain"\npredictors = "altitude"', "line 5.*'altitude' is neither"),
        ('across = "stations"\nresponse = "rain"\npredictors = { varable = "pet" }', "Did you mean variable"),
        (
            'across = "stations"\nresponse = "rain"\npredictors = "pet"\ncomponents = 0',
            "line 6.*or 1 or more",
        ),
    ],
)
def test_a_faulty_block_is_explained(tmp_path, block, message):
    project = write_project(tmp_path, settings=f'[[regressions]]\nname = "x"\n{block}')
    with pytest.raises(OuedError, match=message):
        read_settings(project.settings_path)


def test_the_demo_has_a_study_of_each_kind(demo):
    means = """
        select elevation_m, avg(value) from series.annual inner join series.stations using (station_id)
        where variable = 'rain' group by station_id, elevation_m having count(value) >= 10
    """
    terms = "select coefficient from results.regression_terms where study = 'rain and altitude' order by term"
    assert np.ravel(published(demo, terms)) == pytest.approx(
        np.polyfit(*np.transpose(published(demo, means)), 1)
    )
    scores = published(demo, "select variance_ratio from results.infilling_scores")
    assert np.ravel(scores) == pytest.approx([1, 1], abs=0.15)
    assert published(demo, "select sd_mm < sd_if_independent_mm from results.water_balances") == [(True,)]


def test_the_reference_network_has_a_study_of_each_kind(reference_network):
    studies = """
        select study from results.regressions union select study from results.infilled where is_infilled
        union select study from results.water_balances
    """
    assert len(published(reference_network, studies)) == 5
    ratios = published(
        reference_network, "select variance_ratio from results.infilling_scores where step = 'day'"
    )
    assert ratios == [(pytest.approx(1, abs=0.1),)]

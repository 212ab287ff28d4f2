"""The macros that read the stored fits at any return period."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from oued.analytics.frequency import LAWS
from support.commands import published
from support.warehouses import built, dated, rain, write_project

MACROS = ("design_value", "return_period", "design_rain", "rain_return_period")
ODD_PERIODS = [1.017, 1.27, 1.55, 3.3, 13, 37, 137, 555, 3333, 9500]
FIT = "sample := sample, law := law, method := method"
QUANTILES = f"""
    select value, return_period_years,
        results.design_value(station_id, variable, duration_min, return_period_years, {FIT}),
        results.return_period(station_id, variable, duration_min, value, {FIT})
    from results.quantiles where value > 0
"""
IDF = """
    select depth_mm, return_period_years,
        results.design_rain(station_id, duration_min, return_period_years),
        results.rain_return_period(station_id, duration_min, depth_mm)
    from results.idf
"""


def gauge(folder, settings):
    """Thirty years of daily rain, synthetic."""
    rng = np.random.default_rng(3)
    depths = (rng.exponential(9, 10957) * (rng.random(10957) < 0.2)).round(1)
    project = write_project(
        folder, rain(dated(depths)), settings=f"series.rain_durations_min = [60, 1440, 2880]\n{settings}"
    )
    return built(project, *(f"results.{name}" for name in MACROS))


def every_law(periods):
    return f"""
        idf = {{ method = "lmoments", step_correction = "weiss", regions = [{{ a = 0.36, b = 0.37 }}] }}
        [frequency]
        laws = {json.dumps(list(LAWS))}
        methods = ["lmoments", "bayesian"]
        samples = ["annual_maxima", "seuil", "dry_years"]
        tested = []
        draws = 200
        return_periods = {periods}
    """


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return gauge(tmp_path_factory.mktemp("usual"), every_law([2, 10, 100]))


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    return gauge(tmp_path_factory.mktemp("odd"), every_law(ODD_PERIODS))


def assert_agree(found, values_within, periods_within):
    value, period, value_read, period_read = np.array(found, dtype=float).T
    assert value_read == pytest.approx(value, rel=values_within)
    assert period_read == pytest.approx(period, rel=periods_within)


@pytest.mark.parametrize("query", [QUANTILES, IDF])
def test_the_tables_own_values_come_back_exactly(demo, odd, query):
    assert_agree(published(demo, query), 1e-12, 1e-8)
    assert_agree(odd.sql(query).fetchall(), 1e-12, 1e-8)


@pytest.mark.parametrize(("query", "table"), [(QUANTILES, "results.quantiles"), (IDF, "results.idf")])
def test_any_other_period_is_what_a_refresh_would_give(usual, odd, query, table):
    usual.register("asked", asked := odd.sql(f"from {table}").pl())
    assert table == "results.idf" or set(asked["law"]) == set(LAWS)
    assert_agree(usual.sql(query.replace(f"from {table}", "from asked")).fetchall(), 1e-3, 5e-3)


def test_the_selected_fit_is_the_gev_of_its_stored_parameters(demo):
    [(method, parameters, *read)] = published(
        demo,
        """
        select method, parameters, results.design_value('ridge', 'rain', 1440, 333),
            results.return_period('ridge', 'rain', 1440, 120)
        from results.fits
        where station_id = 'ridge' and duration_min = 1440 and sample = 'annual_maxima' and is_selected
        """,
    )
    found = json.loads(parameters)
    gev = stats.genextreme(-found["shape"], found["location"], found["scale"])
    assert method == "bayesian"
    assert read == pytest.approx([gev.isf(1 / 333), 1 / gev.sf(120)], rel=2e-3)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("design_value('nowhere', 'rain', 1440, 10)", None),
        ("design_value('a', 'rain', 1440, 1)", None),
        ("design_value('a', 'rain', 1440, 2e6)", None),
        ("design_value('a', 'rain', 1440, 10, law := 'gev')", None),
        ("return_period('a', 'rain', 1440, null)", None),
        ("return_period('a', 'rain', 1440, 'nan'::double)", None),
        ("return_period('a', 'rain', 1440, 0)", 1),
        ("return_period('a', 'rain', 1440, 1e9)", np.inf),
        ("return_period('a', 'rain', null, 1e9, sample := 'dry_years')", 1),
        ("design_rain('a', 30, 10)", None),
        ("rain_return_period('a', 2881, 50)", None),
    ],
)
def test_what_the_fits_cannot_say(usual, call, expected):
    assert usual.sql(f"select results.{call}").fetchall() == [(expected,)]


def test_between_two_durations_the_depth_is_read_on_logarithmic_axes(usual):
    [(hour, between, day, period)] = usual.sql(
        """
        select results.design_rain('a', 60, 10), results.design_rain('a', sqrt(60 * 1440), 10) as depth,
            results.design_rain('a', 1440, 10), results.rain_return_period('a', sqrt(60 * 1440), depth)
        from (select results.design_rain('a', sqrt(60 * 1440), 10) as depth)
        """
    ).fetchall()
    assert (between, period) == pytest.approx((np.sqrt(hour * day), 10))


def test_duckdb_1_reads_them_alike(demo):
    if not (folder := os.environ.get("OUED_DUCKDB_1")):
        pytest.skip("OUED_DUCKDB_1 does not name a folder that DuckDB 1.x is installed in")
    code = f"""
import duckdb, json
with duckdb.connect("oued.duckdb", read_only=True) as connection:
    connection.execute("set enable_progress_bar = false")
    print(json.dumps([row for query in {[QUANTILES, IDF]!r} for row in connection.sql(query).fetchall()]))
"""
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=demo, env={"PYTHONPATH": folder}, capture_output=True, text=True
    )
    assert not done.stderr
    assert_agree(json.loads(done.stdout), 1e-12, 1e-8)

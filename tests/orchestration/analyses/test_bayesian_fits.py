"""The Bayesian fit in a refresh and on the command line gives what it does in Python."""

import gzip
import io
import shutil
import tarfile

import numpy as np
import polars as pl
import pytest
from scipy import stats

from oued.analytics.frequency import Knowledge, fit, fit_network
from oued.warehouse.project import Project
from support.commands import published
from support.comparing import assert_same_tables
from support.runs import quick_run
from support.warehouses import dated, flow, rain, write_project

RNG = np.random.default_rng(1)
NAMES = ["01", "02", "03", "04", "05"]
YEARS = range(1991, 2016)
MAXIMA = stats.genextreme(-0.1, 50, 15).rvs((len(YEARS), len(NAMES)), random_state=RNG).round(1)
LATITUDES, LONGITUDES = RNG.uniform(43, 44, (2, len(NAMES))).round(3)
STATIONS = pl.DataFrame({"station": NAMES, "latitude": LATITUDES, "longitude": LONGITUDES})
TABLES = ("results.quantiles", "results.idf", "results.design_basis")
FIGURES = ["value", "lower", "upper", "expected"]


def listed(maxima, header="value"):
    return pl.DataFrame({"year": YEARS, header: maxima}).write_csv()


def network_project(folder, maxima=MAXIMA, settings=""):
    gauges = [
        rain(listed(column, "24 h"), name, path=f"{name}.csv")
        for name, column in zip(NAMES, maxima.T, strict=True)
    ]
    return write_project(
        folder, *gauges, {"text": STATIONS.write_csv(), "path": "list.csv"}, settings=settings
    )


def at_100_years(found):
    return [found.table([100])[name][0] for name in FIGURES]


@pytest.fixture
def selected(oued, tmp_path):
    """The selected rows that `oued fit` prints for 100 years."""

    def run(content, *arguments):
        (tmp_path / "values.csv").write_text(content, encoding="utf-8")
        outcome = oued("fit", tmp_path / "values.csv", *arguments, "--return-period", 100, "--format", "csv")
        assert outcome.code == 0, outcome.err
        return pl.read_csv(io.StringIO(outcome.out)).filter("is_selected").select(FIGURES).to_numpy()

    return run


@pytest.fixture(scope="module")
def in_python():
    fits = fit_network(MAXIMA, LATITUDES, LONGITUDES, variable="rain").fits
    return np.array([at_100_years(each) for each in fits.values()])


def test_a_list_of_positions_makes_a_network(selected, tmp_path, in_python):
    long = (
        pl.DataFrame(MAXIMA, NAMES)
        .with_columns(year=np.array(YEARS))
        .unpivot(index="year", variable_name="station")
    )
    options = ("--column", "value", "--by", "station", "--variable", "rain", "--stations")
    elsewhere = pl.DataFrame({"station": "far", "latitude": 10.0, "longitude": 10.0})
    (tmp_path / "list.csv.gz").write_bytes(
        gzip.compress(pl.concat([elsewhere, STATIONS]).write_csv().encode())
    )
    assert selected(long.write_csv(), *options, tmp_path / "list.csv.gz") == pytest.approx(in_python)
    metres = {"easting": 80_500 * pl.col("longitude"), "northing": 111_000 * pl.col("latitude")}
    STATIONS.select("station", **metres).write_csv(tmp_path / "grid.csv")
    assert selected(long.write_csv(), *options, tmp_path / "grid.csv") == pytest.approx(in_python, rel=0.01)


def test_a_refresh_pools_the_stations_equals_a_rebuild_and_says_why_a_value_moved(oued, tmp_path, in_python):
    kept, anew = tmp_path / "kept", tmp_path / "anew"
    quick_run(network_project(kept), *TABLES)
    for query in (
        "select value, lower, upper, expected from results.quantiles where is_selected and {}",
        "select depth_mm, lower_mm, upper_mm, expected_mm from results.idf where {}",
    ):
        found = published(kept, query.format("return_period_years = 100 order by station_id"))
        assert np.array(found) == pytest.approx(in_python)
    wetter = MAXIMA * [1.5, 1, 1, 1, 1]
    for folder in (kept, anew):
        quick_run(network_project(folder, wetter), *TABLES)
    assert_same_tables(kept / "oued.duckdb", anew / "oued.duckdb", [*TABLES, "results.neighbours"], rel_tol=0)
    causes = "select distinct station_id = '01', causes from audit.design_values where run_id = 2 order by 1"
    assert published(kept, causes) == [(False, ["neighbours"]), (True, ["sample"])]
    told = oued("-C", kept, "explain", "02", "--return-period", 100).out
    assert f"{fit(MAXIMA[:, 1]).design_value(100):.5g}" in told.partition("record alone")[2]
    assert "%  4 other stations" in told


def test_a_station_can_be_kept_out_of_the_network_and_given_its_own_prior(tmp_path):
    block = """
        [[priors]]
        variable = "rain"
        stations = ["01"]
        neighbours = false
        shape_mean = 0.3
        shape_sd = 0.05
    """
    quick_run(network_project(tmp_path, settings=block), *TABLES)
    query = "select value, neighbours from results.design_basis where return_period_years = 100"
    own, other, *_ = published(tmp_path, f"{query} order by station_id")
    alone = fit(MAXIMA[:, 0], variable="rain", knowledge=Knowledge(shape=(0.3, 0.05)))
    assert own == (pytest.approx(alone.design_value(100)), 0)
    assert other[1] == 3


def test_historical_floods_and_a_prior_on_a_flood_reach_the_fit_by_every_way(query, selected):
    knowledge = Knowledge([(180, 260)], [(170, 190)], quantile=(500, 250, 60))
    wanted = at_100_years(fit(MAXIMA[:, 0], variable="peak_flow", knowledge=knowledge))
    options = (
        "--historical",
        "1850:180:260",
        "--perception",
        "1800:1990:170",
        "--quantile-prior",
        "500:250:60",
    )
    [found] = selected(listed(MAXIMA[:, 0]), "--column", "value", "--variable", "peak_flow", *options)
    assert found == pytest.approx(wanted)
    settings = """
        priors = [{variable = "peak_flow", return_period_years = 500, value_mean = 250, value_sd = 60}]
        [floods.stations.a]
        historical = [{year = 1850, lower = 180, upper = 260}]
        perceptions = [{first_year = 1800, last_year = 1990, lower = 170}]
    """
    sql = (
        f"select {', '.join(FIGURES)} from results.quantiles where is_selected and return_period_years = 100"
    )
    [found] = query(sql, flow(listed(MAXIMA[:, 0]), variable="peak_flow"), settings=settings)
    assert found == pytest.approx(wanted)


def test_an_agency_s_thresholds_are_used_and_options_are_in_the_file_s_unit(selected):
    peaks = [f"Q {year} {peak}" for year, peak in zip(YEARS, MAXIMA[:, 0], strict=True)]
    bounded = ["QINT 1850 180 260", "THRESHOLD 1991 2016 0 1e10", "QINT 2016 60 110"]
    content = "\n".join(["THRESHOLD 1800 1990 170 1e10", *bounded, *peaks, ""])
    knowledge = Knowledge([(180, 260), (60, 110)], [(170, 190)], quantile=(500, 250, 60))
    [found] = selected(content, "--unit", "cfs", "--quantile-prior", "500:250:60")
    assert found == pytest.approx(
        at_100_years(fit(MAXIMA[:, 0], variable="peak_flow", knowledge=knowledge)), rel=1e-4
    )


def test_covariates_reach_the_fit_by_every_way(query, selected):
    warmth = RNG.normal(15, 1, len(YEARS)).round(2)
    knowledge = Knowledge(covariates=np.column_stack([YEARS, warmth]), at=[2030, 16])
    wanted = at_100_years(fit(MAXIMA[:, 0], variable="rain", knowledge=knowledge))
    content = pl.DataFrame({"year": YEARS, "value": MAXIMA[:, 0], "warmth": warmth}).write_csv()
    options = ("--covariate", "year", "--covariate", "warmth", "--at", 2030, "--at", 16)
    assert selected(content, "--column", "value", "--variable", "rain", *options)[0] == pytest.approx(wanted)
    days = np.arange("1991", "2016", dtype="datetime64[D]").astype("datetime64[Y]").astype(int) - 21
    heat = {
        "text": dated(warmth[days], "1991-01-01"),
        "station": "b",
        "variable": "temperature",
        "unit": "degC",
    }
    settings = """
        [[priors]]
        variable = "rain"
        trend = true
        covariates = [{station = "b", variable = "temperature"}]
        at = [2030, 16]
    """
    sql = f"select {', '.join(FIGURES)} from results.design_basis where return_period_years = 100"
    [found] = query(sql, rain(listed(MAXIMA[:, 0], "24 h")), heat, settings=settings)
    assert found == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--shape-prior 0.1:0.1", "needs to know what the values are"),
        ("--variable rain --shape-prior 0.1", "as in --shape-prior 0.2:0.1"),
        ("--variable rain --shape-prior 0.1:0", "--shape-prior"),
        ("--variable rain --law gumbel --flat-prior", "is for the Bayesian fit"),
        ("--variable peak_flow --historical 1850:200", "Give them with --perception"),
        ("--variable peak_flow --historical 1700:200 --perception 1800:1990:170", "no perception threshold"),
        ("--variable rain --covariate year --at 1 --at 2", "once for each --covariate"),
        ("--variable rain --stations values.csv", "values.csv"),
    ],
)
def test_an_option_that_cannot_be_heeded_is_refused(oued, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "values.csv").write_text(listed(MAXIMA[:, 0]), encoding="utf-8")
    refused = oued("fit", "values.csv", "--column", "value", *options.split())
    assert refused.code == 1
    assert message in refused.err


def test_one_setting_gives_the_first_release_s_values_and_an_upgrade_says_so(tmp_path, pytestconfig):
    restored, upgraded = tmp_path / "restored", tmp_path / "upgraded"
    with tarfile.open(pytestconfig.rootpath / "tests/compatibility/format-1/project.tar.xz") as archive:
        archive.extractall(restored, filter="data")
    shutil.copytree(restored, upgraded)
    quantiles = (
        "select station_id, duration_min, sample, law, method, {}, value, lower, upper from results.quantiles"
    )
    queries = [
        quantiles.format("is_selected"),
        "select method, depth_mm, lower_mm, upper_mm from results.idf",
    ]
    plain = f"{quantiles.format('1')} where sample = 'annual_maxima' and method = 'lmoments'"

    def rows_of(folder, query):
        found = published(folder, f"{query} order by all")
        return [(*row[:-3], *(pytest.approx(figure, rel=1e-9) for figure in row[-3:])) for row in found]

    before = {query: published(restored, f"{query} order by all") for query in (*queries, plain)}
    settings = restored / "oued.toml"
    settings.write_text(
        settings.read_text("utf-8").replace("frequency = {", 'frequency = { estimator = "at_site",'), "utf-8"
    )
    for folder in (restored, upgraded):
        quick_run(Project(folder), *TABLES)
    assert all(before[query] and before[query] == rows_of(restored, query) for query in queries)
    assert before[plain] == rows_of(upgraded, plain)
    details = published(
        upgraded, "select detail from audit.design_values where change = 'moved' and run_id > 2"
    )
    assert details
    assert all('frequency.estimator = "at_site" gives the earlier values' in detail for (detail,) in details)


def test_oued_idf_takes_a_list_of_positions_too(oued, tmp_path, in_python):
    wide = pl.DataFrame(MAXIMA, NAMES).with_columns(year=np.array(YEARS))
    wide.unpivot(index="year", variable_name="station", value_name="24 h").write_csv(tmp_path / "maxima.csv")
    STATIONS.write_csv(tmp_path / "list.csv")
    options = ("--unit", "mm", "--stations", tmp_path / "list.csv", "--return-period", 100, "--format", "csv")
    rows = pl.read_csv(io.StringIO(oued("idf", tmp_path / "maxima.csv", *options).out))
    assert rows.select(f"{name}_mm" for name in ("depth", *FIGURES[1:])).to_numpy() == pytest.approx(
        in_python
    )

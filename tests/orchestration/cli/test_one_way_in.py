"""`fit` and `idf` read a file as `ingest` does. The files are synthetic."""

import io

import polars as pl
import pytest

GEV = ("--law", "gev", "--method", "lmoments", "--draws", 100)


@pytest.fixture
def run(oued, reference_data):
    def run(command, name, *options):
        done = oued(command, reference_data / "field/made" / name, *options, "--format", "csv")
        assert done.code == 0, done.err
        return pl.read_csv(io.StringIO(done.out)), done.err

    return run


@pytest.mark.parametrize(
    ("name", "column", "period", "values", "note"),
    [
        ("two_stations.csv", "flow", 100, [2759, 458], ""),
        ("repeated_years.csv", "flow", 2, [1070], "count once"),
        ("rain_maxima_999.csv", "rain_mm", 100, [164.7], "999.9 was read as missing"),
        ("peaks_minus_one.csv", "flow", 100, [2640.5], "line 9"),
        ("peaks_netcdf_fill.csv", "flow", 100, [2640.5], "line 9"),
    ],
)
def test_lists_of_values(run, name, column, period, values, note):
    table, said = run("fit", name, "--column", column, "--return-period", period, *GEV)
    assert table["value"].to_list() == pytest.approx(values, rel=1.1e-3)
    assert note in said


def test_years_without_a_total_are_named(run):
    assert (
        "2000, 2004, 2008, 2012, 2016" in run("fit", "daymet_365.csv", "--sample", "annual_totals", *GEV)[1]
    )


@pytest.mark.parametrize(
    ("name", "remedy", "depth_mm"),
    [
        ("month_to_date.csv", ["--running-total"], 77.7),
        ("rain_maxima_999.csv", ["--duration", "24h"], 164.7),
    ],
)
def test_the_remedy_that_idf_names_works(oued, run, reference_data, name, remedy, depth_mm):
    assert " ".join(remedy) in oued("idf", reference_data / "field/made" / name).err
    table, _ = run("idf", name, *remedy, "--method", "lmoments", "--draws", 100)
    assert table.filter(duration_min=1440, return_period_years=100)["depth_mm"].item() == pytest.approx(
        depth_mm, abs=0.05
    )

"""Real files, against the counts, totals and extremes stated by whoever gathered them."""

from datetime import datetime, timedelta
from functools import partial

import polars as pl
import pytest

from oued.warehouse.errors import OuedError
from support import typed_tables
from support.typed_tables import maxima_of

# Some of these files also have a reader of their own.
read_path = partial(typed_tables.read_path, format="table")

RAIN = {"variable": "rain", "unit": "mm"}
FLOW = {"variable": "flow", "unit": "m3/s"}
MAIN = "network/rain_hourly/upper_main"
TRENTINO = "network/rain_daily/trentino"
DRY = "network/flow/intermittent"
FRANCE = "network/catchment/camels_fr"
# path, options, steps measured, largest value, its start
RECORDS = [
    ("network/rain_subhourly/brest_guipavas_6min.csv.gz", RAIN, 1_073_280 - 1122, 11.4, "2008-08-31 00:12"),
    (
        "network/rain_hourly/potsdam_03987_hourly.csv.gz",
        RAIN | {"column": "R1"},
        194_297 - 153,
        31.7,
        "2012-07-07 13:00",
    ),
    (f"{MAIN}/Burgkunstadt.csv.gz", RAIN, 149_016 - 106, 24.4, "2019-05-20 16:00"),
    (f"{MAIN}/Kronach.csv.gz", RAIN, 149_016 - 7542, 44.0, "2017-06-03 17:00"),
    (f"{MAIN}/Lautertal.csv.gz", RAIN, 149_016 - 2189, 49.3, "2014-04-26 15:00"),
    (f"{MAIN}/Neuhaus.csv.gz", RAIN, 149_016 - 732, 35.8, "2012-07-05 13:00"),
    (f"{MAIN}/Teuschnitz.csv.gz", RAIN, 149_016 - 7426, 25.5, "2015-07-22 19:00"),
    (f"{TRENTINO}/precipitation.csv.gz", RAIN | {"station": "T0149"}, None, 259.0, "1978-10-04"),
    (
        f"{TRENTINO}/temperature_max.csv.gz",
        {"variable": "temperature_max", "unit": "C"},
        None,
        46.1,
        "2004-06-13",
    ),
    (f"{TRENTINO}/temperature_min.csv.gz", {"variable": "temperature_min", "unit": "C"}, None, 28.0, None),
    ("network/flow/delaware_daily_cms.csv.gz", FLOW, 4 * 29_345, 7900.4, "1955-08-20"),
    (f"{DRY}/aille_cannet_des_maures.csv", FLOW, 11_515 - 365, 49.7, "1970-01-07"),
    (f"{DRY}/herbissonne_allibaudieres.csv", {"unit": "l/s"}, 16_072 - 556, 1860, "1970-03-27"),
    (f"{DRY}/cooper_creek_003101.txt", {"unit": "ML/day"}, 7670, 2_158_507, "1974-02-02"),
    ("network/catchment/cauquenes_7336001.csv.gz", {"column": "Qobs_m3s"}, 14_975 - 434, 853, "2006-07-12"),
    (f"{FRANCE}/X031001001.csv", {"column": "Qls", "unit": "l/s"}, 7305 - 253, None, None),
    (f"{FRANCE}/X045401001.csv", {"column": "Qls", "unit": "l/s"}, 7305 - 43, None, None),
    (f"{FRANCE}/Y643401001.csv", {"column": "Qls", "unit": "l/s"}, 7305 - 136, None, None),
    ("formats/tables/FlowdataRS.csv", FLOW, 5 * 1096, None, None),
]


def readings(found):
    assert found.rejected.is_empty()
    return pl.concat(channel.readings for channel in found.channels)


def steps_measured(found):
    spans = pl.concat(channel.coverage for channel in found.channels)
    return (spans["ends_at"] - spans["starts_at"]).sum() / timedelta(minutes=found.channels[0].step.minutes)


@pytest.mark.parametrize(
    ("path", "options", "count", "largest", "when"), RECORDS, ids=[row[0] for row in RECORDS]
)
def test_records(reference_data, path, options, count, largest, when):
    found = read_path(reference_data / path, **options)
    top = readings(found).sort("value").row(-1, named=True)
    assert count is None or steps_measured(found) == count
    assert largest is None or top["value"] == pytest.approx(largest, rel=1e-5)
    assert when is None or top["starts_at"] == datetime.fromisoformat(when)


def test_goerlitz(reference_data):
    folder = reference_data / "network/rain_subhourly"
    found = read_path(folder / "goerlitz_01684_5min.csv.gz", **RAIN)
    assert steps_measured(found) == 3_155_904 - 120_999
    assert readings(found)["value"].sum() == pytest.approx(18_720.279, abs=1e-3)
    maxima = maxima_of(read_path(folder / "goerlitz_01684_annual_maxima.csv", station="01684", unit="mm"))
    assert [len(years) for years in maxima.values()] == [30] * 12
    assert maxima["01684", "rain", 5][2000] == 15.938


def test_colorado(reference_data):
    path = reference_data / "network/flow/colorado_natural_monthly_af.csv"
    found = read_path(path, variable="flow", unit="acre-ft", allow_negative=True)
    values = readings(found)["value"]
    assert (len(values), (values == 0).sum(), (values < 0).sum()) == (29 * 1383, 253, 10)
    (lees_ferry,) = (channel for channel in found.channels if channel.station_id == "LeesFerry")
    assert 12 * lees_ferry.readings["value"].mean() == pytest.approx(14.71e6, rel=2e-3)


@pytest.mark.parametrize(("column", "yearly"), [("PRCP", 1270), ("PET", 752), ("OBS_RUN", 738)])
def test_piscataquis(reference_data, column, yearly):
    path = reference_data / "network/catchment/camels_us/01031500_05_model_output.txt.gz"
    assert 365.25 * readings(read_path(path, column=column, **RAIN))["value"].mean() == pytest.approx(
        yearly, abs=1
    )


def test_camels_forcing(reference_data):
    found = read_path(reference_data / "network/catchment/camels_us/01031500_lump_cida_forcing_leap.txt.gz")
    assert {channel.variable for channel in found.channels} == {"rain", "temperature_min", "temperature_max"}
    assert steps_measured(found) == 3 * 12_784


def test_year_by_month(reference_data):
    rain = readings(read_path(reference_data / "formats/tables/pmensuelle.txt", **RAIN))
    assert (rain.height, round(rain["value"].sum() / 44)) == (44 * 12, 975)
    algiers = readings(
        read_path(reference_data / "formats/tables/AG000060390.csv", variable="temperature", unit="C")
    )
    assert algiers.height == 141 * 12 - 447
    assert algiers.row(-1)[1:] == (datetime(2020, 4, 1), 16.95)


@pytest.mark.parametrize("options", [RAIN, {"tip": 0.2}])
def test_tharandt_tips(reference_data, options):
    found = read_path(reference_data / "formats/tip_times/tharandt_Sensor1.csv", **options)
    assert readings(found)["value"].sum() * found.channels[0].unit.scale == pytest.approx(526.2)


def test_cooperator_wet_minutes(reference_data):
    found = read_path(reference_data / "formats/tip_times/Cooperator.csv", variable="rain", unit="in")
    (channel,) = found.channels
    assert (channel.station_id, channel.step.minutes, channel.row_count) == ("BE1", 1, 13_424)
    assert readings(found)["value"].max() == 0.12


@pytest.mark.parametrize(
    ("table", "count", "first", "last", "largest"),
    [
        (2, 68, 1947, 2014, 4940),
        (6, 82, 1932, 2013, 12_000),
        (10, 56, 1929, 2012, 22_400),
        (14, 85, 1864, 1976, 80_000),
        (18, 50, 1965, 2014, 4030),
        (22, 65, 1949, 2013, 12_000),
    ],
)
def test_bulletin17c_peaks(reference_data, table, count, first, last, largest):
    path = reference_data / f"network/peaks/bulletin17c/table_10_{table}.csv"
    (peaks,) = read_path(path).maxima
    assert (peaks.variable, peaks.unit, peaks.rows["value"].max()) == ("peak_flow", "ft3/s", largest)
    years = peaks.rows["water_year"]
    assert (len(years), years.min(), years.max()) == (count, first, last)


@pytest.mark.parametrize(
    ("path", "count"),
    [
        ("network/dwd_stations.csv", 2),
        (f"{MAIN}/gauge_metadata.csv", 15),
        (f"{TRENTINO}/stations.csv", 59),
        (f"{FRANCE}/stations.csv", 3),
        ("network/catchment/camels_us/camels_topo.txt", 2),
    ],
)
def test_station_lists(reference_data, path, count):
    stations = read_path(reference_data / path).stations
    assert len(stations) == count
    assert all(43 < station.latitude < 53 and station.longitude for station in stations)


def test_hosking_and_wallis(reference_data):
    folder = reference_data / "network/peaks/hosking_wallis"
    assert len(read_path(folder / "cascades.csv").stations) == 19
    with pytest.raises(OuedError, match="--site-units us --longitude west"):
        read_path(folder / "appalach.csv")
    stations = read_path(folder / "appalach.csv", site_units="us", longitude="west").stations
    assert (len(stations), stations[0].station_id, stations[0].longitude) == (104, "01578500", -76.1286)
    assert (stations[0].area_km2, stations[0].elevation_m) == pytest.approx((499.87, 22.25), abs=0.01)

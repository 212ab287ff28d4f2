"""CF NetCDF, on synthetic files. The layouts are those of the conventions' appendix H."""

import sys
from datetime import datetime, timedelta

import netCDF4
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies.netcdf import arrays
from support.agency_files import channel, covered, values, zipped
from support.exchange_files import classic_netcdf

DAYS = {"units": "days since 2020-03-01"}
HOURS = {"units": "hours since 2020-03-01"}
FLOW = {"units": "m3 s-1", "standard_name": "water_volume_transport_in_river_channel", "_FillValue": -1.0}
MM = {"units": "mm"}
SITES = {
    "code": ("station", ["A", "Bé"], {"cf_role": "timeseries_id"}),
    "y": ("station", [10.0, 20.0], {"units": "degrees_north"}),
    "x": ("station", [350.0, 5.0], {"units": "degrees_east"}),
}
LAYOUTS = {
    "orthogonal": {"time": ("time", [0, 1, 2], DAYS), "v": ("station time", [[1.0, 2, -1], [3, 4, 5]], FLOW)},
    "transposed": {
        "time": ("time", [0, 1, 2], DAYS),
        "v": ("time station", [[1.0, 3], [2, 4], [-1, 5]], FLOW),
    },
    "incomplete": {
        "time": ("station obs", [[0, 1, -9], [0, 1, 2]], DAYS | {"missing_value": -9}),
        "v": ("station obs", [[1.0, 2, -1], [3, 4, 5]], FLOW),
    },
    "contiguous": {
        "size": ("station", [2, 3], {"sample_dimension": "obs"}),
        "time": ("obs", [0, 1, 0, 1, 2], DAYS),
        "v": ("obs", [1.0, 2, 3, 4, 5], FLOW),
    },
    "indexed": {
        "owner": ("obs", [1, 0, 1, 1, 0], {"instance_dimension": "station"}),
        "time": ("obs", [2, 0, 0, 1, 1], DAYS),
        "v": ("obs", [5.0, 1, 3, 4, 2], FLOW),
    },
}
GRID = {
    "time": ("time", [0, 1], DAYS),
    "lat": ("lat", [37.0, 36.0], {}),
    "lon": ("lon", [0.0, 1.0, 358.0, 359.0], {}),
    "pr": ("time lat lon", np.arange(16.0).reshape(2, 2, 4), MM),
}


def series(times, time_attributes, name, numbers, attributes, **others):
    return classic_netcdf(
        time=("time", times, time_attributes), **{name: ("time", numbers, attributes)}, **others
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_stations_gives_the_same_series(read, layout):
    data = classic_netcdf(**SITES, **LAYOUTS[layout])
    found = read(data)
    second = {"2020-03-01": 3, "2020-03-02": 4, "2020-03-03": 5}
    assert {one.station_id: values(one) for one in found.channels} == {
        "A": {"2020-03-01": 1, "2020-03-02": 2},
        "Bé": second,
    }
    assert [(one.latitude, one.longitude) for one in found.stations] == [(10, -10), (20, 5)]
    assert found.rejected.is_empty()
    assert values(channel(read(data, station="Bé"))) == values(channel(read(data, point="19,4"))) == second


def test_netcdf4_with_strings_compression_and_default_fill_in_a_zip(read, tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("time", None)
        file.createDimension("gauge", 2)
        file.createVariable("gauge", str, "gauge")[:] = np.array(["007", "008"], object)
        file.createVariable("time", "i8", "time").setncatts(DAYS)
        file.createVariable("qobs", "f4", ("time", "gauge"), zlib=True).units = "m**3 s**-1"
        file["time"][:] = [0, 1]
        file["qobs"][:, 0] = [0.1, 0.2]
        file["qobs"][1, 1] = 0.3
    found = read(zipped({"a.nc": (tmp_path / "a.nc").read_bytes()}))
    assert [(one.station_id, one.readings["value"].to_list()) for one in found.channels] == [
        ("007", [0.1, 0.2]),
        ("008", [0.3]),
    ]


def test_stations_that_are_only_counted_are_named_after_the_file(read):
    found = read(classic_netcdf(**LAYOUTS["orthogonal"], station=("station", [0, 1], {})), "north.nc")
    assert [one.station_id for one in found.channels] == ["north_1", "north_2"]


def test_long_header_before_few_values_is_no_damage_but_a_lost_byte_is(read):
    data = classic_netcdf({"history": "x" * 5000}, time=GRID["time"], v=("time", [1.0, 2], FLOW))
    assert list(values(channel(read(data))).values()) == [1, 2]
    with pytest.raises(OuedError, match="cut short"):
        read(data[:-1])


def test_nearest_cell_across_the_meridian(read):
    found = read(classic_netcdf(**GRID), point="36.2,-1.3")
    assert (channel(found).station_id, list(values(channel(found)).values())) == ("36N1W", [7, 15])


def test_nearest_cell_of_a_projected_grid(read):
    data = classic_netcdf(
        time=GRID["time"],
        lat=("y x", [[50.0, 50.2], [51.0, 51.2]], {"units": "degrees_north"}),
        lon=("x y", [[4.0, 3.8], [5.0, 4.8]], {"units": "degrees_east"}),
        rr=("time height y x", np.arange(8.0).reshape(2, 1, 2, 2), MM),
    )
    assert list(values(channel(read(data, point=(51.1, 3.9)))).values()) == [2, 6]


def test_packing_and_valid_range(read):
    packing = {"scale_factor": 0.5, "add_offset": 50.1, "_FillValue": np.int16(7), "valid_max": np.int16(300)}
    found = read(series([0, 1, 2, 3], DAYS, "pr", np.array([-100, 7, 0, 301], "i2"), MM | packing))
    assert values(channel(found)) == pytest.approx({"2020-03-01": 0, "2020-03-03": 50.1})
    assert found.rejected["line"].to_list() == [4]


@pytest.mark.parametrize(
    ("unit", "number"),
    [("kg m-2 s-1", 1e-4), ("m", 0.00864), ("kg m-2", 8.64), ("mm d-1", 8.64), ("mm/hr", 0.36)],
)
def test_units_of_rain(read, unit, number):
    rain = channel(read(series([0, 1], DAYS, "pr", [number, 0], {"units": unit})))
    assert rain.readings["value"][0] * rain.unit.scale * 86400**rain.unit.seconds_power == pytest.approx(8.64)


def test_bounds_give_the_start_and_a_total_of_several_steps_is_set_aside(read):
    bounds = ("time two", [[0, 1], [1, 2], [2, 5], [5, 6]], {})
    found = read(series([1, 2, 5, 6], HOURS | {"bounds": "ends"}, "pr", [1.0, 2, 30, 4], MM, ends=bounds))
    assert values(channel(found)) == {"2020-03-01 00:00": 1, "2020-03-01 01:00": 2, "2020-03-01 05:00": 4}
    assert (len(covered(channel(found))), found.rejected["line"].to_list()) == (2, [3])


@pytest.mark.parametrize(
    ("times", "attributes", "expected"),
    [
        (
            [7359, 7360],
            {"units": "days since 2000-01-01", "calendar": "noleap"},
            ["2020-03-01", "2020-03-02"],
        ),
        # The Julian 1 January of the year 1 is day 1,721,424, and 1 January 1948 is day 2,432,552.
        (
            [711_128 * 24.0, 711_129 * 24.0],
            {"units": "hours since 1-1-1 00:00:0.0"},
            ["1948-01-01", "1948-01-02"],
        ),
        ([0.5, 1.5], {"units": "months since 1960-01-01", "calendar": "360"}, ["1960-01-01", "1960-02-01"]),
        ([15, 45], DAYS, ["2020-03-01", "2020-04-01"]),
        (
            [0, 30],
            {"units": "minutes since 2020-03-01T06:00:00 -6:00"},
            ["2020-03-01 06:00", "2020-03-01 06:30"],
        ),
    ],
)
def test_times(read, times, attributes, expected):
    assert list(values(channel(read(series(times, attributes, "v", [1.0, 2], FLOW))))) == expected


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.dates(datetime(1750, 1, 1).date(), datetime(2100, 1, 1).date()), st.integers(0, 500_000))
def test_times_agree_with_the_standard_library(read, origin, hours):
    flow = channel(read(series([hours, hours + 1], {"units": f"hours since {origin}"}, "v", [1.0, 2], FLOW)))
    assert flow.readings["starts_at"][0] == datetime.fromisoformat(str(origin)) + timedelta(hours=hours)


def test_variables_are_told_by_their_best_evidence(read):
    data = classic_netcdf(
        {"station_id": "X1"},
        time=GRID["time"],
        qsim=("time", [9.0, 9], {"units": "m3/s"}),
        qobs=("time", [1.0, np.nan], {"units": "m3/s"}),
        hot=(
            "time",
            [300.0, 301],
            {"units": "K", "standard_name": "air_temperature", "cell_methods": "time: maximum"},
        ),
        prsn=("time", [1.0, 2], {"units": "mm", "long_name": "solid precipitation (snow)"}),
    )
    assert [(one.station_id, one.variable, one.column_name) for one in read(data).channels] == [
        ("X1", "flow", "qobs"),
        ("X1", "temperature_max", "hot"),
    ]
    assert channel(read(data, column="prsn", variable="rain")).unit.name == "mm"


def test_era5_hours_end_at_their_time(read):
    rain = channel(read(series([1, 2, 3], HOURS, "tp", [0.002, 0, 0.001], {"units": "m"})))
    assert values(rain) == {"2020-03-01 00:00": 2, "2020-03-01 02:00": 1}


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (classic_netcdf(**GRID), {}, "grid of 2 by 4 cells.*--point"),
        (
            classic_netcdf(**GRID | {"lon": ("lon", [0.0, 1, 2, 3], {})}),
            {"point": "1,36"},
            "outside the grid",
        ),
        (
            classic_netcdf(**GRID | {"pr": ("time lat lon", np.full((2, 2, 4), 1e20), MM)}),
            {"point": "36,0"},
            "sea",
        ),
        (classic_netcdf(time=GRID["time"], pr=("member time", np.ones((3, 2)), MM)), {}, r"member \(3\)"),
        (classic_netcdf(**LAYOUTS["orthogonal"], station=("station", ["A", "A"], {})), {}, "tell them apart"),
        (classic_netcdf(pr=("time", [1.0], MM)), {}, "no variable has a time"),
        (series([0, 1], DAYS | {"calendar": "360_day"}, "v", [1.0, 2], FLOW), {}, "360_day"),
        (series([0, 1], DAYS | {"climatology": "c"}, "v", [1.0, 2], FLOW), {}, "many years"),
        (
            series([0, 1.3], {"units": "months since 2000-1-1"}, "v", [1.0, 2], FLOW),
            {},
            "whole calendar months",
        ),
        (series([0, 1], DAYS, "v", [1.0, 2], FLOW | {"cell_methods": "time: maximum"}), {}, "--column"),
        (series([0, 1], DAYS, "v", [1.0, 2], FLOW, w=("time", [1.0, 2], FLOW)), {}, "v, w are all flow"),
        (series([0, 31], DAYS, "pr", [1.0, 2], MM | {"cell_methods": "time: mean"}), {}, "--unit mm/day"),
        (series([0, 1], DAYS, "pr", [1.0, 2], {"units": "kg m-2 s-1"}), {"unit": "mm"}, "Leave out --unit"),
        (series([0, 6, 12], HOURS, "tp", [0.0, 0.001, 0], {"units": "m"}), {}, "not hourly"),
        (series(range(1, 49), HOURS, "tp", np.arange(48) % 24 / 1e3, {"units": "m"}), {}, "ERA5-Land"),
        (
            series([1, 2], HOURS | {"bounds": "b"}, "pr", [1.0, 2], MM, b=("time two", [[0, 1], [0, 2]], {})),
            {},
            "accumulated",
        ),
        (series(range(900), DAYS, "v", np.ones(900), FLOW)[:-800], {}, "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_placed_is_refused(read, data, options, message):
    with pytest.raises(OuedError, match=message):
        read(data, **options)


def test_limit_counts_what_is_read(read, monkeypatch):
    monkeypatch.setattr(arrays, "MAX_VALUES", 30)
    data = classic_netcdf(**SITES, time=("time", range(20), DAYS), v=("station time", np.ones((2, 20)), FLOW))
    with pytest.raises(OuedError, match="40 values to read, and the limit is 30"):
        read(data)
    assert channel(read(data, station="A")).readings.height == 20


def test_library_that_dies_gives_a_message_and_is_replaced(read, monkeypatch):
    data, library = series([0, 1], DAYS, "v", [1.0, 2], FLOW), arrays._LIBRARY

    def die_and_read(*request):
        library._process.kill()
        return type(library).read(library, *request)

    with monkeypatch.context() as patch:
        patch.setattr(library, "read", die_and_read)
        with pytest.raises(OuedError, match="damaged"):
            read(data)
    assert channel(read(data)).readings.height == 2


def test_missing_extra_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(OuedError, match=r"oued\[netcdf\]"):
        read(classic_netcdf(**GRID))


def test_point_must_be_on_the_earth(read):
    with pytest.raises(ValueError, match="not a latitude and a longitude"):
        read(classic_netcdf(**GRID), point="144.2,-38.5")

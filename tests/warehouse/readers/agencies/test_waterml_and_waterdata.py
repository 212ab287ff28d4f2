"""WaterML 1 and 2 and the USGS's Water Data API, on synthetic files."""

import csv
from collections import defaultdict
from datetime import datetime

import pytest

from oued.warehouse.errors import OuedError
from support.agency_files import channel, flagged, read_path, values
from support.exchange_files import (
    waterdata_csv,
    waterdata_json,
    waterdata_row,
    waterml1_json,
    waterml1_xml,
    waterml2,
)

either_waterml1 = pytest.mark.parametrize("write", [waterml1_xml, waterml1_json])
either_waterdata = pytest.mark.parametrize("write", [waterdata_csv, waterdata_json])
NINE = [("2020-03-02T09:00:00+10:00", 1.5), ("2020-03-03T09:00:00+10:00", 2.5)]


@either_waterml1
def test_waterml1_qualifiers(read, write):
    cells = [(5, "A e"), (-999999, "P Ice"), (-999999, "P ZFl"), (-999999, "P Dry"), (7, "P &gt;")]
    if write is waterml1_json:
        cells[-1] = 7, "P >"
    flow = channel(
        read(write([(f"2020-03-0{day}T00:00:00.000", *cell) for day, cell in enumerate(cells, 1)]))
    )
    assert values(flow) == {"2020-03-01": 5, "2020-03-03": 0, "2020-03-04": 0, "2020-03-05": 7}
    assert flagged(flow) == [("2020-03-01 00:00", "info"), ("2020-03-05 00:00", "warning")]


@either_waterml1
def test_waterml1_rain_ends_its_step_in_standard_time(read, write):
    points = [(f"2020-07-01T{hour}:00:00.000-04:00", hour / 100, "A") for hour in (12, 13)]
    rain = channel(read(write(points, code="00045", statistic="00000", unit="in")))
    assert (values(rain), rain.utc_offset_min) == ({"2020-07-01 10:00": 0.12, "2020-07-01 11:00": 0.13}, -300)


@either_waterml1
def test_waterml1_sensors_are_not_mixed_nor_maxima_taken_for_means(read, write):
    one, other = [("2020-03-01", 9, "A")], [("2020-03-01", 1, "A"), ("2020-03-02", 2, "A")]
    assert values(channel(read(write(one, other)))) == {"2020-03-01": 1, "2020-03-02": 2}
    with pytest.raises(OuedError, match="00060_00001"):
        read(write(other, statistic="00001"))
    with pytest.raises(OuedError, match="00010"):
        read(write(other, code="00010", unit="deg C"))


def test_waterml1_of_other_services_goes_by_the_name(read):
    name = "<n:variableName>Gage height</n:variableName>"
    points = [("2020-03-01T10:00:00", 1, ""), ("2020-03-01T10:30:00", 2, "")]
    stage = channel(read(waterml1_xml(points, code="USU13", unit="cm", more=name)))
    assert (stage.variable, stage.unit.name, stage.step.name) == ("stage", "cm", "30min")


@pytest.mark.parametrize(("kind", "first"), [("TotalPrec", "2020-03-01"), ("TotalSucc", "2020-03-02")])
def test_waterml2_total_belongs_to_the_day_in_which_it_starts(read, kind, first):
    rain = channel(read(waterml2(NINE, "Rainfall", "mm", kind)))
    assert (rain.station_id, rain.variable, next(iter(values(rain)))) == ("A1", "rain", first)


def test_waterml2_preceding_month(read):
    points = [("2020-02-01T00:00:00Z", 10), ("2020-03-01T00:00:00Z", 20)]
    text = waterml2(
        points, "Rainfall", "mm", "TotalPrec", "<w:aggregationDuration>P1M</w:aggregationDuration>"
    )
    assert values(channel(read(text))) == {"2020-01-01": 10, "2020-02-01": 20}


def test_waterml2_even_series_has_no_times(read):
    metadata = "<w:baseTime>2020-03-01T23:30:00Z</w:baseTime><w:spacing>PT15M</w:spacing>"
    flow = channel(read(waterml2([("", 1), ("", ""), ("", 3)], metadata=metadata)))
    assert values(flow) == {"2020-03-01 23:30": 1, "2020-03-02 00:00": 3}


def test_waterml2_point_of_another_period_or_unit_is_set_aside(read):
    own = [
        "",
        "<w:aggregationDuration>P3D</w:aggregationDuration>",
        '<w:uom code="[in_i]"/>',
        '<w:quality x:href="urn:quality/suspect"/><w:aggregationDuration>PT24H</w:aggregationDuration>',
    ]
    points = [(f"2020-03-0{day}", day, said) for day, said in enumerate(own, 1)]
    found = read(
        waterml2(points, "Rainfall", "mm", default="<w:aggregationDuration>P1D</w:aggregationDuration>")
    )
    assert values(channel(found)) == {"2020-03-01": 1, "2020-03-04": 4}
    assert (found.rejected["line"].to_list(), flagged(channel(found))) == (
        [5, 6],
        [("2020-03-04 00:00", "warning")],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (waterml2(NINE, "Rainfall", "mm", metadata="<w:cumulative>true</w:cumulative>"), "running total"),
        (waterml2(NINE, kind="MaxPrec"), "Discharge.max"),
        (waterml2(NINE, "Storage Level", "m"), "--variable"),
        (waterml2(NINE)[:-40], "line 6: the XML is damaged or cut short"),
        ('<!DOCTYPE a [<!ENTITY b "1">]>' + waterml2([("2020-03-01", "&b;")]), "document type"),
        (waterml2([("2020-03-01", "<a>" * 200)]), "nested more than"),
        (waterml2([]), "holds no series"),
        (waterml1_json([("2020-03-01", 1, "A")])[:-9], "JSON is damaged"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(OuedError, match=message):
        read(text)


def test_one_long_line_is_no_obstacle(read):
    padding = " " * 2**20
    assert values(channel(read(waterml2(NINE).replace("\n", padding)))) == {
        "2020-03-02": 1.5,
        "2020-03-03": 2.5,
    }
    assert values(channel(read(waterdata_json([waterdata_row("2020-03-01", "4")]) + padding))) == {
        "2020-03-01": 4
    }


@either_waterdata
def test_waterdata_sites_parameters_statistics_and_qualifiers(read, write):
    rows = [
        waterdata_row("2020-03-03", None, qualifier=["ZEROFLOW"]),
        waterdata_row("2020-03-01", "5", qualifier=["ESTIMATED", "ICE"]),
        waterdata_row("2020-03-02", None, qualifier=["EQUIP"]),
        waterdata_row("2020-03-01", "50", statistic_id="00001"),
        waterdata_row("2020-03-01", "7", monitoring_location_id="USGS-01000002"),
        waterdata_row("2020-03-01", None, parameter_code="00065", unit_of_measure="ft", qualifier=["DRY"]),
        waterdata_row("2020-03-02", "2", parameter_code="00065", unit_of_measure="ft"),
        waterdata_row("2020-03-01", "9", parameter_code="00010", unit_of_measure="degC"),
    ]
    found = read(write(rows))
    assert [(one.station_id, one.variable, values(one)) for one in found.channels] == [
        ("01000001", "flow", {"2020-03-01": 5, "2020-03-03": 0}),
        ("01000002", "flow", {"2020-03-01": 7}),
        ("01000001", "stage", {"2020-03-02": 2}),
    ]
    assert flagged(found.channels[0]) == [("2020-03-01 00:00", "info")]
    assert (found.stations[0].latitude, found.stations[0].longitude) == (45.5, -70.25)
    assert values(channel(read(write(rows), column="00060_00001"))) == {"2020-03-01": 50}


@either_waterdata
def test_waterdata_continuous_values_come_in_any_order(read, write):
    rows = [
        waterdata_row(f"2020-07-01T00:{n:02}:00+00:00", str(n), statistic_id="00011") for n in (15, 0, 30)
    ]
    flow = channel(read(write(rows), timezone="America/New_York"))
    assert values(flow) == {"2020-06-30 19:00": 0, "2020-06-30 19:15": 15, "2020-06-30 19:30": 30}


@either_waterdata
def test_waterdata_peaks(read, write):
    def peak(time, value, water_year, *words, **others):
        return waterdata_row(
            time, value, statistic_id=None, water_year=water_year, qualifier=list(words), **others
        )

    rows = [
        peak("1890-01-01", "900", 1890, "HISTORIC", "MONTHUNKNOWN", "DAYUNKNOWN"),
        peak("1950-11-05", "100", 1951, "UNKNOWNREGULATION"),
        peak("1950-11-05", "9.5", 1951, parameter_code="00065", unit_of_measure="ft"),
        peak("1952-10-01", "200", 1952, "REGULATED", "GREATERTHAN", time_of_day="02:30:00+00:00"),
    ]
    (maxima,) = read(write(rows)).maxima
    assert maxima.rows.select(
        "water_year", "occurred_at", "value", "is_historical", "mark", "lower"
    ).rows() == [
        (1890, None, 900, True, None, None),
        (1951, datetime(1950, 11, 5), 100, False, None, None),
        (1952, datetime(1952, 10, 1, 2, 30), 200, False, "regulated", 200),
    ]


@either_waterdata
def test_waterdata_monitoring_locations(read, write):
    site = {"id": "USGS-01000001", "agency_code": "USGS", "monitoring_location_number": "01000001"}
    site |= {"monitoring_location_name": "MILL CREEK, ME", "altitude": 1000, "drainage_area": 100}
    (place,) = read(write([site])).stations
    assert (place.station_id, place.name, place.latitude) == ("01000001", "MILL CREEK, ME", 45.5)
    assert (place.elevation_m, place.area_km2) == pytest.approx((304.8, 258.9988))


def test_waterdata_field_visits_are_refused_and_a_page_is_noted(read):
    with pytest.raises(OuedError, match="field visits"):
        read(waterdata_csv([waterdata_row("2020-03-01", "4", field_visit_id="a")]))
    found = read(waterdata_json([waterdata_row("2020-03-01", "4")], links=[{"rel": "next", "href": "more"}]))
    assert any("one page" in note for note in found.notes)


@pytest.mark.parametrize(
    ("name", "options", "prefix"),
    [
        ("waterdata_daily.csv", {}, ""),
        ("waterdata_two_sites_trimmed.csv", {}, ""),
        ("waterdata_two_sites_trimmed.csv", {"column": "value", "variable": "flow", "unit": "ft3/s"}, ""),
        ("waterdata_two_sites_trimmed.csv", {"column": "5", "station_column": "1"}, "USGS-"),
    ],
)
def test_waterdata_downloads(reference_data, name, options, prefix):
    path, expected = reference_data / "field" / "made" / name, defaultdict(dict)
    for row in csv.DictReader(path.read_text().splitlines()):
        expected[prefix + row["monitoring_location_id"][5:]][row["time"]] = round(float(row["value"]), 6)
    found = read_path(path, **options)
    assert {one.station_id: values(one) for one in found.channels} == expected
    assert {(one.variable, one.unit.name, one.step.name) for one in found.channels} == {
        ("flow", "ft3/s", "day")
    }


def test_waterdata_geojson_download_agrees_with_the_csv(reference_data):
    as_json, as_csv = (
        values(channel(read_path(reference_data / "field" / "made" / f"waterdata_daily.{kind}")))
        for kind in ("json", "csv")
    )
    assert as_json == dict(list(as_csv.items())[:20])

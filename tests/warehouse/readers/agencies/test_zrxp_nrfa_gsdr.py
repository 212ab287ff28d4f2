"""The formats of keywords and sections, on synthetic files."""

from datetime import datetime, timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from oued.warehouse.errors import OuedError
from support.agency_files import channel, covered, flagged, values, zipped
from support.exchange_files import gsdr, nrfa, winfap, zrxp

DAYS = ["20200301000000 1.5", "20200302000000 2.5"]
BY_DAY = {"2020-03-01": 1.5, "2020-03-02": 2.5}


def test_zrxp_blocks_keep_their_own_station_parameter_unit_and_code(read):
    found = read(
        zrxp("SANR1 SNAMEOberau SWATERAche CNAMEAbfluss CUNITl/s RINVAL-1", [*DAYS, "20200303000000 -1"])
        + zrxp("SANR9 CNAMEQ CUNITm3/s", [])
        + zrxp("SANR1 CNAMEW CUNITcm", ["20200301 -1", "20200302 -777.0", "20200303 4"])
        + zrxp("SANR1 CNAMEWassertemperatur CUNIT°C", DAYS)
        + zrxp("TSPATH/x/2/N/Day.Total CUNITmm", DAYS)
    )
    assert [(one.station_id, one.variable, one.unit.name, values(one)) for one in found.channels] == [
        ("1", "flow", "l/s", BY_DAY),
        ("1", "stage", "cm", {"2020-03-01": -1, "2020-03-03": 4}),
        ("2", "rain", "mm", BY_DAY),
    ]
    assert any(note.startswith("Not read: Wassertemperatur") for note in found.notes)


def test_zrxp_layout_orders_the_columns(read):
    rows = ['20200301230000 "a b" 200 1,5', '20200301240000 "" 40 2,5']
    text = zrxp("SANR1 CNAMEQ CUNITm3/s TZMEZ", rows, "timestamp,remark,status,value").replace("|*|", ";*;")
    found = read(text)
    assert values(channel(found)) == {"2020-03-01 23:00": 1.5, "2020-03-02 00:00": 2.5}
    assert channel(found).utc_offset_min == 60
    assert any("status codes (200, 40)" in note for note in found.notes)


@pytest.mark.parametrize(
    ("zone", "first"), [("UTC+1", "11:00"), ("Etc/GMT-1", "11:00"), ("Europe/Berlin", "10:00")]
)
def test_zrxp_clock_is_moved_and_not_replaced(read, zone, first):
    text = zrxp(f"SANR1 CNAMEQ CUNITm3/s TZ{zone}", ["202007011200 1", "202007011300 2"])
    assert next(iter(values(channel(read(text, timezone="UTC"))))) == f"2020-07-01 {first}"


def test_zrxp_parts_of_a_series_join_and_other_series_stay_apart(read):
    head = "SANR1 CNAMEQ CUNITm3/s RORPR"
    text = zrxp(head + "a", DAYS[:1]) + zrxp(head + "b", ["20200301000000 9"]) + zrxp(head + "a", DAYS[1:])
    assert values(channel(read(text))) == BY_DAY
    assert values(channel(read(text, column="Q#2", step="day"))) == {"2020-03-01": 9}


def test_zrxp_maxima_are_not_means(read):
    text = zrxp("SANR1 CNAMEQ CUNITm3/s RTYPEmaxima", DAYS)
    with pytest.raises(OuedError, match="--column"):
        read(text)
    assert read(text, variable="peak_flow").maxima[0].rows["value"].to_list() == [1.5, 2.5]
    assert (
        channel(read(text.replace("CNAMEQ", "CNAMELT").replace("m3/s", "°C"))).variable == "temperature_max"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (zrxp("SANR1 CNAMESchneehöhe CUNITm", DAYS), "--variable"),
        (zrxp("SANR1 CNAMEH CUNIT%", DAYS), "--variable"),
        (zrxp("SANR1 CUNITcm", DAYS), "--variable"),
        (zrxp("SANR1 CNAMEQ", DAYS), "--unit"),
        (zrxp("SANR1 CNAMEQ CUNITm3/s TZMars", DAYS), "--timezone"),
        (
            zrxp("SANR1 CNAMEN CUNITmm", ["20200301 20200302 1 0.5"], "timestamp,forecast,member,value"),
            "forecasts",
        ),
    ],
)
def test_zrxp_asks_where_it_has_no_evidence(read, text, message):
    with pytest.raises(OuedError, match=message):
        read(text)


def test_zrxp_without_a_parameter_takes_the_options_of_a_table(read):
    text = "#SANR1|*|CNAME*|*|\n#RINVAL-777.0|*|\n" + "\n".join(DAYS)
    assert values(channel(read(text, variable="flow", unit="m3/s", column="2", step="day"))) == BY_DAY


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(st.none() | st.integers(0, 900), min_size=2, max_size=6), min_size=1, max_size=3))
def test_zrxp_gives_back_each_block(read, blocks):
    days = [datetime(2020, 2, 27) + timedelta(at) for at in range(7)]
    text, expected = "", {}
    for number, flows in enumerate(blocks):
        flows = dict(zip(days, [1, *flows], strict=False))
        rows = [f"{day:%Y%m%d%H%M} {-5 if flow is None else flow}" for day, flow in flows.items()]
        text += "## A comment\n" + zrxp(f"SANR{number} CNAMEQ CUNITm3/s RINVAL-5", rows)
        expected[str(number)] = {f"{day:%Y-%m-%d}": flow for day, flow in flows.items() if flow is not None}
    assert {one.station_id: values(one) for one in read(text).channels} == expected


def peaks(found):
    """Each water year and flow, and whether the flow is known."""
    rows = found.maxima[0].rows
    return list(zip(rows["water_year"], rows["value"], rows["lower"].is_null(), strict=True))


def test_winfap_rejects_years_by_the_year_in_which_they_start(read):
    rows = [
        "05 Nov 1970, 10, 1",
        "03 Feb 1972, 20, 1",
        "04 Dec 1972, 30,-9999",
        "01 Oct 1974, 40",
        "02 Mar 1975, 5",
    ]
    found = read(winfap(AM_Rejected=["1971,1972"], AM_Values=rows))
    assert peaks(found) == [
        (1971, 10, True),
        (1972, 20, False),
        (1973, 30, False),
        (1974, 40, True),
        (1975, 5, True),
    ]
    assert found.maxima[0].station_id == "99001"


def test_winfap_water_year_starts_at_nine(read):
    rows = ["1985-10-01 08:45:00Z,10,1", "1986-10-01 09:00:00Z,20,1"]
    assert peaks(read(winfap(AM_Values=rows))) == [(1985, 10, True), (1987, 20, True)]


def test_winfap_peaks_in_rejected_periods_and_years_with_gaps(read):
    found = read(
        winfap(
            POT_Details=["Record Period,01 Oct 1969,30 Sep 1972", "Threshold, 9"],
            POT_Gaps=["29 Sep 1970,03 Oct 1970"],
            POT_Rejected=["01 Jan 1972,31 Jan 1972"],
            POT_Values=["05 Nov 1969,10,1", "05 Nov 1970,11,1", "31 Jan 1972,12,1", "01 Feb 1972,13,1"],
        )
    )
    assert peaks(found) == [(1970, 10, True), (1971, 11, True), (1972, 12, False), (1972, 13, True)]
    flags = found.maxima[0].rows["flag"]
    assert [flags[at].split()[4] for at in (0, 1, 3)] == ["2", "3", "31"]


def test_rejected_peaks_stay_out_of_the_fits(query):
    text = winfap(
        AM_Rejected=["1971,1971"], AM_Values=["05 Nov 1970,10,1", "03 Feb 1972,2,1", "04 Dec 1972,30,1"]
    )
    sql = "select water_year, is_usable from series.annual_maxima order by 1"
    assert query(sql, {"text": text}) == [(1971, True), (1972, False), (1973, True)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (winfap(AM_Values=["05 Nov 1970,10,1", "03 Feb 1972,25,1"])[:-11], "cut short"),
        (winfap(AM_Rejected=["197,1971"], AM_Values=["05 Nov 1970,10,1"]), "line 5: the rejected years"),
        (winfap(POT_Rejected=["01 Jan 1972,soon"], POT_Values=["05 Nov 1970,10,1"]), "line 5: the period"),
        (winfap(AM_Values=["05 Nov 1970,10,1"]) * 2, "comes twice"),
        (nrfa("cdr-d", "km", ["2020-03-01,1.5"]), "neither flow"),
        (nrfa("gdf", "m3/s", ["2020-03-01,1.5"]) * 2, "several downloads"),
        (gsdr([0] * 7), "line 21: the header's period has 6 steps, but there are 7"),
        (gsdr([0, "", 1, 2]), "cannot be given their times"),
        (gsdr([0] * 6, end="soon"), "no value has a time"),
    ],
)
def test_damage_that_would_change_the_record_is_refused(read, text, message):
    with pytest.raises(OuedError, match=message):
        read(text)


def test_winfap_archive_gives_the_station_with_its_peaks(read):
    files = {
        "99001.am": winfap(AM_Values=["05 Nov 1970,10,1"]),
        "99001.cd3": "[FILE FORMAT]\nTYPE,CD3\n[END]\n"
        + winfap(CDS_DETAILS=["NAME,Beck", "LOCATION,Mill", "NOMINAL AREA,  42.50"]),
    }
    (place,) = read(zipped(files)).stations
    assert (place.station_id, place.name, place.area_km2) == ("99001", "Beck at Mill", 42.5)


def test_nrfa_flags_and_gaps(read):
    found = read(nrfa("gdf", "m3/s", ["2020-03-01,1.5", '2020-03-02,,"M"', '2020-03-03,2.5,"E"']))
    assert values(channel(found)) == {"2020-03-01": 1.5, "2020-03-03": 2.5}
    assert flagged(channel(found)) == [("2020-03-03 00:00", "info")]
    assert (found.stations[0].name, found.rejected.height) == ("Beck at Mill", 0)


@pytest.mark.parametrize(
    ("kind", "unit", "date", "expected"),
    [
        ("cdr", "mm", "2020-03-01", ("rain", "day", "mm")),
        ("cmr", "mm", "2020-03", ("rain", "month", "mm")),
        ("nmf", "m3/s", "2020-03", ("flow", "month", "m3/s")),
        ("gdr", "mm", "1 Mar 2020", ("flow", "day", "mm")),
    ],
)
def test_nrfa_data_types(read, kind, unit, date, expected):
    one = channel(read(nrfa(kind, unit, [f"{date},1.5,2000"])))
    assert ((one.variable, one.step.name, one.unit.name), values(one)) == (expected, {"2020-03-01": 1.5})


def test_nrfa_peaks(read):
    found = read(nrfa("amax-flow", "m3/s", ["1970-01-05T10:15:00,10", "1970-12-01T00:00:00,20"]))
    assert peaks(found) == [(1970, 10, True), (1971, 20, True)]


@pytest.mark.parametrize("lost", [-888, "", "x"])
def test_gsdr_value_that_is_lost_keeps_its_hour(read, lost):
    found = read(gsdr([0, 1.5, lost, 0, 0.2, 0]))
    assert values(channel(found)) == {"2001-03-01 01:00": 1.5, "2001-03-01 04:00": 0.2}
    assert [(first[-5:], end[-5:]) for first, end in covered(channel(found))] == [
        ("00:00", "02:00"),
        ("03:00", "06:00"),
    ]
    assert (channel(found).unit.name, found.stations[0].elevation_m) == ("mm", 95)


def test_gsdr_cut_short_says_so_and_covers_no_more(read):
    found = read(gsdr([0, 1.5]), stamp="end")
    assert covered(channel(found)) == [("2001-02-28 23:00", "2001-03-01 01:00")]
    assert any("cut at its end" in note for note in found.notes)

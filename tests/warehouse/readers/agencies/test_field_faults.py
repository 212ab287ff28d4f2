"""What agencies' files say beside their values: flags, names, clocks and spans."""

import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from oued.warehouse.errors import OuedError
from support.agency_files import (
    channel,
    covered,
    dly,
    dwd,
    ehyd,
    flagged,
    grdc,
    hubeau_records,
    noaa_days,
    read_path,
    values,
)


@pytest.fixture
def made(reference_data):
    folder = reference_data / "field" / "made"
    if not folder.is_dir():
        pytest.skip(f"no files from the field in {folder}")
    return lambda name, **options: read_path(folder / name, **options)


def noted(found, words):
    return any(words in note for note in found.notes)


def hydroportail(clock, rows):
    header = f'"Date ({clock})","Valeur (en m³/s)","Statut","Qualification","Méthode"\n'
    return header + "".join(f'{stamp},"{value}","16",20,8\n' for stamp, value in rows)


def test_noaa_hours_need_their_flags(made):
    assert max(values(channel(made("hpd_with_flags.csv"))).values()) == 0.31
    with pytest.raises(OuedError, match=r"line 5: 999\.99 .* lacks the measurement flags"):
        made("hpd_without_flags.csv")


@pytest.mark.parametrize(("name", "cell"), [("", ""), (",Quality Flag", ", "), (",ELEVATION", ",12.5")])
def test_noaa_hours_without_flags_load_only_if_no_span_is_marked(read, name, cell):
    def text(*depths):
        rows = (f"COOP:010008,2013010{day} 05:00,{depth}{cell}\n" for day, depth in enumerate(depths, 1))
        return f"STATION,DATE,HPCP{name}\n" + "".join(rows)

    found = read(text("0.02", "0.31"))
    assert list(values(channel(found)).values()) == [0.02, 0.31]
    assert noted(found, "no measurement flags")
    with pytest.raises(OuedError, match="lacks the measurement flags"):
        read(text("0.02", "25399.75", "86.36"))


def test_noaa_days_need_their_flags_too(read):
    lines = noaa_days({"1998 01 01": {20: (99999, " ")}, "1998 01 03": {4: (150, " ")}}).split("\n")
    rows = [[cell for cell in line.split() if cell != "F"] for line in lines if "--" not in line]
    with pytest.raises(OuedError, match="lacks the measurement flags"):
        read("\n".join(map(",".join, rows)))


def test_hubeau_full_page_may_have_a_next(made, read):
    assert noted(made("hubeau_first_page.csv"), "may have a next")
    assert not noted(made("hubeau_site_and_station.csv"), "page")
    assert noted(read(json.dumps({"count": 9, "next": None, "data": hubeau_records()})), "one page")


def test_hubeau_site_that_repeats_its_station_counts_once(made):
    found = made("hubeau_site_and_station.csv")
    assert (channel(found).station_id, len(values(channel(found)))) == ("A228003001", 40)
    assert [station.station_id for station in found.stations] == ["A228003001"]
    assert channel(made("hubeau_site_and_station.csv", station="A2280030")).station_id == "A2280030"


def test_hubeau_site_with_values_of_its_own_is_kept(read):
    station = hubeau_records()
    site = [record | {"code_station": None} for record in station]
    cut = read(json.dumps({"data": station[:2] + site}))
    assert channel(cut).station_id == "Y000001001"
    longer = read(json.dumps({"data": site + station[:2]}))
    assert len(values(channel(longer, station="Y0000010"))) == 3
    assert noted(longer, "count the river once")


@pytest.mark.parametrize(
    ("quantity", "cause"),
    [("QIXnJ(n=1_non-glissant)", "maxima of each day"), ("QmnJ(n=10_glissant)", "running means of 10 days")],
)
def test_hydroportail_maxima_and_running_means_are_no_daily_means(made, quantity, cause):
    with pytest.raises(OuedError, match=cause):
        made(f"Y046403001_{quantity}.csv")


def test_hydroportail_quantity_is_told_by_any_spelling_of_the_name(read):
    text = hydroportail("TU", [(f"2020-03-0{day}T00:00:00.000Z", day) for day in range(1, 6)])
    for name in ("HIXnJ(n=1_non-glissant) (2)", "QINM", "QmnJ_n=3_glissant_", "QmnJ(n=10_non-glissant)"):
        with pytest.raises(OuedError, match="by its name"):
            read(text, name=f"Y046403001_{name}.csv")
    for name in ("QmnJ(n=1_glissant)", "QmnJ(n=1_non-glissant)", "Q", "QmJ_2020"):
        assert len(values(channel(read(text, name=f"Y046403001_{name}.csv")))) == 5


def test_hydroportail_in_local_time_keeps_its_doubts(made):
    found = made("Y046403001_QmnJ(n=1_non-glissant)_paris.csv")
    flow = channel(found)
    assert (found.reader, flow.station_id, values(flow)["2000-01-01"]) == ("hydroportail", "Y046403001", 50)
    assert flagged(flow)[0] == ("2000-01-01 00:00", "warning")


@pytest.mark.parametrize(
    "spelt",
    [datetime.isoformat, lambda at: at.astimezone(UTC).isoformat(), lambda at: f"{at:%Y-%m-%d %H:%M}"],
    ids=["offset", "utc", "bare"],
)
@pytest.mark.parametrize("start", [datetime(2021, 3, 27), datetime(2021, 10, 30)])
def test_hydroportail_local_time_through_a_change_of_the_clocks(read, spelt, start):
    paris = ZoneInfo("Europe/Paris")
    days = [start.replace(tzinfo=paris) + timedelta(day) for day in range(6)]
    flow = channel(read(hydroportail(paris.key, [(spelt(day), day.day) for day in days])))
    assert values(flow) == {f"{day:%Y-%m-%d}": day.day for day in days}
    hours = [start.replace(tzinfo=UTC) + timedelta(hours=hour) for hour in range(48)]
    flow = channel(read(hydroportail(paris.key, [(spelt(at.astimezone(paris)), at.hour) for at in hours])))
    assert flow.utc_offset_min == 60
    assert values(flow) == {f"{at + timedelta(hours=1):%Y-%m-%d %H:%M}": at.hour for at in hours}


def test_dwd_wet_span_gives_each_of_its_minutes(made):
    found = made("dwd_1min_wet_span.txt")
    rain = values(channel(found))
    assert sum(rain.values()) == pytest.approx(0.2 + 0.5 + 5 * 1.5 + 0.4 + 0.1 + 12 * 0.02)
    assert (max(rain.values()), len(covered(channel(found))), found.rejected.height) == (1.5, 1, 0)


@settings(max_examples=20, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.integers(1, 9), st.sampled_from([0, 0.1, 1.5, -999])), max_size=6))
def test_dwd_spans_equal_their_minutes_written_out(read, runs):
    at, spans, minutes = datetime(2005, 6, 1), [], []
    for count, depth in [(2, 0.3), *runs]:
        stamps = [f"{at + timedelta(minutes=minute):%Y%m%d%H%M}" for minute in range(count)]
        spans.append(f"{stamps[0]};{stamps[-1]};{depth}")
        minutes += [f"{stamp};{depth}" for stamp in stamps]
        at += timedelta(minutes=count)
    short = channel(read(dwd("MESS_DATUM_BEGINN;MESS_DATUM_ENDE;RS_01", spans)))
    long = channel(read(dwd("MESS_DATUM;RS_01", minutes)))
    assert (values(short), covered(short)) == (values(long), covered(long))


def test_dwd_file_of_2000_is_in_utc_from_its_first_row(made):
    rain = channel(made("dwd_10min_2000_file.txt"))
    assert covered(rain) == [("1999-12-31 22:50", "2000-01-01 00:50")]


def test_dwd_files_of_1999_and_2000_meet_without_a_gap(read):
    def rows(start, count):
        return [f"{start + timedelta(minutes=10 * step):%Y%m%d%H%M};0.1" for step in range(count)]

    def coverage(lines):
        return covered(channel(read(dwd("MESS_DATUM;RWS_10", lines))))

    in_cet, in_utc = rows(datetime(1999, 12, 31, 22), 14), rows(datetime(1999, 12, 31, 23), 20)
    assert coverage(in_cet) == [("1999-12-31 20:50", "1999-12-31 23:10")]
    assert coverage(in_cet[:12] + in_utc) == [("1999-12-31 20:50", "2000-01-01 02:10")]


def test_ghcn_source_s_is_noted(made):
    assert noted(made("ghcn_source_S.csv"), "30 of 30 values of PRCP have source S")


@pytest.mark.parametrize("source", "SsE")
def test_ghcn_source_is_read_in_every_layout(read, source):
    days = range(1, 32)
    for text in (
        "AG000060390200001PRCP" + f"   12  {source}" * 31,
        "id,year,month,element"
        + "".join(f",VALUE{day},MFLAG{day},QFLAG{day},SFLAG{day}" for day in days)
        + "\nAG000060390,2000,1,PRCP"
        + f",12,,,{source}" * 31,
        f'STATION,DATE,PRCP,PRCP_ATTRIBUTES\nAG000060390,2000-01-01,12,",,{source}"',
        f"STATION,DATE,PRCP,Measurement Flag,Quality Flag,Source Flag\nAG000060390,20000101,12,,,{source}",
    ):
        assert noted(read(text, unit="0.1mm"), "source S") == (source == "S")


@pytest.mark.parametrize("elements", [("MDPR", "DAPR"), ("DAPR",), ("MDPR",)])
def test_ghcn_total_that_is_also_given_as_a_day_is_no_maximum(read, elements):
    cells = {"MDPR": {4: (900, "  ")}, "DAPR": {4: (3, "  ")}}
    text = dly("202103", "PRCP", {1: (10, "  "), 4: (900, "  "), 5: (20, "  ")})
    rain = channel(read(text + "".join(dly("202103", name, cells[name]) for name in elements)))
    assert values(rain) == {"2021-03-01": 10, "2021-03-05": 20}
    assert flagged(rain) == [("2021-03-04 00:00", "warning")]


def test_ehyd_rain_before_a_jump_is_a_total_of_several_days(read):
    rows = [
        f"0{day}.03.2020 07:00:00;{depth}" for day, depth in ((1, "4,0"), (2, "90,0"), (6, "2,0"), (7, "0"))
    ]
    rain = channel(read(ehyd("Niederschlag,I,Sum,T", "mm", rows)))
    assert values(rain) == {"2020-03-01": 4, "2020-03-06": 2, "2020-03-07": 0}
    assert "90.0 over 4 steps" in rain.flags["detail"].item()


@pytest.mark.parametrize("word", ["Dry", "ZFl", "assec", "trocken"])
def test_a_dry_river_has_a_flow_of_zero(read, word):
    flows = {f"2020-03-0{day}": word if day == 2 else str(day) for day in range(1, 6)}
    for text in (
        hydroportail("TU", flows.items()),
        "code_station;date_obs_elab;resultat_obs_elab;grandeur_hydro_elab\n"
        + "".join(f"Y000001001;{day};{flow};QmnJ\n" for day, flow in flows.items()),
        ehyd("Abfluss,I,Mit,T", "m³/s", [f"{day} 00:00:00;{flow}" for day, flow in flows.items()]),
        grdc("DAILY", "Value", [f"{day};--:--;{flow}" for day, flow in flows.items()]),
        "".join(f"01022500 {day.replace('-', ' ')} {flow} A\n" for day, flow in flows.items()),
    ):
        assert values(channel(read(text)))["2020-03-02"] == 0
    assert "2020-03-02" not in values(channel(read(text, missing=[word])))
    assert "2020-03-02" not in values(channel(read(hydroportail("TU", flows.items()).replace("m³/s", "m"))))

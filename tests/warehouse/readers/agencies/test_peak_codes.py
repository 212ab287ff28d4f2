"""Bounds, marks and thresholds, as PeakFQ's rules for its input have them."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from oued.warehouse.readers.model import Threshold
from support.agency_files import channel, rdb, values

CODES = {
    "": (None, None, None),
    "2,5,9,Bd": (None, None, None),
    "3": (None, None, "dam_failure"),
    "3,6,8": (500, None, "dam_failure"),
    "4,Bm": (None, 500, None),
    "4,8": (0, None, None),
    "6": (None, None, "regulated"),
    "2,C": (None, None, "regulated"),
    "8": (500, None, None),
    "O": (None, None, "opportunistic"),
}
GAUGED = [f"Q {year} {100 + year % 10}" for year in range(1990, 2000)]


def bounds(found):
    return found.maxima[0].rows.select("lower", "upper", "mark").rows()


def spc(*lines):
    return "\n".join(["# Station 01000001", "SKEWOPT STATION", *lines, *GAUGED, ""])


def before_1990(found):
    rows = found.maxima[0].rows.sort("water_year")
    return [
        row for row in rows.select("water_year", "lower", "upper", "is_historical").rows() if row[0] < 1990
    ]


def test_rdb_and_watstore_give_the_same_bounds_and_marks(read):
    rows = [f"{year}-04-15||500|{codes}" for year, codes in enumerate(CODES, 1950)]
    cards = [
        f"3{'01000001':<15}{year}0415    500{codes.replace(',', '')}"
        for year, codes in enumerate(CODES, 1950)
    ]
    assert bounds(read(rdb("peak_dt|peak_tm|peak_va|peak_cd", rows))) == list(CODES.values())
    assert bounds(read("\n".join(cards))) == list(CODES.values())


def test_a_peak_under_zero_is_zero(read):
    assert bounds(read(rdb("peak_dt|peak_tm|peak_va|peak_cd", ["1950-04-15||0|4"]))) == [(None, None, None)]


def test_peakfqsa_intervals_and_letters(read):
    lines = ["QINT 1980 400 900", "QINT 1981 500 1.d99", "QINT 1982 0 50", "Q 1983 500 D", "Q 1984 500 K"]
    found = read(spc(*lines, "Q 1985 500 high water"))
    assert bounds(found)[:6] == [
        (400, 900, None),
        (500, None, None),
        (None, 50, None),
        (None, None, "dam_failure"),
        (None, None, "regulated"),
        (None, None, None),
    ]
    assert found.maxima[0].rows["flag"][0] == "It lay between 400 and 900: this is their geometric mean."
    assert not found.maxima[0].rows["is_historical"].any()


def test_a_crest_gauge_s_years_are_gauged_whether_listed_or_not(read):
    found = read(spc("THRESHOLD 1987 1999 90 1e20", "QINT 1988 0 90"))
    assert before_1990(found) == [(year, None, 90, False) for year in (1987, 1988, 1989)]
    assert not found.maxima[0].rows["is_historical"].any()


def test_years_under_a_great_flood_are_no_peaks(read):
    found = read(spc("THRESHOLD 1900 1909 900 1e20", "Q 1901 950", "QINT 1902 0 900", "QINT 1909 0 700"))
    assert before_1990(found) == [(1901, None, None, True)]
    assert found.maxima[0].thresholds == (Threshold(1900, 1908, 900), Threshold(1909, 1909, 700))


@pytest.mark.parametrize(
    "unknown", ["THRESHOLD 1905 1905 1.d99 1.d99", "QINT 1905 0 inf", "Q 1905 -8888", "QINT 1905 990 950"]
)
def test_an_unknown_year_did_not_stay_under_the_threshold(read, unknown):
    found = read(spc("THRESHOLD 1900 1909 900 1e20", unknown))
    assert found.maxima[0].thresholds == (Threshold(1900, 1904, 900), Threshold(1906, 1909, 900))


def test_lines_that_do_not_count_are_set_aside_with_their_reason(read):
    found = read(spc("QINT 1990 100 1e20", "THRESHOLD 1991 1991 1e20 1e20", "THRESHOLD 1950 1940 5 1e20"))
    assert found.rejected.select("line", "reason").rows() == [
        (5, "not a peak or a threshold"),
        (6, "an interval takes its place"),
        (7, "the infinite threshold of its year leaves it out"),
    ]


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(st.integers(1900, 1920), st.integers(0, 9), st.sampled_from([0, 500, 900, 1e99])),
        max_size=5,
    )
)
def test_a_year_s_last_threshold_holds(read, spans):
    found = read(spc(*(f"THRESHOLD {first} {first + more} {low} 1e99" for first, more, low in spans)))
    last = {year: low for first, more, low in spans for year in range(first, first + more + 1)}
    assert [
        (year, span.value)
        for span in found.maxima[0].thresholds
        for year in range(span.first_year, span.last_year + 1)
    ] == sorted((year, low) for year, low in last.items() if low in (500, 900))


def test_zero_flow_words_are_a_flow_of_zero_but_no_stage(read):
    cells = ["ZFl|P", "Dry|P", "|P:ZFl", "-999999|P Dry", "Ice|P", "|P", "3.5|A"]
    rows = [f"2020-07-0{day}|{cell}|{cell}" for day, cell in enumerate(cells, 1)]
    text = rdb("datetime|1_00060_00003|1_00060_00003_cd|2_00065_00003|2_00065_00003_cd", rows)
    found = read(text)
    assert list(values(channel(found, "flow")).values()) == [0, 0, 0, 0, 3.5]
    assert list(values(channel(found, "stage")).values()) == [3.5]
    assert list(values(channel(read(text, missing=["Dry"]), "flow")).values()) == [0, 0, 0, 3.5]

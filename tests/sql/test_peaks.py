"""Independent peaks, the r largest, seuils and exceedances."""

import pytest

from support.warehouses import dated, flow, rain

ONE_DAY = "[series]\nrain_durations_min = [1440]\n"


def years_with(*peaks_by_year, base=0):
    """Years of 365 days from 2001, with one peak every 30 days."""
    values = []
    for peaks in peaks_by_year:
        year = [base] * 365
        year[15 : 15 + 30 * len(peaks) : 30] = peaks
        values += year
    return dated(values)


RAIN = rain(years_with([10, 50, 30, 5], [20, 8, 12], [40, 35, 25, 21]))


def test_the_largest_of_a_year_come_from_distinct_storms(query):
    record = rain(dated([0, 30, 29, 0, 0, 10, 0, 0, 4]))
    assert query("select rank, value from series.largest", record, settings=ONE_DAY) == [(1, 30), (2, 10)]


def test_two_storms_within_one_window_make_one_peak(query):
    record = rain(dated([0, 30, 0, 20, *[0] * 10, 5, 0, 0, 0]))
    found = query("select value from series.peaks", record, settings="[series]\nrain_durations_min = [4320]")
    assert found == [(50,), (5,)]


@pytest.mark.parametrize(
    ("settings", "seuil", "exceedances"),
    [
        ("", ("smallest_annual_maximum", 20), [50, 30, 20, 40, 35, 25, 21]),
        ('[seuils]\nmethod = "count_per_year"\ncount_per_year = 1', ("count_per_year", 35), [50, 40, 35]),
        ('[seuils]\nfixed = [{variable = "rain", value = 28}]', ("fixed", 28), [50, 30, 40, 35]),
        (
            '[seuils]\nfixed = [{variable = "rain", value = 28, station = "b"}]',
            ("smallest_annual_maximum", 20),
            [50, 30, 20, 40, 35, 25, 21],
        ),
    ],
)
def test_each_way_of_setting_a_seuil(query, settings, seuil, exceedances):
    found = query(
        "select method, value, events_per_year from series.seuils", RAIN, settings=ONE_DAY + settings
    )
    assert found == [(*seuil, pytest.approx(len(exceedances) / 3))]
    found = query("select value, excess from series.exceedances", RAIN, settings=ONE_DAY + settings)
    assert found == [(value, value - seuil[1]) for value in exceedances]


def test_an_incomplete_year_sets_no_seuil_and_adds_no_exceedance(query):
    text = years_with([10, 50], [20, 30]) + "2003-01-01 00:00,0\n2003-01-02 00:00,2\n2003-01-03 00:00,99\n"
    assert query("select value, years, exceedances from series.seuils", rain(text), settings=ONE_DAY) == [
        (30, 2, 2)
    ]


def test_floods_are_independent_when_far_apart_and_the_river_has_fallen(query):
    close = [1, 50, 5, 40, *[1] * 10]
    still_high = [100, *[80] * 10, 90, *[1] * 10]
    fallen = [70, *[10] * 10, 60, *[1] * 10]
    assert query("select value from series.peaks", flow(dated(close + still_high + fallen))) == [
        (50,),
        (100,),
        (70,),
        (60,),
    ]

from datetime import date, datetime, timedelta

import pytest

from support.typed_tables import WORKBOOKS, maxima_of, notes_of, only_values, text_of, values_of

ENGLISH = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
# Values that spell their own dates make no plausible rain.
RAIN = {"variable": "rain", "unit": "mm", "insist": True}
MONTHS = ENGLISH.split()
FROM_SEPTEMBER = MONTHS[8:] + MONTHS[:8]


def monthly(first, count):
    """Each value spells its own month, so that a shifted one shows."""
    starts = [
        datetime(first.year + (first.month - 1 + at) // 12, (first.month - 1 + at) % 12 + 1, 1)
        for at in range(count)
    ]
    return {start: start.year - 1900 + start.month / 100 for start in starts}


def daily(first, last):
    days = [first + timedelta(at) for at in range((last - first).days + 1)]
    return {day: round(day.year % 10 * 31 + day.day + day.month / 100, 2) for day in days}


def year_rows(values, labels):
    numbers = list(values.values())
    return [[label, *numbers[12 * at : 12 * at + 12]] for at, label in enumerate(labels)]


def day_rows(values, year, filler=None, first_month=1):
    def cell(month, day):
        try:
            return values[datetime(year - (1 < first_month <= month), month, day)]
        except ValueError:
            return filler

    months = [(first_month - 1 + at) % 12 + 1 for at in range(12)]
    return [[day, *(cell(month, day) for month in months)] for day in range(1, 32)]


TWO_YEARS = daily(datetime(1971, 1, 1), datetime(1972, 12, 31))


@pytest.mark.parametrize("corner", ["Année", "YEAR", None, "Années \\ Mois", "Date"])
@pytest.mark.parametrize(
    "months",
    [
        ENGLISH,
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        "Janv. Févr. Mars Avr. Mai Juin Juil. Août Sept. Oct. Nov. Déc.",
        "JAN FEV MAR AVR MAI JUI JUI AOU SEP OCT NOV DEC",
        "J F M A M J J A S O N D",
        "I II III IV V VI VII VIII IX X XI XII",
    ],
)
def test_year_by_month_with_titles_and_totals(read, corner, months):
    truth = monthly(date(1971, 1, 1), 36)
    rows = [[*row, 999] for row in year_rows(truth, [1971, 1972, 1973])]
    titles = [["Pluies mensuelles (mm)"], ["Station : Batna"], []]
    found = read([*titles, [corner, *months.split(), "Total"], *rows, [], ["Moyenne", *range(13)]])
    assert values_of(found) == {("Batna", "rain"): truth}
    assert found.rejected.is_empty()


def test_months_may_be_numbers_or_in_any_order(read):
    truth = monthly(date(1971, 1, 1), 24)
    rows = year_rows(truth, [1971, 1972])
    assert only_values(read([["year", *range(1, 13)], *rows], **RAIN)) == truth
    assert only_values(read([row[::-1] for row in [["year", *MONTHS], *rows]], **RAIN)) == truth


@pytest.mark.parametrize("header", ["Année", None])
@pytest.mark.parametrize(
    "labels", [("1971/72", "1972/73"), ("71-72", "72-73"), ("1971-1972", "1972 - 1973"), (1972, 1973)]
)
def test_years_from_september(read, header, labels):
    truth = monthly(date(1971, 9, 1), 24)
    found = read([[header, *FROM_SEPTEMBER], *year_rows(truth, labels)], **RAIN)
    assert only_values(found) == truth
    assert ("--year-named-by start" in notes_of(found)) == (labels[0] == 1972)


def test_a_lone_year_may_be_named_by_its_start(read):
    truth = monthly(date(1999, 9, 1), 24)
    for labels in ([1999, 2000], ["1999/00", "2000/01"]):
        table = [["Year", *FROM_SEPTEMBER], *year_rows(truth, labels)]
        assert only_values(read(table, year_named_by="start", **RAIN)) == truth


def test_a_station_column_may_be_merged_cells(read):
    truth = monthly(date(1971, 1, 1), 24)
    rows = [
        [None if at else station, *row]
        for station in ("070316", "Sétif")
        for at, row in enumerate(year_rows(truth, [1971, 1972]))
    ]
    found = read([["Station", "Année", *MONTHS], *rows], **RAIN)
    assert values_of(found) == {("070316", "rain"): truth, ("Sétif", "rain"): truth}


@pytest.mark.parametrize("filler", [None, "-", 0, -999, "x", "///"])
@pytest.mark.parametrize(
    "style", ["title", "bare title", "corner", "one header", "column", "merged column", "split title"]
)
def test_day_by_month(read, style, filler):
    table = []
    for year in (1971, 1972):
        rows, header = day_rows(TWO_YEARS, year, filler), ["Jour", *MONTHS]
        if "column" in style:
            table += [["Année", *header]] * (year == 1971)
            table += [[year if style == "column" or row[0] == 1 else None, *row] for row in rows]
        else:
            table += {
                "title": [["Altitude : 1850 m"], [f"Pluies journalières - Année {year}"], header],
                "bare title": [[], [year], header],
                "split title": [["Année", year], header],
                "corner": [[year, *MONTHS]],
                "one header": [header] * (year == 1971) + [[year]],
            }[style]
            table += [*rows, ["Total", *range(12)], ["Max", *range(12)]]
    found = read(table, **RAIN)
    assert only_values(found) == TWO_YEARS
    assert found.rejected.is_empty()


def test_day_by_month_from_september(read):
    truth = daily(datetime(1971, 9, 1), datetime(1972, 8, 31))
    table = [["Année : 1971/72"], ["Jour", *FROM_SEPTEMBER], *day_rows(truth, 1972, first_month=9)]
    assert only_values(read(table, **RAIN)) == truth


def test_rain_on_30_february_is_set_aside(read):
    rows = day_rows(TWO_YEARS, 1971)
    rows[29][2] = 12.5
    found = read([[1971], ["Day", *MONTHS], *rows], **RAIN)
    assert found.rejected.select("line", "text").rows() == [(32, "1971-2-30: 12.5")]
    assert len(only_values(found)) == 365


@pytest.mark.parametrize("corner", ["Jour", None])
def test_short_months_do_not_shift_between_blanks(read, corner):
    table = []
    for year in (1971, 1972):
        table += [[f"Station : Batna   Année : {year}"], [corner, *MONTHS], *day_rows(TWO_YEARS, year)]
    assert values_of(read(text_of(table, "   "), **RAIN)) == {("Batna", "rain"): TWO_YEARS}


def test_a_hole_between_blanks_sets_its_row_aside(read):
    rows = year_rows(monthly(date(1971, 1, 1), 36), [1971, 1972, 1973])
    rows[1][4] = None
    found = read(text_of([["year", *MONTHS], *rows], "  "), **RAIN)
    assert {start.year for start in only_values(found)} == {1971, 1973}
    assert found.rejected["line"].to_list() == [3]


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_sheet_a_year(read, kind):
    sheets = {str(year): [["Jour", *MONTHS], *day_rows(TWO_YEARS, year)] for year in (1972, 1971)}
    assert values_of(read(WORKBOOKS[kind](sheets), **RAIN)) == {("gauge", "rain"): TWO_YEARS}


def test_blocks_keep_their_own_station_and_variable(read):
    truth = monthly(date(1971, 1, 1), 12)
    block = [["Year", *MONTHS], *year_rows(truth, [1971])]
    table = [["Station: A"], ["Rainfall in mm"], *block, ["Station: B"], *block, ["Discharge (l/s)"], *block]
    found = read(table)
    assert values_of(found) == {("A", "rain"): truth, ("B", "rain"): truth, ("B", "flow"): truth}
    assert [channel.unit.name for channel in found.channels] == ["mm", "mm", "l/s"]


def test_days_hours_or_years_across(read):
    by_month = [
        [year, month, *(row[month] for row in day_rows(TWO_YEARS, year))]
        for year in (1971, 1972)
        for month in range(1, 13)
    ]
    assert only_values(read([["year", "month", *range(1, 32)], *by_month], **RAIN)) == TWO_YEARS
    truth = monthly(date(1971, 1, 1), 24)
    by_year = zip(["Mois", *MONTHS], *year_rows(truth, [1971, 1972]), strict=True)
    assert only_values(read(list(by_year), **RAIN)) == truth
    hourly = {datetime(2001, 3, 14) + timedelta(hours=at): at % 24 + 1 for at in range(48)}
    days = [[f"{day}/03/2001", *range(1, 25)] for day in (14, 15)]
    for hours in (range(24), range(1, 25), [f"{hour:02}:00" for hour in range(24)]):
        assert only_values(read([["date", *hours], *days], **RAIN)) == hourly


def test_empty_days_are_missing_unless_declared_dry(read):
    rows = [[day, *([4.5] * 12 if day in (3, 9) else [None] * 12)] for day in range(1, 32)]
    table = [[1971], ["Jour", *MONTHS], *rows]
    found = read(table, **RAIN)
    assert len(only_values(found)) == 24
    assert "--wet-only" in notes_of(found)
    assert len(only_values(read(table, wet_only=True, **RAIN))) == 365


def test_monthly_maxima_are_not_taken_for_totals(read):
    table = [["Pluies journalières maximales (mm)"], ["Année", *MONTHS], [1971, *range(1, 13)]]
    found = read(table)
    assert not found.channels
    assert maxima_of(found)["gauge", "rain", 1440][datetime(1971, 12, 1)] == 12


def test_what_cannot_be_dated_is_refused(refusal):
    block = [["Jour", *MONTHS], *day_rows(TWO_YEARS, 1971)]
    assert "which year" in refusal(block, **RAIN)
    assert "line 35: the days start again" in refusal([[1971], *block, *block], **RAIN)
    assert "spans two years" in refusal([["Year", *MONTHS], ["1971/72", *range(12)]], **RAIN)


def test_stations_under_an_unknown_header_are_not_merged(read):
    found = read(
        [["Ville", "Année", *MONTHS], ["Oran", 1971, *range(12)], ["Alger", 1972, *range(12)]], **RAIN
    )
    assert [station for station, _ in values_of(found)] == ["Oran", "Alger"]


def test_other_years_in_the_titles_do_not_date_the_table(read, refusal):
    block = [["Jour", *MONTHS], *day_rows(TWO_YEARS, 1971)]
    for titles in (["Année 1971", "Record de 1969"], ["Relevés de 1971", "Année de mise en service : 1950"]):
        assert min(only_values(read([*([title] for title in titles), *block], **RAIN))).year == 1971
    assert "which year" in refusal([["Relevés de 1971"], ["Record de 1969"], *block], **RAIN)


def test_months_that_carry_their_year(read):
    truth = daily(datetime(1971, 9, 1), datetime(1972, 8, 31))
    header = [f"{month} {1971 + (at > 3)}" for at, month in enumerate(FROM_SEPTEMBER)]
    assert only_values(read([["Day", *header], *day_rows(truth, 1972, first_month=9)], **RAIN)) == truth

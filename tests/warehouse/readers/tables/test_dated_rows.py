from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from support.typed_tables import notes_of, only_values, values_of

RAIN = {"variable": "rain", "unit": "mm"}
DAYS = {datetime(2001, 3, 11) + timedelta(at): value for at, value in enumerate([0, 12.5, 0.2, 0, 31])}
ROWS = [[f"{day:%Y-%m-%d}", value] for day, value in DAYS.items()]


@pytest.mark.parametrize(
    ("header", "variable", "unit"),
    [
        ("PLUIE (MM)", "rain", "mm"),
        ("Precipitation [inches]", "rain", "in"),
        ("pluie en dixièmes de mm", "rain", "0.1mm"),
        ("Rain (tenths of mm)", "rain", "0.1mm"),
        ("Débit （l/s）", "flow", "l/s"),
        ("Qls", "flow", "l/s"),
        ("Discharge, ft³/s", "flow", "ft3/s"),
        ("value_m3s", "flow", "m3/s"),
        ("Flow ML/day", "flow", "ML/day"),
        ("Apports (Mm³)", "flow", "hm3"),
        ("flow (acre-feet)", "flow", "acre-ft"),
        ("Max temp °F", "temperature_max", "degF"),
        ("T (°C)", "temperature", "degC"),
    ],
)
def test_headers_give_variable_and_unit(read, header, variable, unit):
    (channel,) = read([["Date", header], *ROWS]).channels
    assert (channel.variable, channel.unit.name) == (variable, unit)


@pytest.mark.parametrize("header", ["rain", "Flow 1000 m3", "Apports en milliers de m3", "Q (1000 l/s)"])
def test_no_unit_or_a_scaled_one_is_asked_for(refusal, header):
    assert "--unit" in refusal([["date", header], *ROWS])


@pytest.mark.parametrize(
    ("titles", "station"),
    [
        (["Daily rainfall in mm"], "gauge"),
        (["Station de Batna - Pluies en mm"], "Batna"),
        (
            ["Code station;070316", "Nom station;Batna", "Altitude;1040", "Variable;Pluie", "Unité;mm"],
            "070316",
        ),
        (["# Station: Cote Rouge", "# Rain (mm)", "# Date: 2024-01-31"], "Cote Rouge"),
        (["Station report", "From;2001-03-11", "To;2001-03-15", "Rain (mm)", ""], "gauge"),
    ],
)
def test_titles_give_station_variable_and_unit(read, titles, station):
    found = read([*([title] for title in titles), ["date", "value"], *ROWS, ["Total", 43.7]])
    assert values_of(found) == {(station, "rain"): DAYS}
    assert found.channels[0].unit.name == "mm"
    assert found.rejected.is_empty()


def test_totals_and_row_numbers_are_not_stations(read):
    rows = [[at, day, value, value, 2 * value] for at, (day, value) in enumerate(ROWS)]
    found = read([["", "date", "01684", "B (mm)", "Total"], *rows], **RAIN)
    assert values_of(found) == {("01684", "rain"): DAYS, ("B", "rain"): DAYS}
    assert "Total" in notes_of(found)


def test_stations_under_a_merged_header(read):
    found = read([["Date", "Pluie (mm)", None], [None, "A", "B"], *([*row, row[1]] for row in ROWS)])
    assert values_of(found) == {("A", "rain"): DAYS, ("B", "rain"): DAYS}


def test_stations_in_a_column_of_any_name_or_in_blocks(read):
    truth = {("A", "rain"): DAYS, ("B", "rain"): DAYS}
    assert (
        values_of(read([["ville", "date", "rr"], *([name, *row] for name in "AB" for row in ROWS)], **RAIN))
        == truth
    )
    block = [["date", "rain"], *ROWS]
    assert values_of(read([["Station: A"], *block, [], ["Station: B"], *block], **RAIN)) == truth


def test_a_second_table_is_never_read_under_the_first_header(read, refusal):
    assert "line 7: another table" in refusal(
        [["date", "rain (mm)"], *ROWS, ["date", "rain (in)"], ["2001-03-16", 1]]
    )
    side_by_side = [["date", "A", "date", "B"], *([*row, row[0].replace("2001", "2002"), 7] for row in ROWS)]
    assert "--column" in refusal(side_by_side, **RAIN)
    assert {day.year for day in only_values(read(side_by_side, column="B", **RAIN))} == {2002}


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("Year;Month;Day;Hour;Min", "%Y;%m;%d;%H;%M"),
        ("YYYY;MM;DD;HH;MM", "%Y;%m;%d;%H;%M"),
        ("an;mois;jour;heure", "%y;%b;%d;%Hh%M"),
        ("year;doy;hhmm", "%Y;%j;%H%M"),
        ("Date;Time", "%m/%d/%Y;%I:%M %p"),
        ("date", "%Y%m%d%H%M"),
    ],
)
def test_stamps_in_parts(read, header, spell):
    truth = {datetime(2001, 3, 14) + timedelta(minutes=30 * at): at % 3 + 1 for at in range(100)}
    assert (
        only_values(
            read([[header, "P"], *([f"{stamp:{spell}}", value] for stamp, value in truth.items())], **RAIN)
        )
        == truth
    )


def test_a_date_written_once_a_day(read):
    truth = {datetime(2001, 3, 14) + timedelta(hours=at): at % 3 + 1 for at in range(48)}
    rows = [
        [None if stamp.hour else f"{stamp:%d/%m/%Y}", f"{stamp:%H:%M}", value]
        for stamp, value in truth.items()
    ]
    assert only_values(read([["Date", "Heure", "Pluie"], *rows], **RAIN)) == truth


def test_24_00(read):
    hourly = "time,rain\n2001-03-14 22:00,1\n2001-03-14 23:00,2\n2001-03-14 24:00,3\n2001-03-15 01:00,4\n"
    assert only_values(read(hourly, stamp="end", **RAIN))[datetime(2001, 3, 14, 23)] == 3
    assert (
        only_values(read([["date", "rain"], *([f"{day} 24:00", value] for day, value in ROWS)], **RAIN))
        == DAYS
    )


def test_ambiguous_dates_and_numbers_name_their_option(read, refusal):
    dates = "date,rain\n03/04/2001,1\n04/04/2001,2\n05/04/2001,3\n"
    assert "line 2" in refusal(dates, **RAIN)
    assert "--date-order dmy" in refusal(dates, **RAIN)
    assert min(only_values(read(dates, date_order="dmy", **RAIN))) == datetime(2001, 4, 3)
    numbers = "date;Q (l/s)\n2001-03-01;1,234\n2001-03-02;987\n"
    assert "--decimal" in refusal(numbers)
    assert max(only_values(read(numbers, decimal=".")).values()) == 1234


def test_dates_that_a_spreadsheet_swapped_are_refused(refusal):
    days = [datetime(2001, 1, 1) + timedelta(at) for at in range(365)]
    rows = [[f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%d/%m/%Y}", day.day % 2] for day in days]
    assert "swapped" in refusal([["date", "rain"], *rows], **RAIN)


def test_words_codes_and_slips(read):
    cells = ["1.5", "Tr", "NA", "-999", "lacune", "2,5", "1,234", "about 3", "inf", "888", "0.4", "0", "7.1"]
    rows = [[f"2001-03-{day:02}", cell] for day, cell in enumerate(cells, start=1)]
    found = read([["date", "rain"], ["2OO1-O2-28", 9], *rows], missing=["888"], **RAIN)
    assert {day.day: value for day, value in only_values(found).items()} == {
        1: 1.5,
        2: 0,
        6: 2.5,
        11: 0.4,
        12: 0,
        13: 7.1,
    }
    assert found.rejected.select("line", "text").rows() == [
        (2, "2OO1-O2-28;9"),
        (9, "1,234"),
        (10, "about 3"),
        (11, "inf"),
    ]


def test_line_breaks_in_quotes_keep_the_line_numbers(read):
    found = read(
        'date,"Rain\n(mm)",note\n2001-03-01,1,"gauge\nemptied"\n2001-03-02,oops,\n2001-03-03,3,\n2001-03-04,0,\n'
    )
    assert list(only_values(found).values()) == [1, 3, 0]
    assert found.rejected["line"].to_list() == [5]


def test_stray_quotes_swallow_no_row(read):
    found = read('date,rain,note\n2001-03-01,1,"wet\n2001-03-02,2,\n2001-03-03,0,"\n', **RAIN)
    assert list(only_values(found).values()) == [1, 2, 0]


def test_a_running_total_is_not_rain(refusal):
    rows = [[datetime(2001, 3, 1) + timedelta(hours=at), at // 4 * 0.5] for at in range(100)]
    assert "running total" in refusal([["time", "rain"], *rows], **RAIN)


@pytest.mark.parametrize("spell", ["%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%M:%S%z"])
def test_summer_time_is_taken_out(read, spell):
    winter = ZoneInfo("Etc/GMT-1")
    truth = {datetime(2021, 3, 20) + timedelta(hours=at): (at % 7 + 1) / 8 for at in range(24 * 230)}
    rows = [
        [f"{stamp.replace(tzinfo=winter).astimezone(ZoneInfo('Europe/Paris')):{spell}}", value]
        for stamp, value in truth.items()
    ]
    found = read([["time", "rain"], *rows], timezone=None if "%z" in spell else "Europe/Paris", **RAIN)
    assert only_values(found) == truth
    assert found.channels[0].utc_offset_min == 60
    assert ("summer time" in notes_of(read([["time", "rain"], *rows], **RAIN))) == ("%z" not in spell)


def test_hours_from_1_to_24_and_intervals(read):
    truth = {datetime(2001, 3, 14, hour): hour % 3 + 1 for hour in range(24)}
    for spell in (lambda hour: hour + 1, lambda hour: f"{hour:02}:00-{hour + 1:02}:00"):
        rows = [["2001-03-14", spell(stamp.hour), value] for stamp, value in truth.items()]
        assert only_values(read([["date", "hour", "rain"], *rows], **RAIN)) == truth


def test_days_that_never_pass_the_12th_are_read_only_in_a_monthly_record(read, refusal):
    days = [[f"{day:02}/{month:02}/2001", day % 2] for month in (1, 2, 3) for day in range(1, 13)]
    assert "--date-order" in refusal([["date", "rain"], *days], **RAIN)
    months = [[f"{month:02}/01/{year}", month % 2] for year in (2001, 2002) for month in range(1, 13)]
    assert max(only_values(read([["date", "rain"], *months], **RAIN))) == datetime(2002, 12, 1)


def test_commas_for_both_cells_and_decimals_are_refused(refusal):
    text = "date,rain\n" + "".join(f"{day},{value:g}\n".replace(".", ",") for day, value in ROWS)
    assert "line 3: rows have more cells" in refusal(text, **RAIN)


@pytest.mark.parametrize("corner", ["Station", "Date"])
def test_stations_described_above_their_columns(read, corner):
    head = [[corner, "Alger", "Cote Rouge", "Oran"], ["Lat", 36.7, 35.1, 35.6], ["Alt (m)", 25, 410, 90]]
    found = read([*head, *([day, *[value] * 3] for day, value in ROWS)], **RAIN)
    assert values_of(found) == {(name, "rain"): DAYS for name in head[0][1:]}
    assert found.rejected.is_empty()


@pytest.mark.parametrize(
    "rows",
    [
        [["month", "rain"], ["2001-01", 5], ["2001-02", 7]],
        [["year", "month", "rain"], [2001, 1, 5], [2001, 2, 7]],
        [["month end", "rain"], ["2001-01-31", 5], ["2001-02-28", 7]],
        [["date", "rain"], ["2001-02-01", 5], ["2001-03-01", 7]],
    ],
)
def test_stamp_end_moves_a_date_but_not_the_name_of_a_month(read, rows):
    assert only_values(read(rows, stamp="end", **RAIN)) == {datetime(2001, 1, 1): 5, datetime(2001, 2, 1): 7}


def test_stamp_end_does_not_move_the_name_of_a_year(read):
    found = read([["year", "rain"], [2001, 500], [2002, 700]], step="year", stamp="end", **RAIN)
    assert only_values(found) == {datetime(2001, 1, 1): 500, datetime(2002, 1, 1): 700}


def test_last_minute_of_an_hour_ends_that_hour(read):
    rows = [[f"2001-03-14 {hour}:59", hour] for hour in (10, 11, 12)]
    assert only_values(read(rows, stamp="end", **RAIN)) == {datetime(2001, 3, 14, h): h for h in (10, 11, 12)}


def test_local_midnights_written_in_utc_keep_their_local_date(read):
    rows = [["2001-03-23T23:00Z", 1], ["2001-03-24T23:00Z", 2], ["2001-03-25T22:00Z", 3]]
    local = read(rows, timezone="Europe/Paris", **RAIN)
    assert only_values(local) == {datetime(2001, 3, 23 + at): at for at in (1, 2, 3)}
    assert "no effect" not in notes_of(local)
    assert "give --timezone" in notes_of(read(rows, **RAIN))


def test_rows_seconds_apart_are_not_taken_for_repeats(read, refusal):
    rows = [[f"{datetime(2001, 3, 14) + timedelta(seconds=30 * at)}", 0.1 * (at > 5)] for at in range(12)]
    assert "under a minute" in refusal(rows, **RAIN)
    assert sum(only_values(read(rows, wet_only=True, **RAIN)).values()) == pytest.approx(0.6)


def test_date_and_time_have_a_header_each_between_blanks(read):
    text = "DATE HEURE PLUIE\n14/03/2001 10:00 1.5\n14/03/2001 11:00 2\n"
    assert only_values(read(text, **RAIN)) == {datetime(2001, 3, 14, 10): 1.5, datetime(2001, 3, 14, 11): 2}


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ({}, ["P_mm", "Q_m3s"]),
        ({"variable": "flow", "unit": "m3/s"}, ["Q_m3s"]),
        ({"variable": "flow", "unit": "mm"}, ["Q_mm"]),
    ],
)
def test_flow_given_twice_is_read_in_the_unit_asked_for_or_as_a_rate(read, options, columns):
    found = read([["date", "P_mm", "Q_mm", "Q_m3s"], *([*row, 1.5, 9] for row in ROWS)], **options)
    assert [channel.column_name for channel in found.channels] == columns


MANY_DAYS = {datetime(2001, 3, 1) + timedelta(at): at + 1.125 for at in range(40)}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{0.year} {0.month} {0.day} {1}"),
        ("J;M;A;Pluie\n", "{0.day};{0.month};{0.year};{3}"),
        ("date,rain\n", "{0:%d%b%Y},{1}"),
        ("date,rain\n", "{0:%d%b%Y:%H:%M:%S},{1}"),
        ("timestamp,rain\n", "{2},{1}"),
        ("date;rain\n", "{0:%F};{3}"),
    ],
)
def test_other_spellings_of_days_and_of_three_decimals(read, header, row):
    lines = [
        row.format(
            day, value, int(day.replace(tzinfo=ZoneInfo("UTC")).timestamp()), f"{value}".replace(".", ",")
        )
        for day, value in MANY_DAYS.items()
    ]
    assert only_values(read(header + "\n".join(lines), **RAIN)) == MANY_DAYS


@pytest.mark.parametrize("spelling", ["%y%m%d%H%M", "%d%m%Y%H", "%m%d%Y%H"])
def test_ten_digits_in_another_order_are_not_unix_seconds(refusal, spelling):
    hours = [datetime(2011, 3, 14) + timedelta(hours=at) for at in range(200)]
    assert refusal([["date", "rain"], *([f"{hour:{spelling}}", 1] for hour in hours)], **RAIN)


def test_t_min_and_t_max_in_two_words(read):
    found = read([["date", "T min", "T max"], *([*row, 40] for row in ROWS)], unit="degC")
    assert [channel.variable for channel in found.channels] == ["temperature_min", "temperature_max"]


def test_peaks_may_be_asked_for_as_flow(read):
    found = read([["year", "Q_peak_cfs"], [2001, 50], [2002, 70]], variable="flow")
    assert found.maxima[0].variable == "peak_flow"

"""Tables that could be misread without a word. Each is read rightly, set aside in sight, or refused."""

import io
import os
import re
import zipfile
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.tables.grids.damage import damage_refused
from oued.warehouse.readers.tables.value_columns import read_columns
from support.typed_tables import maxima_of, notes_of, only_values, values_of, xlsx_of

RAIN = {"variable": "rain", "unit": "mm"}
DEPTHS = [0, 12.5, 0, 0.2, 31.4, 0, 7.7, 3.1]
DAYS = {datetime(2001, 3, 2) + timedelta(at): DEPTHS[at % 8] for at in range(40)}
ROWS = [[f"{day:%F}", value] for day, value in DAYS.items()]
HOURS = {datetime(2001, 3, 14) + timedelta(hours=at): at % 5 + 1 for at in range(72)}
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
TWELVE = [40, 31, 55, 20, 18, 9, 2, 4, 30, 44, 61, 52]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,rain,flag", "{},{:g}"),
        ("date,rain,flag", "{},{:g},"),
        ("date,rain,flag", "{},{:.1f}"),
        ("date,rain,observer", "{},{:g}"),
        ("date,A,B", "{},{:g},"),
        ("date,A,B,C", "{},0,{:g},"),
    ],
)
def test_decimal_commas_that_fill_an_empty_cell_are_refused(refusal, write, header, row):
    text = "\n".join([header, *(row.format(*pair) for pair in ROWS), ""]).replace(".", ",")
    assert re.search(r"line \d: '\d+,\d+' may be one number .* --decimal", refusal(text, **RAIN))
    with pytest.raises(OuedError, match="may be one number"):
        read_columns(write(text), ["2"])


def test_one_decimal_comma_is_set_aside_unless_points_are_declared(read):
    text = "date,rain,flag\n2001-03-01,3,5\n" + "".join(f"{day},{int(value)},\n" for day, value in ROWS)
    found = read(text, **RAIN)
    assert (len(only_values(found)), found.rejected["line"].to_list()) == (len(DAYS), [2])
    assert only_values(read(text, decimal=".", **RAIN))[datetime(2001, 3, 1)] == 3


def test_a_whole_flood_with_a_code_is_kept_among_decimal_points(read):
    text = "date,rain,flag\n2001-03-01,142,1\n" + "".join(f"{day},{value:.1f},\n" for day, value in ROWS)
    assert only_values(read(text, **RAIN)) == {datetime(2001, 3, 1): 142} | DAYS


def test_a_decimal_comma_does_not_shift_the_months(read):
    rows = [["year", *MONTHS], [1971, *TWELVE], [1972, "3,5", *TWELVE[1:-1], ""]]
    found = read("".join(",".join(map(str, row)) + "\n" for row in rows), **RAIN)
    assert (list(only_values(found).values()), found.rejected["line"].to_list()) == (TWELVE, [3])


@pytest.mark.parametrize("flags", [["0"], ["", "1"], ["1", "9", "0"], ["", "E"]])
def test_true_flags_leave_whole_values_alone_and_are_noted(read, flags):
    lines = [f"{day},{value * 10:.0f},{flags[at % len(flags)]}\n" for at, (day, value) in enumerate(ROWS)]
    found = read("date,rain (0.1mm),flag\n" + "".join(lines))
    assert only_values(found) == pytest.approx({day: 10 * value for day, value in DAYS.items()})
    assert "What 'flag' says" in notes_of(found)


@pytest.mark.parametrize("name", ["Alt", "Long", "Hora", "Mon", "An", "Date Creek", "Site", "Nom", "Element"])
def test_a_station_named_like_a_role(read, name):
    found = read([["date", "Batna", name], *([*row, row[1]] for row in ROWS)], **RAIN)
    assert values_of(found) == {("Batna", "rain"): DAYS, (name, "rain"): DAYS}


def test_maxima_of_a_station_named_like_a_role(read):
    found = read([["year", "Batna", "Alt"], [1971, 30, 41], [1972, 35, 22]], duration="24h", **RAIN)
    assert maxima_of(found)["Alt", "rain", 1440] == {1971: 41, 1972: 22}


@pytest.mark.parametrize(
    ("header", "cell"), [("Alt", 250), ("Mon", 7), ("Soil temp (°C)", 9), ("Rain days", 1), ("tz", "EST")]
)
def test_a_column_that_serves_for_nothing_is_named(read, header, cell):
    found = read([["date", "rain (mm)", header], *([*row, cell] for row in ROWS)])
    assert only_values(found) == DAYS
    assert f"Not read: {header}." in notes_of(found)


@pytest.mark.parametrize("header", [[], [["Data", "Pioggia"]], [["date", "rain"]]])
@pytest.mark.parametrize("slip", ["2OO1-03-01", "2001-03-O1"])
def test_a_first_row_with_a_bad_date_is_not_a_title(read, header, slip):
    found = read([*header, [slip, 55], *ROWS], **RAIN)
    assert (only_values(found), found.rejected["line"].to_list()) == (DAYS, [len(header) + 1])


@pytest.mark.parametrize("slip", ["", "#N/A", "########", "2001-03", "mars 2001"])
@pytest.mark.parametrize("at", [0, 30])
def test_a_value_without_its_day_is_set_aside(read, slip, at):
    found = read([["date", "rain"], *ROWS[:at], [slip, 185], *ROWS[at:]], **RAIN)
    assert (only_values(found), found.rejected["line"].to_list()) == (DAYS, [at + 2])


def test_stations_as_spreadsheets_write_them(read):
    merged = [[name * (at == 0), *row] for name in ('="0703"', "#2") for at, row in enumerate(ROWS)]
    found = read([["station", "date", "rain"], *merged, ["# old", *ROWS[0]]], **RAIN)
    assert values_of(found) == {("0703", "rain"): DAYS, ("#2", "rain"): DAYS}
    assert "the first at line 82" in notes_of(found)


def test_rows_that_r_numbered_without_a_header(read):
    assert only_values(read([["date", "rain"], *([at, *row] for at, row in enumerate(ROWS))], **RAIN)) == DAYS


@pytest.mark.parametrize(
    "head",
    [
        [["date", "Rain (mm) x 10"]],
        [["Rain in mm"], ["date", "RR*10"]],
        [["Rain in mm"], ["date", "rain"], ["", "1/100 mm"]],
        [["Rainfall (mm)"], ["Values in tenths"], ["date", "value"]],
    ],
)
def test_a_factor_beside_the_unit_is_not_ignored(read, refusal, head):
    assert "--unit" in refusal([*head, *ROWS])
    assert read([*head, *ROWS], variable="rain", unit="0.1mm").channels[0].unit.name == "0.1mm"


def test_points_between_tabs_may_set_off_thousands(read, refusal):
    days = (date(2001, 1, 1) + timedelta(at) for at in range(400))
    text = "date\tQ (l/s)\n" + "".join(f"{day}\t{'1.234' if day.day % 2 else 987}\n" for day in days)
    assert "--decimal" in refusal(text)
    assert max(only_values(read(text, decimal=",")).values()) == 1234
    assert min(only_values(read(text + "2002-02-05\t0.125\n")).values()) == 0.125


def test_a_trace_is_rain_alone(read):
    rows = [
        [day, name, "<0.1" if value == 0 else value, unit]
        for name, unit in (("rain", "mm"), ("flow", "l/s"))
        for day, value in ROWS
    ]
    values = values_of(read([["date", "variable", "value", "unit"], *rows]))
    assert values["gauge", "rain"] == DAYS
    assert values["gauge", "flow"] == {day: value for day, value in DAYS.items() if value}


@pytest.mark.parametrize(("header", "options"), [("End time", {}), ("Time", {"stamp": "end"})])
def test_a_midnight_that_closes_its_day(read, header, options):
    rows = [[f"{hour:%F}", f"{hour + timedelta(hours=1):%R}", value] for hour, value in HOURS.items()]
    assert only_values(read([["Date", header, "rain"], *rows], **RAIN | options)) == HOURS


def test_a_day_pasted_twice_keeps_its_midnight(read):
    rows = [[f"{hour:%F %R}", value] for hour, value in HOURS.items()][:24]
    assert only_values(read([["time", "rain"], *rows, *rows], **RAIN)) == dict(list(HOURS.items())[:24])


def test_times_with_a_point(read, refusal):
    truth = {datetime(2001, 3, 14) + timedelta(minutes=30 * at): at % 5 + 1 for at in range(96)}
    rows = [
        ["Datum", "Zeit", "Niederschlagshöhe [mm]"],
        *([f"{at:%d.%m.%Y;%H.%M}", v] for at, v in truth.items()),
    ]
    assert only_values(read(rows)) == truth
    assert "line 3: '00.50'" in refusal([[row[0].replace(".30", ".50"), *row[1:]] for row in rows])


def test_the_time_of_a_maximum_is_not_the_stamp(read):
    rows = [[*row, f"{7 * at % 24}:{13 * at % 60:02}"] for at, row in enumerate(ROWS)]
    found = read([["date", "rain", "Heure du max"], *rows], **RAIN)
    assert only_values(found) == DAYS
    assert "Not read: Heure du max" in notes_of(found)


@pytest.mark.parametrize(
    ("zone", "offset_min"), [("TU", 0), ("UTC - 3", -180), ("GMT+5.5", 330), ("UTC+0545", 345)]
)
def test_zones_in_headers(read, zone, offset_min):
    found = read([[f"time ({zone})", "rain"], *HOURS.items()], **RAIN)
    assert found.channels[0].utc_offset_min == offset_min


def test_short_years_that_span_the_century_are_refused(refusal):
    first = date(date.today().year - 100, 12, 15)
    rows = [[f"{first + timedelta(at):%d/%m/%y}", at % 3] for at in range(40)]
    assert "four digits" in refusal([["date", "rain"], *rows], date_order="dmy", **RAIN)


def test_totals_of_longer_steps_do_not_pass_for_storms(read):
    months = [[f"2000-{month:02}-01", total] for month, total in enumerate(TWELVE, start=1)]
    found = read([["date", "rain"], *months, *ROWS], **RAIN)
    assert (only_values(found), found.rejected.height) == (DAYS, 12)
    days = [[datetime(2001, 3, day), 40 + day % 3] for day in range(1, 11)]
    found = read([["time", "rain"], *days, *HOURS.items()], wet_only=False, **RAIN)
    assert (only_values(found), found.rejected.height) == (HOURS, 10)


@pytest.mark.parametrize("stamp", ["start", "end"])
def test_an_hour_with_rain_off_the_grid_has_no_total(read, stamp):
    rows = sorted([*HOURS.items(), (datetime(2001, 3, 14, 5, 30), 9)])
    shift = timedelta(hours=stamp == "end")
    whole = {hour - shift: value for hour, value in HOURS.items()}
    del whole[datetime(2001, 3, 14, 5)]
    assert only_values(read([["time", "rain"], *rows], stamp=stamp, **RAIN)) == whole


@pytest.mark.parametrize(("step_min", "steps_a_block"), [(5, 4), (60, 24)])
def test_rain_in_even_blocks_is_no_running_total(read, step_min, steps_a_block):
    depths = np.repeat([1, 2, 4, 9, 5, 3, 2, 1], steps_a_block).tolist()
    rain = {datetime(2001, 3, 1) + timedelta(minutes=step_min * at): mm for at, mm in enumerate(depths)}
    assert only_values(read([["time", "rain"], *map(list, rain.items())], **RAIN)) == rain


def test_a_wet_climate_that_lists_no_dry_day_is_told_of_wet_only(read):
    rows = [[date(2001, 1, 1) + timedelta(at), 1 + at % 9] for at in range(200) if at % 7 not in (2, 5)]
    assert "give --wet-only" in notes_of(read([["date", "rain"], *rows], **RAIN))


def test_rain_since_midnight_is_a_running_total(refusal):
    hours = [datetime(2001, 3, 1) + timedelta(hours=at) for at in range(400)]
    rows = [["time", "rain"], *([hour, max(0, hour.hour - 14) // 3 * 1.5] for hour in hours)]
    assert "running total" in refusal(rows, **RAIN)


@pytest.mark.parametrize(
    "header",
    [
        "Anno Gen Feb Mar Apr Mag Giu Lug Ago Set Ott Nov Dic",
        "An Jan Fév Mar Avr Mai Jui Jlt Ut Sep Oct Nov Déc",
    ],
)
def test_months_that_are_foreign_or_misspelt(read, header):
    assert list(only_values(read([header.split(), [1971, *TWELVE]], **RAIN)).values()) == TWELVE


def test_no_row_or_column_of_a_year_by_month_table_vanishes(read):
    rows = [
        ["station", "year", *MONTHS, "Winter"],
        ["Max Creek", 1971, *TWELVE, 123],
        ["Max Creek", 1972, *["Tr"] * 12],
        ["Max Creek", 1973, *(f"{total}*" for total in TWELVE)],
        ["Mean", 1971, *TWELVE],
    ]
    found = read(rows, **RAIN)
    assert list(only_values(found).values()) == [*TWELVE, *[0] * 12]
    assert found.rejected["line"].to_list() == [4] * 12
    assert "Not read: Winter" in notes_of(found)
    assert "passed over: Mean" in notes_of(found)


def test_a_panic_is_not_printed_and_other_output_is(refusal, capfd):
    with zipfile.ZipFile(io.BytesIO(xlsx_of({"a": [["date", "rain"], [date(2001, 3, 1), 1]]}))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(file := io.BytesIO(), "w") as book:
        for name, xml in parts.items():
            book.writestr(name, xml.replace(b"<v>36951<", b"<v>-1e17<"))
    assert "damaged" in refusal(file.getvalue())
    with damage_refused("workbook"):
        os.write(2, b"a warning\n")
    assert capfd.readouterr().err == "a warning\n"


def test_a_sheet_of_notes_does_not_rename_the_station(read):
    book = xlsx_of({"Notes": [["Read every morning"]], "Relevés": [["date", "rain (mm)"], *ROWS]})
    assert values_of(read(book)) == {("gauge", "rain"): DAYS}


def test_a_station_without_a_value_is_named(read):
    found = read([["date", "A", "B"], *([*row, -999] for row in ROWS)], **RAIN)
    assert "without a value in this file: B." in notes_of(found)


def test_thirds_of_months_are_not_days(refusal):
    assert "thirds" in refusal(
        [["Pluie (mm) 1971"], ["Décade", *MONTHS], *([at, *TWELVE] for at in (1, 2, 3))]
    )


def test_an_empty_column_of_times(read):
    assert only_values(read([["date", "hour", "rain"], *([day, "", v] for day, v in ROWS)], **RAIN)) == DAYS

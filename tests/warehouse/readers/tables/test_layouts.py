"""A layout is detected once and then followed, and a user may write any part of it."""

from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from oued.warehouse.errors import MisfitError, OuedError
from oued.warehouse.settings.layout import Layout, Role
from support.typed_tables import only_values, read_path, values_of

RAIN = {"variable": "rain", "unit": "mm"}
DAYS = {datetime(2001, 3, 1) + timedelta(at): float(at * 7 % 5) for at in range(60)}
ROWS = [[f"{day:%d/%m/%Y}", value] for day, value in DAYS.items()]
TABLE = [["Code station : 0703"], ["Pluie en mm"], ["date", "valeur", "vent"], *([*row, 3] for row in ROWS)]


@pytest.fixture
def follow(read, write):
    """Reads one table, and then another by the layout of the first."""

    def follow(first, later, **options):
        layout = read(first, **options).layout
        return read_path(write(later), layout=layout.keys, **options)

    return follow


def test_a_layout_says_all_that_was_detected(read):
    assert read(TABLE).layout.keys == {
        "kind": "record",
        "separator": ";",
        "header_line": 3,
        "date_order": "dmy",
        "decimal": ".",
        "step": "day",
        "wet_only": False,
        "station_from": "titles",
        "columns": {"date": "date", "valeur": "rain mm", "vent": "ignored"},
    }


def test_a_few_rows_fix_no_verdict(read):
    assert read([["date", "rain (mm)"], ["2001-01-01", 1], ["2001-01-02", 2]]).layout.keys.keys() == {
        "kind", "separator", "header_line", "date_format", "station_from", "columns",
    }  # fmt: skip


def test_titles_may_grow_and_columns_move_or_be_added(follow):
    later = [
        ["Export of today"],
        *TABLE[:2],
        ["vent", "debit (l/s)", "date", "valeur"],
        *([3, 9, *row] for row in ROWS),
    ]
    assert values_of(follow(TABLE, later)) == {("0703", "rain"): DAYS}


def test_dates_that_would_be_ambiguous_alone_keep_their_order(follow, refusal):
    assert "--date-order" in refusal(TABLE[:8])
    assert list(only_values(follow(TABLE, TABLE[:8]))) == list(DAYS)[:5]


def test_a_record_that_stops_listing_dry_days_is_not_taken_for_wet_only(read, follow):
    header, wet = (
        [["date", "rain (mm)"]],
        [[date(2002, 1, 1) + timedelta(at * 3 + at % 2), 1 + at % 9] for at in range(900)],
    )
    first = header + [[day.date(), value] for day, value in DAYS.items()]
    assert len(only_values(read(first + wet))) > 2000
    assert len(only_values(follow(first, first + wet))) == 60 + 900


@pytest.mark.parametrize(
    ("later", "sign"),
    [
        ([*TABLE[:2], ["date", "valeur (in)", "vent"], *TABLE[3:]], "no column 'valeur'"),
        ([TABLE[0], ["Pluie en cm"], *TABLE[2:]], "in cm, and not in mm"),
        ([TABLE[0], ["Débits"], *TABLE[2:]], "speak of flow"),
        (TABLE[1:], "no station"),
        ([*TABLE[:3], *([day, "oui", 3] for day, _ in ROWS)], "holds no numbers"),
        ([*TABLE[:3], *([f"{day:%Y-%m}", 1, 3] for day in list(DAYS)[::31])], "step is month"),
        (
            [
                *TABLE,
                *([f"{datetime(2001, 6, 1) + timedelta(hours=at):%d/%m/%Y %H:%M}", 0, 3] for at in range(50)),
            ],
            "line 65: .* 60 minutes apart",
        ),
    ],
    ids=range(7),
)
def test_a_file_that_no_longer_fits_is_reported(follow, later, sign):
    with pytest.raises(MisfitError, match=sign):
        follow(TABLE, later)


def test_dates_that_turn_to_another_order_are_reported(follow):
    with pytest.raises(OuedError, match="in the order mdy"):
        follow(TABLE, [*TABLE, *([f"05/{day:02}/2001", 1, 3] for day in range(1, 32))])


def test_stations_side_by_side_may_come_and_go(follow):
    def table(*names):
        return [["date", *names], *([day, *[value] * len(names)] for day, value in ROWS)]

    found = follow(table("Batna", "Sétif"), table("Sétif", "Biskra", "Oran"), **RAIN)
    assert [channel.station_id for channel in found.channels] == ["Sétif", "Biskra", "Oran"]
    with pytest.raises(MisfitError, match="'Mean' is no station"):
        follow(table("Batna", "Sétif"), table("Batna", "Sétif", "Mean"), **RAIN)


def test_an_option_that_is_changed_later_overrules_the_layout(read, write):
    table = [["date", "a (mm)", "b (mm)"], *([*row, 1] for row in ROWS)]
    layout = read(table, column="a", variable="rain", station="x").layout.keys
    [channel] = read_path(
        write(table), layout=layout, column="b", variable="pet", unit="cm", station="x"
    ).channels
    assert (channel.column_name, channel.variable, channel.unit.name) == ("b (mm)", "pet", "cm")


def test_a_table_in_words_that_are_not_known_loads_once_it_is_described(read, refusal):
    lines = ["Asema 12", "koodi!aika!sade!laatu!vrk", "----"]
    cells = {1: "-2!k!1", 2: "7,5!x!1", 3: "9,0!k!2"}
    lines += [
        f"K1!{day:%j_%Y}!{cells.get(at, f'{value:.0f},0!k!1')}"
        for at, (day, value) in enumerate(DAYS.items())
    ]
    text = "\n".join(lines).replace("!", "|")
    assert "--header-line" in refusal(text)
    found = read(
        text,
        separator="|",
        header_line=2,
        first_line=4,
        date_format="%j_%Y",
        roles=["koodi=station", "aika=date", "sade=rain 0.1mm", "laatu=flag", "vrk=period"],
        trace=["-2"],
        flags=["x=missing"],
    )
    truth = DAYS | {datetime(2001, 3, 2): 0}
    del truth[datetime(2001, 3, 3)], truth[datetime(2001, 3, 4)]
    assert values_of(found) == {("K1", "rain"): truth}
    assert found.channels[0].unit.name == "0.1mm"


def test_months_across_under_any_headers(read):
    names = [
        "tammi",
        "helmi",
        "maalis",
        "huhti",
        "touko",
        "kesä",
        "heinä",
        "elo",
        "syys",
        "loka",
        "marras",
        "joulu",
    ]
    totals = [30, 20, 35, 10, 40, 55, 70, 65, 50, 60, 45, 25]
    table = [["vuosi", *names, "yht"], [1999, *totals, sum(totals)]]
    found = read(table, header_line=1, across="month", roles=["vuosi=year", "yht=ignored"], **RAIN)
    assert only_values(found) == {datetime(1999, month, 1): mm for month, mm in enumerate(totals, start=1)}


def test_codes_of_variables_and_details_in_the_titles(read, refusal):
    table = [["K-12 at 61.5 N 25.25 E"], ["date", "param", "value"]]
    table += [[day, code, value] for code in (1, 2, 3) for day, value in ROWS]
    assert "--code '1=" in refusal(table)
    titles = [r"^(?P<station>\S+) at (?P<latitude>\S+) N (?P<longitude>\S+) E"]
    found = read(table, codes=["1=flow l/s", "2=stage cm", "3=ignored"], layout={"titles": titles})
    assert [(each.station_id, each.variable, each.unit.name) for each in found.channels] == [
        ("K-12", "flow", "l/s"),
        ("K-12", "stage", "cm"),
    ]
    assert (found.stations[0].latitude, found.stations[0].longitude) == (61.5, 25.25)


@given(
    st.sampled_from([("rain", "0.1mm"), ("flow", "m3/s"), ("stage", "m"), ("rain", None), (None, None)]),
    st.none() | st.integers(1, 20_000),
    st.sampled_from([None, "start", "end"]),
    st.booleans(),
)
def test_a_role_is_read_as_it_is_written(measure, duration_min, stamp, counts_tips):
    role = Role("value", *measure, duration_min, False, counts_tips, stamp)
    assert Role.parse(str(role)) == role


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"columns": {"a": "rains mm"}}, "Did you mean rain"),
        ({"columns": {"a": "rain m3/s"}}, "not a unit of rain"),
        ({"columns": ["a"]}, "no equals sign"),
        ({"flags": {"M": "absent"}}, "not a flag's meaning"),
        ({"codes": {"1": "date"}}, "not a variable"),
        ({"titles": ["(?P<river>.*)"]}, "named among"),
        ({"titles": ["("]}, "not a regular expression"),
        ({"date_format": "dd/mm/yyyy"}, "not a form of date"),
    ],
)
def test_a_layout_that_is_miswritten_is_refused(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        Layout.model_validate(keys)

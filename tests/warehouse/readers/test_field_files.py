"""Real files as agencies and their users save them, against counts and totals that pandas gave."""

import csv
import shlex
from datetime import datetime

import pytest

from oued.warehouse.errors import OuedError
from support.typed_tables import assert_same, read_path

RAIN = {"variable": "rain", "unit": "mm"}
# What the files leave unsaid.
OMITTED = {"DS-Datos-Climaticos_Originales.csv": RAIN, "rainfall_in_india_2000-2015.csv": RAIN}
# The general reader refuses these, even when told the variable and the unit.
BEYOND_A_TABLE = {
    "etmgeg_251.txt": "--column",
    "K-Greim-excerpt-2003-11.zrx": "--missing -777",
    "chuvas_C_02755001.csv": "NivelConsistencia=rank",
    "DE_02483.txt": "no column holds dates",
    "17002.AM": "cannot be read",
    "Debit_Riviere_Rouge.nc": "not text",
    "WaterML2Example.xml": "not a table|no table",
    "waterservices_iv.txt": "not a table",
}


@pytest.fixture(scope="module")
def expected(reference_data):
    def rows(folder):
        with (reference_data / "field" / folder / "expected.csv").open(encoding="utf-8") as file:
            return [
                row | {"path": reference_data / "field" / folder / row["file"]}
                for row in csv.DictReader(file)
            ]

    return rows


def figures(read, row):
    """The count, total and largest value of each series of the row's variable, in the stored unit."""
    for part in (*read.channels, *read.maxima):
        if part.variable != row["variable"]:
            continue
        if hasattr(part, "readings"):
            values = part.readings["value"] * part.unit.scale + part.unit.shift
            covered = (part.coverage["ends_at"] - part.coverage["starts_at"]).sum().total_seconds()
            is_dense = part.omits_dry and "wet steps" not in row["step"]
            count = covered / 60 / part.step.minutes if is_dense else len(values)
        else:
            values = part.rows["value"] * part.scale
            count = len(values)
        yield part, (count, values.sum(), values.max())


def matching(read, row):
    right = pytest.approx(tuple(float(row[key]) for key in ("count", "total", "largest")), rel=1e-6, abs=2e-3)
    found = list(figures(read, row))
    parts = [part for part, own in found if own == right]
    assert parts, (row["file"], right, [own for _, own in found[:3]])
    return parts[0]


def test_real_files_give_their_values_and_their_stations(expected):
    rows = [row for row in expected("real") if row["variable"]]
    assert len(rows) == 21
    for row in rows:
        part = matching(read_path(row["path"], **OMITTED.get(row["file"], {})), row)
        assert row["station"] in (part.station_id, "(none in file)"), row["file"]
        if row["step"].startswith(("day", "month")):
            days = part.readings["starts_at"]
            assert [days[0], days[-1]] == [datetime.fromisoformat(row[key]) for key in ("first", "last")], (
                row["file"]
            )


def test_a_list_of_stations_with_many_dates_is_one(reference_data):
    read = read_path(reference_data / "field/real/stations-hydro.csv")
    assert (len(read.stations), read.channels) == (470, [])
    first = read.stations[0]
    assert (first.station_id, round(first.latitude, 3), round(first.longitude, 3)) == (
        "1011000101",
        16.189,
        -61.659,
    )


def test_sound_files_still_load_and_their_layouts_read_them_alike(expected):
    rows = expected("sound")
    assert len(rows) == 41
    for row in rows:
        words = shlex.split(row["options"])
        options = {
            flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)
        }
        read = read_path(row["path"], **options)
        matching(read, row)
        if read.detected_layout:
            assert_same(read_path(row["path"], layout=read.detected_layout.keys, **options), read)


def test_the_general_reader_alone_reads_each_right_or_refuses_it(expected):
    for row in (row for row in expected("real") if row["variable"]):
        try:
            read = read_path(row["path"], format="table")
        except OuedError:
            told = {"format": "table", "variable": row["variable"], "unit": row["unit"]}
            if row["file"] in BEYOND_A_TABLE:
                with pytest.raises(OuedError, match=BEYOND_A_TABLE[row["file"]]):
                    read_path(row["path"], **told)
                continue
            read = read_path(row["path"], **told)
        # The MeteoSwiss file has a number for its station too.
        assert matching(read, row).station_id in (row["station"], row["path"].stem, "536"), row["file"]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("etmgeg_251.txt", {"column": "RH"}),
        ("chuvas_C_02755001.csv", {"roles": ["NivelConsistencia=rank"], "unit": "mm"}),
        ("K-Greim-excerpt-2003-11.zrx", {"variable": "stage", "unit": "m", "missing": ["-777"]}),
    ],
)
def test_the_general_reader_s_remedies_work(expected, name, options):
    [row] = [row for row in expected("real") if row["file"] == name]
    read = read_path(row["path"], format="table", **options)
    matching(read, row)
    assert len({channel.station_id for channel in read.channels}) == 1


def test_floods_of_unknown_days_are_kept(reference_data):
    read = read_path(reference_data / "field/made/peaks_unknown_day.csv", variable="peak_flow", unit="ft3/s")
    [peaks] = read.maxima
    assert (peaks.rows.height, peaks.rows["value"].sum()) == (25, 28_421)
    assert peaks.rows.select("water_year", "occurred_at").head(2).rows() == [
        (1950, None),
        (None, datetime(1951, 6, 1)),
    ]


@pytest.mark.parametrize("name", ["running_total_dips.csv", "month_to_date.csv"])
def test_running_totals_are_refused(reference_data, name):
    with pytest.raises(OuedError, match="--running-total"):
        read_path(reference_data / "field/made" / name)


def test_a_total_with_dips_gives_the_rain_that_fell(reference_data):
    [channel] = read_path(reference_data / "field/made/running_total_dips.csv", running_total=True).channels
    assert channel.readings["value"].sum() == pytest.approx(147.7)


def test_ceara_comes_whole_from_its_agency_s_zip(reference_data):
    read = read_path(reference_data / "network/rain_daily/ceara/postos.zip", missing=["888", "999"], **RAIN)
    values = [channel.readings["value"] for channel in read.channels]
    assert len({channel.station_id for channel in read.channels}) == len(values) == 826
    assert (sum(map(len, values)), max(each.max() for each in values)) == (6_014_127, 290)
    assert sum(each.sum() for each in values) == pytest.approx(14_052_969.3, abs=0.01)
    assert {channel.step.name for channel in read.channels} == {"day"}
    assert read.rejected.is_empty()
    placed = [station for station in read.stations if station.latitude is not None]
    assert (len(read.stations), len(placed)) == (826, 816)
    assert all(-8 < station.latitude < -2 and -42 < station.longitude < -37 for station in placed)
    assert len({station.name for station in read.stations}) < 800

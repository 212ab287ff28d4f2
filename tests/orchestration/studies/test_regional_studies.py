"""[[networks]], [[regional]] and [[rain_maps]], from oued.toml to the result tables."""

import shutil

import numpy as np
import polars as pl
import pytest
from scipy import stats

from oued.orchestration.graph.tasks import fingerprints
from oued.orchestration.pipeline.inputs import Inputs
from oued.orchestration.pipeline.task import Run
from oued.orchestration.studies import networks, rain_maps, regional
from oued.warehouse.database import connect
from oued.warehouse.errors import OuedError
from oued.warehouse.terrain import read_terrain
from support.commands import published
from support.regions import rain_network
from support.warehouses import built, write_project

TASKS = (networks.TASK, regional.TASK, rain_maps.TASK)
PLACES, MAXIMA, _ = rain_network(np.random.default_rng(1), 8, durations=(60, 1440))
AREAS = np.geomspace(10, 2000, 8)
PEAKS = MAXIMA[1440] / MAXIMA[1440].mean(axis=0) * 2 * AREAS**0.75
STUDIES = """
[frequency]
draws = 100

[[networks]]
name = "basins"
attributes = ["log_area", "elevation_m"]
given = { "forest's %" = { s0 = 10, s1 = 12, s2 = 15, s3 = 11, s4 = 80, s5 = 85, s6 = 83 } }
regions = 2

[[regional]]
name = "floods"
variable = "peak_flow"
exclude = "s0"
ungauged = [{ name = "ford", area_km2 = 256 }]

[[regional]]
name = "by region"
network = "basins"

[[regional]]
name = "no such duration"
duration_min = 45

[[regional]]
name = "empty box"
box = { south = 0, north = 1, west = 179, east = -179 }

[[rain_maps]]
name = "map"
terrain = "ground.csv"
points = [
    { name = "near", latitude = 36.5, longitude = 7.5, elevation_m = 700 },
    { name = "swapped", latitude = 7.5, longitude = 36.5 },
]
"""


def write_network(folder):
    """Eight gauges of rain and floods. s6 has six years, and s7 no elevation."""
    ids = [f"s{number}" for number in range(8)]
    described = {"latitude": PLACES[0], "longitude": PLACES[1], "elevation_m": [*PLACES[2, :7], None]}
    sources = [
        {"text": pl.DataFrame({"station": ids, **described, "area_km2": AREAS}).write_csv(float_precision=6)}
    ]
    key = {"station": np.tile(ids, 30), "year": np.arange(1981, 2011).repeat(8)}
    for columns, options in (
        (
            {"60 min": MAXIMA[60].ravel(), "1440 min": MAXIMA[1440].ravel()},
            {"variable": "rain", "unit": "mm"},
        ),
        ({"peak": PEAKS.ravel()}, {"variable": "peak_flow", "unit": "m3/s"}),
    ):
        table = pl.DataFrame(key | columns).filter((pl.col("station") != "s6") | (pl.col("year") > 2004))
        sources.append({"text": table.write_csv(float_precision=6), **options})
    project = write_project(folder, *sources, settings=STUDIES)
    (folder / "ground.csv").write_text(
        "latitude,longitude,elevation_m\n36.5,7.5,700\n36.5,7.6,\n36.5,7.7,8000\n"
    )
    return project


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return write_network(tmp_path_factory.mktemp("regional"))


@pytest.fixture(scope="module")
def connection(project):
    with built(project, *(task.writes[0] for task in TASKS)) as connection:
        yield connection


@pytest.fixture
def rows(connection):
    return lambda sql: connection.sql(sql).fetchall()


def test_an_ungauged_catchment_gets_the_power_law_of_the_gauged(rows):
    [(index, value, notes)] = rows(
        "select index_value, value, notes from results.regional_quantiles "
        "where catchment = 'ford' and return_period_years = 100"
    )
    [(factor,)] = rows(
        "select growth_factor from results.growth_curves where study = 'floods' and return_period_years = 100"
    )
    assert (index, value) == pytest.approx((2 * 256**0.75, 128 * factor), rel=1e-4)
    assert "area^0.750, from 6 sites" in notes


def test_sites_are_those_chosen_with_their_own_ratios(rows):
    found = rows("select station_id, l_skewness from results.regional_sites where study = 'floods'")
    assert dict(found) == pytest.approx(
        {f"s{at}": stats.lmoment(PEAKS[:, at], 3) for at in (1, 2, 3, 4, 5, 7)}, abs=1e-5
    )


def test_the_regions_of_a_network_are_analysed_one_by_one(rows):
    regions = dict(rows("select station_id, region from results.network_regions"))
    pooled = dict(rows("select station_id, region from results.regional_sites where study = 'by region'"))
    assert regions == {"s0": 1, "s1": 1, "s2": 1, "s3": 1, "s4": 2, "s5": 2, "s6": 2}
    assert pooled == {station: region for station, region in regions.items() if station != "s6"}
    assert ("forest's %",) in rows("select attribute from results.network_loadings")


@pytest.mark.parametrize(
    ("study", "station", "reason"),
    [
        ("basins", "s7", "lacks half of the attributes or more: elevation_m, forest's %"),
        ("floods", "s6", "6 usable year(s)"),
        ("no such duration", None, "0 station(s) have 10 usable years of rain over 45 min"),
        ("empty box", None, "none has coordinates within the box"),
        ("map", "s6", "6 usable year(s)"),
        ("map", "s7", "no elevation_m"),
        ("map", None, "swapped: no estimate: the nearest gauge is"),
        ("map", None, "1 cell(s) of the grid, the first of them: no estimate at 8000 m"),
    ],
)
def test_whatever_is_left_out_has_its_reason(rows, study, station, reason):
    skipped = rows(f"select station_id, reason from results.skipped where study = '{study}'")
    assert any(station == station_id and reason in said for station_id, said in skipped), skipped


def test_a_terrain_cell_equals_the_point_there_and_montana_gives_it_back(rows):
    cell, point = (
        rows(
            f"select duration_min, depth_mm from results.rain_maps where {where} and return_period_years = 10"
        )
        for where in ("point is null", "point = 'near'")
    )
    [(a, b)] = rows("select a, b from results.rain_map_idf where point = 'near' and return_period_years = 10")
    assert dict(cell) == pytest.approx(dict(point))
    assert dict(point) == pytest.approx({60: a, 1440: a * 24 ** (1 - b)})


def test_a_new_terrain_redoes_its_map_and_nothing_else(project, connection, rows):
    before = fingerprints(Inputs.of(project))
    ground = project.folder / "ground.csv"
    ground.write_text(ground.read_text() + "\n")
    inputs = Inputs.of(project)
    assert {name for name, mark in fingerprints(inputs).items() if mark != before[name]} >= set(
        rain_maps.TASK.writes
    )
    for task in TASKS:
        task.fill(Run(inputs, connection, 2))
    assert [rows(f"select distinct run_id from {task.writes[0]}") for task in TASKS] == [
        [(1,)],
        [(1,)],
        [(2,)],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon,z\n1,2,3", "line 1: the terrain has no column latitude"),
        ("latitude,longitude,elevation_m\n1,2,3\n\n1,3,-9999", "line 4: elevation_m is '-9999'"),
        ("latitude,longitude,elevation_m\nnan,2,3", "line 2: latitude is 'nan'"),
        ("latitude,longitude,elevation_m\n1,2,3\n1,2,4", "line 3: this cell comes twice"),
        ("latitude,longitude,elevation_m\n", "has 0 cells"),
        ("", "not a table"),
    ],
)
def test_a_faulty_terrain_is_refused_at_its_line(tmp_path, text, message):
    (tmp_path / "ground.csv").write_text(text)
    with pytest.raises(OuedError, match=message):
        read_terrain(tmp_path / "ground.csv")


@pytest.mark.parametrize(
    ("section", "keys", "message"),
    [
        ("networks", 'attributes = ["rain_mm", "log_area"]\nstep = "year"', "Keep one kind"),
        ("networks", 'attributes = "rain_mm"', "two attributes or more"),
        ("regional", 'sample = "dry_years"\nduration_min = 60', "totals have no duration"),
        ("regional", 'ungauged = [{ name = "b", area_km2 = 1 }]', "are for flows"),
        ("regional", 'network = "nowhere"', r"line 3: .*'nowhere' is not a study of \[\[networks"),
        ("rain_maps", "box = { south = 2, north = 1, west = 0, east = 1 }", "line 3: .*Swap them"),
        ("rain_maps", 'cell_km = 1\nterrain = "a.csv"', "each make a grid"),
    ],
)
def test_a_block_that_makes_no_sense_is_refused(tmp_path, section, keys, message):
    project = write_project(tmp_path, settings=f'[[{section}]]\nname = "a"\n{keys}')
    with pytest.raises(OuedError, match=message):
        regional.TASK.check_settings(Inputs.of(project))


def test_years_months_and_dry_years_of_the_demo(demo, tmp_path):
    three = 'stations = ["plain", "foothill", "village"]'
    blocks = [
        f'[[networks]]\nname = "annual"\nstep = "year"\n{three}',
        f'[[networks]]\nname = "deseasonalised"\n{three}',
        f'[[regional]]\nname = "dry"\nsample = "dry_years"\nlaw = "gev"\n{three}',
    ]
    inputs = Inputs.of(write_project(tmp_path, settings="\n".join(blocks)))
    with connect(shutil.copy(demo / "oued.duckdb", tmp_path), read_only=False) as connection:
        for task in TASKS:
            task.fill(Run(inputs, connection, 2))
        for view, time, value in (
            ("annual", "water_year", "value"),
            ("deseasonalised", "month", "standardised"),
        ):
            series = connection.sql(
                f"select station_id, {time}, {value} from series.{view} where variable = 'rain'"
            ).pl()
            table = series.pivot("station_id", index=time).select("plain", "foothill", "village").drop_nulls()
            found = connection.sql(
                f"select eigenvalue from results.network_components where study = '{view}' order by component"
            ).pl()
            assert found["eigenvalue"].to_numpy() == pytest.approx(
                np.linalg.eigvalsh(table.corr())[::-1], abs=0.01
            )
        factors = connection.sql("from results.growth_curves order by return_period_years").pl()[
            "growth_factor"
        ]
        assert factors.is_sorted(descending=True)
        assert 0.3 < factors[-1] < 0.8


def test_the_demos_map_has_more_rain_up_the_mountain(demo):
    [(gain,)] = published(
        demo, "select distinct gain_per_100_m from results.rain_map_fits where duration_min = 1440"
    )
    assert 0.02 < gain < 0.07


@pytest.mark.parametrize(
    ("study", "table"),
    [
        ("Trentino", "network_regions"),
        ("Trentino daily rain", "regional_sites"),
        ("Trentino", "rain_map_errors"),
    ],
)
def test_most_of_trentino_is_analysed(reference_network, study, table):
    [(count,)] = published(
        reference_network, f"select count(distinct station_id) from results.{table} where study = '{study}'"
    )
    assert 50 <= count <= 59


def test_real_maps_keep_their_leave_one_out_error(reference_network):
    [(rmse, coverage)] = published(
        reference_network,
        "select rmse, coverage from results.rain_map_fits "
        "where study = 'Trentino' and duration_min = 1440 and return_period_years = 50",
    )
    assert rmse < 0.21
    assert coverage >= 0.85

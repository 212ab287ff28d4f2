"""What the other stations say of each series of annual maxima. A variable and a duration make a network."""

from contextlib import suppress

import numpy as np
import polars as pl

from oued.analytics.frequency.bayesian.network import FEWEST_STATIONS, by_year, neighbours_of
from oued.analytics.frequency.bayesian.priors import HABITS
from oued.analytics.frequency.bayesian.records import Record, record_of
from oued.analytics.frequency.kriging import positions_km
from oued.analytics.idf import step_factor
from oued.orchestration.analyses.bayesian_inputs import prior_of
from oued.orchestration.analyses.dependencies import sources_of, values_of
from oued.orchestration.analyses.rain_maxima import RAIN_MAXIMA_QUERY
from oued.orchestration.pipeline.blas import one_blas_thread
from oued.orchestration.pipeline.task import Run, Task
from oued.sql.catalog import tables_read
from oued.warehouse.database import frame, rows
from oued.warehouse.fingerprints import files_version, fingerprint

TABLE = "results.neighbours"
_KEY = ["station_id", "variable", "duration_min"]
_MAXIMA = f"""
    with maxima as (
        select station_id, 'rain' as variable, duration_min, step_min, water_years, depths_mm as maxima
        from ({RAIN_MAXIMA_QUERY})
        union all
        select station_id, variable, duration_min, null,
            list(water_year order by water_year), list(value order by water_year)
        from series.annual_maxima
        where variable in ('flow', 'peak_flow') and is_usable
        group by station_id, variable, duration_min
    )

    select maxima.*, latitude, longitude, elevation_m
    from maxima inner join series.stations using (station_id) cross join meta.series_settings
    where len(water_years) >= min_years and latitude is not null and longitude is not null
    order by variable, duration_min, station_id
"""


def of_network(stations: pl.DataFrame) -> pl.DataFrame:
    """Rows of the table, from those of `_MAXIMA` for one variable and duration."""
    habits, records = HABITS[stations["variable"][0]], list[Record | None]([None] * stations.height)
    for at, maxima in enumerate(stations["maxima"]):
        with suppress(ValueError):
            records[at] = record_of(maxima, habits)
    # A gauge that is read by the clock holds less than a neighbour whose window slides.
    factors = [
        step_factor(duration, step) if step and step <= duration else 1.0
        for duration, step in stations.select("duration_min", "step_min").iter_rows()
    ]
    latitude, longitude, elevation_m = (
        stations[name].cast(pl.Float64).to_numpy() for name in ("latitude", "longitude", "elevation_m")
    )
    maxima = by_year(stations["water_years"].to_list(), stations["maxima"].to_list())
    with one_blas_thread():
        found = neighbours_of(
            records, maxima, positions_km(latitude, longitude), elevation_m, np.array(factors)
        )
    said = [(each.count, each.mean.tolist(), each.sd.tolist()) for each in found if each]
    columns = {"stations": pl.Int32, "means": pl.List(pl.Float64), "sds": pl.List(pl.Float64)}
    keys = stations.select(_KEY).filter(pl.Series([each is not None for each in found]))
    return keys.hstack(pl.DataFrame(said, columns, orient="row"))  # type: ignore[arg-type]


def _networks(run: Run) -> dict[str, pl.DataFrame]:
    settings = run.settings
    if settings.frequency.estimator == "at_site":
        return {}
    every = frame(run.connection, _MAXIMA)
    blocks = (prior_of(settings, *series) for series in every.select("station_id", "variable").iter_rows())
    pooled = every.filter(
        pl.Series([block is None or block.neighbours for block in blocks], dtype=pl.Boolean)
    )
    return {
        f"{variable} {duration}": stations
        for (variable, duration), stations in pooled.partition_by(_KEY[1:], as_dict=True).items()
        if stations.height >= FEWEST_STATIONS
    }


def _fill(run: Run) -> None:
    connection, networks = run.connection, _networks(run)
    marks = {name: fingerprint(_code(), stations.write_json()) for name, stations in networks.items()}
    stored = dict(
        rows(connection, "select variable, fingerprint from meta.parts where task = $task", task=TABLE)
    )
    for name in [name for name, mark in stored.items() if marks.get(name) != mark]:
        connection.execute(f"delete from {TABLE} where variable || ' ' || duration_min = ?", [name])
        connection.execute("delete from meta.parts where task = ? and variable = ?", [TABLE, name])
    due = [name for name, mark in marks.items() if stored.get(name) != mark]
    for found in run.workers.map(of_network, (networks[name] for name in due), len(due)):
        run.store(TABLE, found)
    for name in due:
        connection.execute(
            "insert into meta.parts (task, variable, fingerprint) values (?, ?, ?)",
            [TABLE, name, marks[name]],
        )


def _code() -> str:
    return files_version(sources_of(__name__))


TASK = Task(
    (TABLE,),
    frozenset(tables_read(_MAXIMA)),
    _fill,
    lambda inputs: values_of(inputs.settings, ("frequency.estimator", "priors")),
    _code,
    analysis="neighbours",
    subject="frequency",
)

"""What the studies of many stations share: choosing them, and their values as tables."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.orchestration.pipeline.task import Run
from oued.warehouse.database import frame
from oued.warehouse.settings.studies.regional import Group

STATIONS = (
    "select station_id, latitude, longitude, elevation_m, area_km2 from series.stations order by station_id"
)
IS_CHOSEN = "station_id in (select unnest($stations::varchar[]))"


def named_stations(group: Group) -> tuple[str, ...]:
    return (*group.stations, *group.exclude)


def chosen_stations(run: Run, group: Group) -> pl.DataFrame:
    stations = frame(run.connection, STATIONS).filter(~pl.col("station_id").is_in(list(group.exclude)))
    if group.stations:
        stations = stations.filter(pl.col("station_id").is_in(list(group.stations)))
    if box := group.box:
        sides = pl.col("longitude") >= box.west, pl.col("longitude") <= box.east
        is_between = sides[0] & sides[1] if box.west <= box.east else sides[0] | sides[1]
        stations = stations.filter(pl.col("latitude").is_between(box.south, box.north), is_between)
    if stations.is_empty():
        raise ValueError("no station is chosen" + ": none has coordinates within the box" * bool(group.box))
    return stations


def side_by_side(values: pl.DataFrame, time: str, station_ids: Sequence[str]) -> tuple[pl.Series, Floats]:
    """The times, and times × stations of `value`, NaN in the gaps."""
    values = values.filter(pl.col("station_id").is_in(list(station_ids)))
    times = values[time].unique().sort()
    column_of = {station_id: column for column, station_id in enumerate(station_ids)}
    columns = values["station_id"].replace_strict(column_of, return_dtype=pl.Int64)
    table = np.full((len(times), len(station_ids)), np.nan)
    if values.height:
        table[times.search_sorted(values[time]).to_numpy(), columns.to_numpy()] = values["value"].to_numpy()
    return times, table


def crossed(first: pl.DataFrame, second: pl.DataFrame, cells: Mapping[str, ArrayLike]) -> pl.DataFrame:
    """A row for each pair of rows. Each of `cells` broadcasts to first × second. NaN becomes null."""
    shape = first.height, second.height
    rows, columns = np.indices(shape).reshape(2, -1)
    values = [
        pl.Series(name, np.broadcast_to(cell, shape).ravel(), nan_to_null=True)
        for name, cell in cells.items()
    ]
    return first[rows].with_columns(*second[columns], *values)

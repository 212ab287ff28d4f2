"""A few series side by side, by the day, the month or the water year."""

from collections.abc import Sequence

import polars as pl

from oued.warehouse.database import Connection, frame

_STARTS = {
    "day": ("daily", "day"),
    "month": ("monthly", "month"),
    "year": ("annual", "series.water_year_start(water_year, water_year_start)::date"),
}
PERIOD_QUERIES = {
    step: f"""
        select {start} as starts_at, value, measured
        from series.{table} cross join meta.series_settings
        where station_id = $station_id and variable = $variable and measured is not null
        order by starts_at
    """
    for step, (table, start) in _STARTS.items()
}
INTERVALS = {"day": "1d", "month": "1mo", "year": "1y"}


def read_periods(connection: Connection, station_id: str, variable: str, step: str) -> pl.DataFrame:
    """The periods of which something was measured. `value` is null unless all of one was."""
    return frame(connection, PERIOD_QUERIES[step], station_id=station_id, variable=variable)


def read_complete(connection: Connection, station_id: str, variable: str, step: str) -> pl.DataFrame:
    table = read_periods(connection, station_id, variable, step).drop_nulls("value").drop("measured")
    if table.is_empty():
        raise ValueError(f"{station_id} has no complete {step} of {variable}")
    return table


def side_by_side(tables: Sequence[pl.DataFrame], step: str) -> pl.DataFrame:
    """`starts_at`, for every period from the first to the last, then each table's values as "0", "1"..."""
    starts = pl.concat([table["starts_at"] for table in tables]).sort()
    joined = pl.date_range(starts[0], starts[-1], INTERVALS[step], eager=True).to_frame("starts_at")
    for rank, table in enumerate(tables):
        joined = joined.join(table.select("starts_at", pl.col("value").alias(str(rank))), "starts_at", "left")
    return joined.sort("starts_at")

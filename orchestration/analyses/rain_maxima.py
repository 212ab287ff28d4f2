"""Each station's annual maxima of rain, as a matrix of years × durations."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import polars as pl
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.idf import step_factor
from oued.warehouse.settings.model import Settings

# A ready-made maximum slides, unless it is said to be of fixed days or has no shorter one beside it.
RAIN_MAXIMA_QUERY = """
    with fixed_days as (
        select station_id, duration_min
        from raw.maxima inner join raw.loads using (load_id)
        where replaced_in_run is null and variable = 'rain'
        group by station_id, duration_min
        having bool_and(is_fixed_day)
    ),

    durations as (
        select
            station_id, variable, duration_min, step,
            list(water_year order by water_year) filter (where is_usable) as water_years,
            list(value order by water_year) filter (where is_usable) as depths_mm
        from series.annual_maxima
        where variable = 'rain'
        group by station_id, variable, duration_min, step
    )

    select
        station_id,
        duration_min,
        step,
        coalesce(step_min, if(
            fixed_days.station_id is not null or min(duration_min) over (partition by station_id) >= 1440,
            1440,
            null
        )) as step_min,
        water_years,
        depths_mm
    from durations
    left join series.records using (station_id, variable, step)
    left join fixed_days using (station_id, duration_min)
"""


@dataclass(frozen=True)
class RainMaxima:
    """`depths_mm` is NaN where a year is unusable, and is `as_read_mm` times any step correction."""

    station_id: str
    durations_min: Floats
    water_years: list[int]
    as_read_mm: Floats
    steps: dict[int, str]
    factors: Floats

    @property
    def depths_mm(self) -> Floats:
        return self.as_read_mm * self.factors

    @property
    def years(self) -> NDArray[np.int64]:
        return np.isfinite(self.depths_mm).sum(axis=0)


def rain_maxima(table: pl.DataFrame, settings: Settings) -> Iterator[RainMaxima]:
    """From the rows of `RAIN_MAXIMA_QUERY`."""
    correction = settings.idf.step_correction
    for station_id, of_station in groupby(table.iter_rows(), key=lambda row: row[0]):
        _, durations, steps, steps_min, years, depths = zip(*of_station, strict=True)
        water_years = sorted({year for usable in years for year in usable or ()})
        matrix = np.full((len(water_years), len(durations)), np.nan)
        for column, usable, values in zip(matrix.T, years, depths, strict=True):
            column[np.searchsorted(water_years, usable or [])] = values or []
        factors = np.array(
            [
                float(step_factor(duration, step, step_correction=correction))
                if step and correction != "none"
                else 1.0
                for duration, step in zip(durations, steps_min, strict=True)
            ]
        )
        by_duration = dict(zip(durations, steps, strict=True))
        yield RainMaxima(station_id, np.array(durations, float), water_years, matrix, by_duration, factors)

"""Every monthly series, each on its own, as a record of whole water years."""

import numpy as np
import polars as pl

from oued.analytics.generators import Record, Site
from oued.analytics.generators.dated import on_calendar
from oued.orchestration.analyses.synthetic.station_records import SITES


def months_query(variables: str) -> str:
    """The complete months of the `variables`, a SQL list. A month under way changes no row."""
    return f"""
        select
            station_id, variable, allow_negative,
            list(month order by month) filter (where value is not null) as months,
            list(value order by month) filter (where value is not null) as month_values
        from ({SITES})
        left join series.monthly using (station_id, variable)
        where variable in ({variables})
        group by station_id, variable, allow_negative
    """


def record_of(series: pl.DataFrame, water_year_start: int) -> Record:
    """From one row of `months_query`."""
    station_id, variable, allow_negative = (
        series[name][0] for name in ("station_id", "variable", "allow_negative")
    )
    if series["months"].has_nulls():
        raise ValueError(f"{station_id} has no complete month of {variable}")
    months, values = (series[name][0].to_numpy() for name in ("months", "month_values"))
    # A negative value that the rules or an analyst let through is as good as declared.
    site = Site(station_id, variable, allow_negative=allow_negative or bool(np.min(values) < 0))
    return on_calendar([(months, values)], [site], "month", water_year_start)

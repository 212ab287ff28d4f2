"""Tests for a break, a trend and serial dependence, on each series' annual values and annual maxima."""

import numpy as np

from oued.analytics import hydrology
from oued.orchestration.analyses.analysis import SERIES, Data, analysis
from oued.orchestration.analyses.results import Results, too_few_years
from oued.warehouse.settings.model import Settings

_TESTS = (hydrology.pettitt, hydrology.snht, hydrology.mann_kendall, hydrology.wald_wolfowitz)
_QUERY = """
    with samples as (
        select station_id, variable, 'annual' as sample, null as duration_min, water_year, value
        from series.annual
        union all
        select station_id, variable, 'annual_maxima', duration_min, water_year, if(is_usable, value, null)
        from series.annual_maxima
        where variable in ('rain', 'flow', 'peak_flow', 'stage')
    )

    select
        station_id, variable, sample, duration_min,
        coalesce(list(water_year order by water_year) filter (where value is not null), []) as years,
        list(value order by water_year) filter (where value is not null) as sample_values
    from samples
    group by station_id, variable, sample, duration_min
"""


def _compute(data: Data, settings: Settings, results: Results) -> None:
    for station_id, variable, sample, duration_min, years, values in data["samples"].iter_rows():
        with results.attempt(station_id, variable, duration_min):
            if reason := too_few_years(len(years), settings, "complete" if sample == "annual" else "usable"):
                raise ValueError(reason)
            series = np.array([values, years], dtype=float)
            for test in _TESTS:
                results.add_row(
                    "results.homogeneity",
                    station_id=station_id,
                    variable=variable,
                    sample=sample,
                    duration_min=duration_min,
                    test=test.__name__,
                    years=len(years),
                    first_year=years[0],
                    last_year=years[-1],
                    **vars(test(*series)),
                )


TASK = analysis(
    "homogeneity",
    _compute,
    subject="quality",
    inputs={"samples": _QUERY},
    per=SERIES,
    writes=("results.homogeneity",),
    needs="annual values or maxima",
    uses=("series.min_years",),
)

"""A record from dated values: NumPy arrays, or a table of pandas or polars."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.generators.calendar import STEPS, UNITS, Calendar, Step
from oued.analytics.generators.record import Record, Site


def record_from(
    table: Any, variable: str = "flow", *, water_year_start: int = 1, allow_negative: bool = False
) -> Record:
    """`table` has a column of dates and one for each station: a data frame, or a dict of arrays.

    With pandas the dates may be the index, and a series will do. They are the starts of hours or days,
    or one day in each month, and that tells the step. An absent date is a gap.
    """
    if hasattr(table, "to_frame"):
        table = table.to_frame()
    columns = {str(name): table[name] for name in (table if isinstance(table, Mapping) else table.columns)}
    names = [name for name, column in columns.items() if _is_dates(column)]
    if len(names) == 1:
        dates = columns.pop(names[0])
    elif not names and _is_dates(index := getattr(table, "index", [])):
        dates = index
    else:
        raise ValueError(
            f"the table needs one column of dates, not {len(names)}: convert text to dates first"
        )
    if getattr(dates.dtype, "tz", None) or getattr(dates.dtype, "time_zone", None):
        raise ValueError("the dates have a time zone: give them in one fixed offset, without a zone")
    values = []
    for name, column in columns.items():
        try:
            values.append(np.asarray(column, dtype=float))
        except (TypeError, ValueError):
            raise ValueError(
                f"the column {name} is not numbers: keep the dates and a column a station"
            ) from None
    if not values:
        raise ValueError("the table has dates and no values")
    starts = np.asarray(dates).astype("datetime64[s]")
    sites = [Site(name, variable, allow_negative) for name in columns]
    return on_calendar([(starts, column) for column in values], sites, _step_of(starts), water_year_start)


def on_calendar(
    series: Sequence[tuple[ArrayLike, ArrayLike]], sites: Sequence[Site], step: Step, water_year_start: int
) -> Record:
    """Each site's dates and values, on the water years from the first value to the last."""
    dated = []
    for site, (dates, given) in zip(sites, series, strict=True):
        is_known = ~np.isnan(numbers := np.asarray(given, dtype=float))
        if not is_known.any():
            raise ValueError(f"{site.station_id} has no value")
        dated.append((np.asarray(dates).astype(UNITS[step])[is_known], numbers[is_known]))
    ends = np.array([[dates.min(), dates.max()] for dates, _ in dated]).astype("datetime64[M]").astype(int)
    years = (ends + (13 - water_year_start) % 12) // 12 + 1970
    calendar = Calendar(step, int(years.min()), int(np.ptp(years)) + 1, water_year_start)
    values, origin = np.full((len(calendar), len(sites)), np.nan), calendar.starts[0]
    for column, (dates, numbers) in zip(values.T, dated, strict=True):
        column[(dates - origin).astype(int)] = numbers
    return Record(values, calendar, tuple(sites))


def _is_dates(column: Any) -> bool:
    values = np.asarray(column)
    return values.dtype.kind == "M" or (
        values.dtype == object and len(values) > 0 and hasattr(values[0], "year")
    )


def _step_of(starts: NDArray[np.datetime64]) -> Step:
    if np.isnat(starts).any():
        raise ValueError("a date is missing: drop its row")
    for step in STEPS:
        periods = np.unique(starts.astype(UNITS[step]))
        if len(periods) == len(starts):
            if len(periods) < 2 or np.median(np.diff(periods).astype(int)) > 1:
                raise ValueError("the dates are not those of successive months, days or hours")
            return step
    raise ValueError("a date is repeated, or the step is finer than an hour: give one value a step")

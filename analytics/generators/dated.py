"""A record from dated values: NumPy arrays, or a table of pandas or polars."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import floats, instants
from oued.analytics.generators.calendar import STEPS, UNITS, Calendar, Step
from oued.analytics.generators.record import Record, Site


def record_from(
    table: Any, variable: str = "flow", *, water_year_start: int = 1, allow_negative: bool = False
) -> Record:
    """The record in a frame, or a dict of arrays, that has a column of dates and one for each station.
    With pandas the dates may be the index.

    They are the starts of hours or days, or one day in each month, and that tells the step. An absent date
    is a gap.

    table: the values are in any unit, which synthetic series keep.
    variable: what the values measure, such as "flow" or "rain".
    water_year_start: the month, from 1 to 12, in which years start.
    allow_negative: whether values below zero are real, as in naturalised flows.

    >>> months = np.arange("2001-01", "2011-01", dtype="datetime64[M]")
    >>> record_from({"month": months, "gorge": np.arange(120.0)}).step
    'month'
    """
    if hasattr(table, "to_frame"):
        table = table.to_frame()
    columns = _columns_of(table)
    names = [name for name, column in columns.items() if _is_dates(column)]
    if len(names) == 1:
        starts = instants(columns.pop(names[0]), "s")
    elif not names and _is_dates(index := getattr(table, "index", [])):
        starts = instants(index, "s")
    else:
        raise ValueError(
            f"the table needs one column of dates, not {len(names)}: convert text to dates first"
        )
    if not columns:
        raise ValueError("the table has dates and no values")
    series = []
    for name, column in columns.items():
        try:
            values = floats(column)
        except ValueError:
            raise ValueError(
                f"the column {name} is not numbers: keep the dates and a column a station"
            ) from None
        if values.shape != starts.shape:
            raise ValueError(f"the column {name} has {values.size} values for {starts.size} dates")
        series.append((starts, values))
    sites = [Site(name, variable, allow_negative=allow_negative) for name in columns]
    return on_calendar(series, sites, _step_of(starts), water_year_start)


def on_calendar(
    series: Sequence[tuple[ArrayLike, ArrayLike]], sites: Sequence[Site], step: Step, water_year_start: int
) -> Record:
    """Each site's dates and values, on the water years from the first value to the last."""
    dated = []
    for site, (dates, given) in zip(sites, series, strict=True):
        is_known = ~np.isnan(numbers := floats(given))
        if not is_known.any():
            raise ValueError(f"{site.station_id} has no value")
        dated.append((np.asarray(dates).astype(UNITS[step])[is_known], numbers[is_known]))
    ends = np.array([[dates.min(), dates.max()] for dates, _ in dated]).astype("datetime64[M]").astype(int)
    years = (ends - Calendar("month", 0, 1, water_year_start=water_year_start).starts[0].astype(int)) // 12
    calendar = Calendar(step, int(years.min()), int(np.ptp(years)) + 1, water_year_start=water_year_start)
    values, origin = np.full((len(calendar), len(sites)), np.nan), calendar.starts[0]
    for column, (dates, numbers) in zip(values.T, dated, strict=True):
        column[(dates - origin).astype(int)] = numbers
    return Record(values, calendar, tuple(sites))


def _columns_of(table: Any) -> dict[str, Any]:
    names = table if isinstance(table, Mapping) else getattr(table, "columns", None)
    if names is None:
        raise ValueError(
            f"the table is a frame or a dict of arrays, not a {type(table).__name__}: "
            "for months without dates, use Record.from_months"
        )
    columns = {str(name): table[name] for name in names}
    if len(columns) < len(names):
        raise ValueError("two columns have the same name")
    return columns


def _is_dates(column: Any) -> bool:
    values = np.asarray(column)
    if values.ndim != 1:
        return False
    return values.dtype.kind == "M" or (values.dtype == object and any(hasattr(x, "year") for x in values))


def _step_of(starts: NDArray[np.datetime64]) -> Step:
    for step in STEPS:
        periods = np.unique(starts.astype(UNITS[step]))
        if len(periods) == len(starts):
            if len(periods) < 2 or np.median(np.diff(periods).astype(int)) > 1:
                raise ValueError("the dates are not those of successive months, days or hours")
            return step
    raise ValueError("a date is repeated, or the step is finer than an hour: give one value a step")

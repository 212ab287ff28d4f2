"""What a generator is fitted to: one or several series on one calendar."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.generators.calendar import STEPS, Calendar, Step
from oued.analytics.generators.saving import saved_as
from oued.analytics.result import Result
from oued.analytics.units import VARIABLES


@saved_as("site")
@dataclass(frozen=True)
class Site:
    """A station's series of one variable. No model gives negative values unless `allow_negative`.

    station_id: the station's name.
    variable: what the values measure, such as "flow" or "rain".
    allow_negative: whether values below zero are real, as in naturalised flows.

    >>> sites = Site("gorge"), Site("pass", "rain")
    """

    station_id: str
    variable: str = "flow"
    _: KW_ONLY
    allow_negative: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.station_id, str):
            raise ValueError(f"a station_id is text, not {self.station_id!r}")
        # Rain under another name would be averaged, not added up.
        if self.variable not in VARIABLES:
            raise ValueError(f"the variable is one of {', '.join(VARIABLES)}, not {self.variable!r}")

    @property
    def is_total(self) -> bool:
        """Internal. Depths add up over time. Flows, levels and temperatures are averaged."""
        return self.variable in ("rain", "pet")


@dataclass(frozen=True, eq=False, init=False)
class Record(Result):
    """What a generator is fitted to. `values` is the calendar's steps × sites, and may have gaps anywhere.

    `record_from` makes one from a dated table.

    values: in any unit, which synthetic series keep. NaN is missing.
    calendar: a `Calendar`.
    sites: a `Site` for each column.

    >>> Record(np.ones((24, 1)), Calendar("month", 2001, 2), (Site("gorge"),)).months().shape
    (2, 12, 1)
    """

    values: Floats
    calendar: Calendar
    sites: tuple[Site, ...]

    def __init__(self, values: ArrayLike, calendar: Calendar, sites: Sequence[Site]) -> None:
        if not isinstance(calendar, Calendar):
            raise ValueError("the calendar is not a Calendar: for values with dates, use record_from")
        if not (isinstance(sites, Sequence) and sites and all(isinstance(site, Site) for site in sites)):
            raise ValueError("the sites are a list that has a Site for each column")
        if len({(site.station_id, site.variable) for site in sites}) < len(sites):
            raise ValueError("two sites have the same station and variable")
        table = np.ascontiguousarray(floats(values))
        table = table[:, None] if table.ndim == 1 else table
        if table.shape != (expected := (len(calendar), len(sites))):
            raise ValueError(f"a record is steps × sites, here {expected}, not of shape {table.shape}")
        for site, column in zip(sites, table.T, strict=True):
            if np.isinf(column).any():
                raise ValueError(f"{site.station_id} has infinite values: make them NaN")
            if not site.allow_negative and (column < 0).any():
                raise ValueError(
                    f"{site.station_id} has negative values: make them NaN, or set allow_negative"
                )
        vars(self).update(values=table, calendar=calendar, sites=tuple(sites))

    @classmethod
    def from_months(
        cls,
        values: ArrayLike,
        variable: str = "flow",
        *,
        water_year_start: int = 1,
        allow_negative: bool = False,
    ) -> "Record":
        """A record without dates, from years × 12 months or years × 12 × sites. The first month is
        `water_year_start`, and the sites are named 1, 2, 3...

        values: monthly totals of rain or PET in mm, or monthly means of the rest, such as flow in m³/s.
        variable: such as "rain" or "flow".
        water_year_start: the month, from 1 to 12, in which years start.
        allow_negative: whether values below zero are real, as in naturalised flows.

        >>> Record.from_months(np.ones((30, 12)), "rain", water_year_start=9).values.shape
        (360, 1)
        """
        months = floats(values)
        if months.ndim not in (2, 3) or months.shape[1] != 12 or not months.size:
            raise ValueError(f"the values are years × 12, or years × 12 × sites, not of shape {months.shape}")
        table = months.reshape(12 * len(months), -1)
        sites = [
            Site(str(rank + 1), variable, allow_negative=allow_negative) for rank in range(table.shape[1])
        ]
        return cls(table, Calendar("month", 1, len(months), water_year_start=water_year_start), sites)

    @property
    def step(self) -> Step:
        return self.calendar.step

    def at(self, step: Step) -> "Record":
        """The record by the "day" or the "month": totals of rain and PET, and means of the rest. A day or
        month with a gap is missing.

        step: "day" or "month".

        >>> days = Record(np.ones((365, 1)), Calendar("day", 2001, 1), (Site("pass", "rain"),))
        >>> days.at("month").values[:3, 0]
        array([31., 28., 31.])
        """
        if step == self.step:
            return self
        calendar = self.calendar.at(step)
        if STEPS.index(step) > STEPS.index(self.step):
            raise ValueError(f"a record by the {self.step} has no values by the {step}")
        edges = self.calendar.month_edges if step == "month" else np.arange(0, len(self.values) + 1, 24)
        divisors = np.where([site.is_total for site in self.sites], 1, np.diff(edges)[:, None])
        return Record(np.add.reduceat(self.values, edges[:-1]) / divisors, calendar, self.sites)

    def months(self) -> Floats:
        """The monthly values as years × 12 × sites, in the order of the water year."""
        return self.at("month").values.reshape(self.calendar.years, 12, len(self.sites))


def require_record(record: object) -> None:
    if not isinstance(record, Record):
        raise ValueError(
            f"a Record is needed, not a {type(record).__name__}: make one with record_from, or with "
            "Record.from_months if there are no dates"
        )

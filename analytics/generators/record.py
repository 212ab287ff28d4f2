"""What a generator is fitted to: one or several series on one calendar."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oued.analytics.generators.calendar import STEPS, Calendar, Step

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Site:
    """A station's series of one variable. No model gives negative values unless `allow_negative`."""

    station_id: str
    variable: str = "flow"
    allow_negative: bool = False

    @property
    def is_total(self) -> bool:
        """Depths add up over time. Flows, levels and temperatures are averaged."""
        return self.variable in ("rain", "pet")


@dataclass(frozen=True, eq=False)
class Record:
    """`values` is the calendar's steps × sites, NaN where missing. A gap may be anywhere, of any length."""

    values: Floats
    calendar: Calendar
    sites: tuple[Site, ...]

    def __post_init__(self) -> None:
        if self.values.shape != (expected := (len(self.calendar), len(self.sites))) or not self.sites:
            raise ValueError(f"a record is steps × sites, here {expected}, not of shape {self.values.shape}")
        if len({(site.station_id, site.variable) for site in self.sites}) < len(self.sites):
            raise ValueError("two sites have the same station and variable")
        for site, values in zip(self.sites, self.values.T, strict=True):
            if np.isinf(values).any():
                raise ValueError(f"{site.station_id} has infinite values: make them NaN")
            if not site.allow_negative and (values < 0).any():
                raise ValueError(
                    f"{site.station_id} has negative values: make them NaN, or set allow_negative"
                )

    @classmethod
    def from_months(
        cls,
        values: Floats,
        variable: str = "flow",
        *,
        allow_negative: bool = False,
        water_year_start: int = 1,
    ) -> "Record":
        """From years × 12 months × sites, without dates. The sites are named 1, 2, 3..."""
        values = np.asarray(values, dtype=float)
        if values.ndim != 3 or values.shape[1] != 12:
            raise ValueError(f"the values are years × 12 × sites, not of shape {values.shape}")
        sites = tuple(Site(str(rank + 1), variable, allow_negative) for rank in range(values.shape[2]))
        return cls(values.reshape(-1, len(sites)), Calendar("month", 1, len(values), water_year_start), sites)

    @property
    def step(self) -> Step:
        return self.calendar.step

    def at(self, step: Step) -> "Record":
        """The record at a coarser step. A day or month with a missing step is missing."""
        return Record(
            coarsen(self.values, self.calendar, self.sites, step), self.calendar.at(step), self.sites
        )

    def months(self) -> Floats:
        """years × 12 × sites, in the order of the water year. A year is the plain sum of its months."""
        return self.at("month").values.reshape(self.calendar.years, 12, len(self.sites))


def coarsen(values: Floats, calendar: Calendar, sites: Sequence[Site], step: Step) -> Floats:
    """Totals or means by `step` of `values`, which is ... × steps × sites."""
    if step == calendar.step:
        return values
    if STEPS.index(step) > STEPS.index(calendar.step):
        raise ValueError(f"a record by the {calendar.step} has no values by the {step}")
    edges = calendar.month_edges if step == "month" else np.arange(0, len(calendar) + 1, 24)
    divisors = np.where([site.is_total for site in sites], 1, np.diff(edges)[:, None])
    return np.add.reduceat(values, edges[:-1], axis=-2) / divisors

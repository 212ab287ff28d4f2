"""One calendar for records and for synthetic years."""

from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.generators.counts import require_count

Integers = NDArray[np.int64]
Step = Literal["month", "day", "hour"]
STEPS: tuple[Step, ...] = ("month", "day", "hour")
UNITS = {"month": "datetime64[M]", "day": "datetime64[D]", "hour": "datetime64[h]"}


@dataclass(frozen=True)
class Calendar:
    """Every month, day or hour of `years` whole water years, each named by the year in which it ends.
    Each of its arrays has an entry for each step.

    The calendar is Gregorian. A record keeps its 29 Februaries, and synthetic years, which count
    from 1, have theirs in years 4, 8, 12... So years differ in length at the daily and hourly steps,
    and time is one unbroken axis. The arrays are computed at each call, so that a long list of
    calendars weighs nothing.

    step: "month", "day" or "hour".
    first_year: the name of the first water year.
    years: how many.
    water_year_start: the month, from 1 to 12, in which years start.

    >>> len(Calendar("day", 2020, 2))
    731
    """

    step: Step
    first_year: int
    years: int
    _: KW_ONLY
    water_year_start: int = 1

    def __post_init__(self) -> None:
        if self.step not in STEPS:
            raise ValueError(f"the step is one of {', '.join(STEPS)}, not {self.step!r}")
        if not isinstance(self.water_year_start, Integral) or self.water_year_start not in range(1, 13):
            raise ValueError(f"a water year starts in a month from 1 to 12, not {self.water_year_start!r}")
        if not isinstance(self.first_year, Integral):
            raise ValueError(f"first_year is a whole number, not {self.first_year!r}")
        require_count("years", self.years)

    def __len__(self) -> int:
        return int(self.month_edges[-1])

    def at(self, step: Step) -> "Calendar":
        """Internal. The same years at another step."""
        return Calendar(step, self.first_year, self.years, water_year_start=self.water_year_start)

    @property
    def month_edges(self) -> Integers:
        """Internal. The position of each month's first step, then the length. `[::12]` gives the years'."""
        if self.step == "month":
            return np.arange(12 * self.years + 1)
        starts = self._month_starts().astype(UNITS[self.step]).astype(np.int64)
        return starts - starts[0]

    @property
    def starts(self) -> NDArray[np.datetime64]:
        return self._month_starts()[0].astype(UNITS[self.step]) + np.arange(len(self))

    @property
    def year(self) -> Integers:
        return np.repeat(self.first_year + np.arange(self.years), np.diff(self.month_edges[::12]))

    @property
    def season(self) -> Integers:
        """Internal. The month's rank in the water year, 0 to 11."""
        return np.repeat(np.tile(np.arange(12), self.years), np.diff(self.month_edges))

    @property
    def month(self) -> Integers:
        """1 for January to 12 for December."""
        return (self.season + self.water_year_start - 1) % 12 + 1

    @property
    def day(self) -> Integers:
        """The day of the month, from 1."""
        return self._rank_within(self.month_edges) // (24 if self.step == "hour" else 1) + 1

    @property
    def hour(self) -> Integers:
        return np.arange(len(self)) % (24 if self.step == "hour" else 1)

    @property
    def phase(self) -> Floats:
        """Internal. The share of the water year gone by at the middle of the step, between 0 and 1."""
        edges = self.month_edges[::12]
        return (self._rank_within(edges) + 0.5) / np.repeat(np.diff(edges), np.diff(edges))

    def _month_starts(self) -> NDArray[np.datetime64]:
        first = 12 * (self.first_year - 1970 - (self.water_year_start > 1)) + self.water_year_start - 1
        return (first + np.arange(12 * self.years + 1)).astype("datetime64[M]")

    @staticmethod
    def _rank_within(edges: Integers) -> Integers:
        return np.arange(edges[-1]) - np.repeat(edges[:-1], np.diff(edges))

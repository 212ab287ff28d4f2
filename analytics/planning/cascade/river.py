"""Stations on a river network, and the volumes that their monthly flows carry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.generators.calendar import Calendar

GWH_PER_HM3_M = 9.81 / 3600


@dataclass(frozen=True)
class River:
    """`stations`, in the order of the flows' last axis, and the next one downstream of each that has one.

    `flows` says what a station's series is: the `total` flow there, which includes every station
    upstream, as a gauge measures it; or the `local` inflow that joins below those stations.

    stations: their names.
    drains_to: by station, the next one downstream.
    flows: "total" or "local".

    >>> River(["upper", "lower"], {"upper": "lower"}).local(np.array([[4.0, 10.0]])).tolist()
    [[4.0, 6.0]]
    """

    stations: Sequence[str]
    drains_to: Mapping[str, str] = field(default_factory=dict)
    flows: Literal["total", "local"] = "total"

    def __post_init__(self) -> None:
        if self.flows not in ("total", "local"):
            raise ValueError(f"flows are total or local, not {self.flows!r}")
        if isinstance(self.stations, str) or not 0 < len(self.stations) == len(set(self.stations)):
            raise ValueError("a river needs a list of stations, each named once")
        # `in` would search the index of a pandas series.
        object.__setattr__(self, "stations", tuple(self.stations))
        for station in (*self.drains_to, *self.drains_to.values()):
            self.rank(station)
        for station in self.stations:
            self._course(station)

    def rank(self, station: str) -> int:
        """Internal."""
        if station not in self.stations:
            raise ValueError(f"{station!r} is not among the river's stations: {', '.join(self.stations)}")
        return self.stations.index(station)

    @property
    def passes(self) -> Floats:
        """Internal. Stations × stations: 1 where the row's water passes the column, its own included."""
        courses = map(self._course, self.stations)
        return np.array([[station in course for station in self.stations] for course in courses], float)

    def total(self, values: ArrayLike) -> Floats:
        """The flow at each station, whichever kind was given.

        values: flows whose last axis is the stations, in any one unit.

        >>> River(["upper", "lower"], {"upper": "lower"}, "local").total([[4, 6]]).tolist()
        [[4.0, 10.0]]
        """
        given = self._checked(values)
        return given if self.flows == "total" else given @ self.passes

    def local(self, values: ArrayLike) -> Floats:
        """The inflow of each reach, whichever kind was given. It is negative where a reach loses water.

        values: flows whose last axis is the stations, in any one unit.

        >>> River(["upper", "lower"], {"upper": "lower"}).local([[4, 3]]).tolist()
        [[4.0, -1.0]]
        """
        given = self._checked(values)
        return given if self.flows == "local" else given @ np.linalg.inv(self.passes).round()

    def remarks(self, values: ArrayLike) -> list[str]:
        """Internal. What suggests that the river was not described as it is."""
        found = []
        outlets = [station for station in self.stations if station not in self.drains_to]
        if len(outlets) > 1:
            found.append(
                f"{', '.join(outlets)} are taken to be on separate rivers: "
                "if one drains to another, say so in drains_to."
            )
        means = self.local(values).reshape(-1, len(self.stations)).mean(axis=0)
        if losing := [station for station, mean in zip(self.stations, means, strict=True) if mean < 0]:
            found.append(
                f"The river loses water, on average, in the reach above {', '.join(losing)}: "
                f"check drains_to, and that the flows are {self.flows}."
            )
        return found

    def _checked(self, values: ArrayLike) -> Floats:
        given = floats(values)
        if given.shape[-1:] != (len(self.stations),):
            raise ValueError(f"the last axis is the {len(self.stations)} stations, not so in {given.shape}")
        return given

    def _course(self, station: str) -> list[str]:
        course = [station]
        while (below := self.drains_to.get(course[-1])) is not None:
            if below in course:
                raise ValueError(f"the river runs in a circle: {' to '.join([*course, below])}")
            course.append(below)
        return course


def monthly_runs(flow_m3_s: ArrayLike, water_year_start: int) -> tuple[Floats, Floats]:
    """Synthetic flows as runs × months × stations, and the days in each of those months."""
    flows = floats(flow_m3_s)
    flows = flows[..., None] if flows.ndim == 2 else flows
    if flows.ndim != 3 or not flows.size or flows.shape[1] % 12:
        raise ValueError(f"the flows are runs × months × stations, in whole years, not {flows.shape}")
    if not np.isfinite(flows).all():
        raise ValueError("the flows have missing values")
    calendar = Calendar("day", 1, flows.shape[1] // 12, water_year_start=water_year_start)
    return flows, np.diff(calendar.month_edges) * 1.0

"""The settings of low flows."""

from typing import Annotated

from pydantic import Field

from oued.warehouse.settings.section import Section, SortedOnce, StationId

Days = Annotated[int, Field(ge=1, le=183)]
Month = Annotated[int, Field(ge=1, le=12)]


class LowFlowStation(Section):
    year_start: Month | None = None
    """The month in which this river's low-flow year starts."""
    bound_m3_s: float | None = Field(default=None, ge=0)
    """The flow under which its spells are counted, such as a reserved flow."""


class LowFlows(Section):
    """The low flows and dry spells of each river."""

    durations_days: Annotated[tuple[Days, ...], Field(min_length=1), SortedOnce] = (1, 7, 10, 30)
    """The durations over which the lowest mean flow of each year is taken."""
    year_start: int = Field(default=0, ge=0, le=12)
    """The month in which the low-flow year starts; if 0, series.water_year_start. Choose a month of
    high flow, or one drought gives the lows of two years."""
    tolerated_gap_days: int = Field(default=0, ge=0, le=15)
    """A year that lacks this many days is usable wherever they fall. Means are then of the other days."""
    law: str = "logpearson3"
    """The law of the annual minima above zero."""
    method: str = "moments"
    """`moments`, `lmoments` or `likelihood`."""
    bound_days: int = Field(default=355, ge=1, le=364)
    """Spells are counted under the flow that is reached this many days a year: 355 is Q355."""
    pooling_days: int = Field(default=0, ge=0, le=60)
    """Two spells with at most this many days between them count as one."""
    stations: dict[StationId, LowFlowStation] = Field(default_factory=dict)
    """What differs at a station."""

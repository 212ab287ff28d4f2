"""The settings of water balances."""

from typing import Annotated, Literal

from pydantic import Field

from oued.warehouse.settings.section import Level, Section, StationId
from oued.warehouse.settings.studies.kind import Study, StudyKind


class BalanceTerm(Section):
    station: StationId
    """The station. A flow is spread over its area_km2."""
    variable: Literal["rain", "pet", "flow"]
    """The series, as a depth a year."""
    factor: float = 1
    """What it is multiplied by: negative for what leaves the catchment."""


class WaterBalance(Study):
    terms: Annotated[tuple[BalanceTerm, ...], Field(min_length=1)]
    """The series that are added up, each year."""
    level: Level = 0.9
    """The confidence level of the intervals."""


WaterBalances = Annotated[tuple[WaterBalance, ...], StudyKind(page=("water balance", "bilan hydrique"))]

"""The settings of recessions."""

from typing import Annotated

from pydantic import Field

from oued.warehouse.settings.low_flows import Month
from oued.warehouse.settings.section import OneOrMany, SortedOnce, StationIds
from oued.warehouse.settings.studies.kind import Study, StudyKind


class Recessions(Study):
    stations: StationIds = ()
    """The stations; all that have daily flow if empty."""
    skipped_days: int = Field(default=3, ge=0, le=60)
    """The days from each peak on that are left out, as they still carry the flood."""
    min_days: int = Field(default=7, ge=3, le=365)
    """The days that a recession must last after those."""
    months: Annotated[tuple[Month, ...], OneOrMany, SortedOnce] = ()
    """The months whose days count, such as those without snow; all if empty."""


RecessionStudies = Annotated[
    tuple[Recessions, ...],
    StudyKind(
        example="""
        [[recessions]]
        name = "every river"
        """
    ),
]

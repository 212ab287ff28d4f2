"""The settings of drought indices."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from oued.warehouse.settings.section import OneOrMany, Section, SortedOnce

Scale = Annotated[int, Field(ge=1, le=24)]


class Droughts(Section):
    """The drought indices of every station, and their droughts."""

    scales_months: Annotated[tuple[Scale, ...], OneOrMany, SortedOnce] = (1, 3, 6, 12, 24)
    """The numbers of months that an index adds up, from 1 to 24. With none, no index is computed."""
    calibration_years: tuple[int, int] | None = None
    """The first and the last year that the distributions are fitted to; by default, all."""
    threshold: float = Field(default=-1, ge=-3, le=0)
    """The index that a run of months below zero must reach to be a drought."""

    @model_validator(mode="after")
    def _years_are_in_order(self) -> Self:
        if self.calibration_years and self.calibration_years[1] - self.calibration_years[0] < 9:
            raise ValueError("calibration_years must span ten years at least, as [1991, 2020] does.")
        return self

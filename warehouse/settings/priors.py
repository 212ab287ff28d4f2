"""What a user knows of a station's maxima beyond its record, for the Bayesian fit."""

from typing import Literal, Self

from pydantic import Field, model_validator

from oued.warehouse.settings.design import Covariate, ReturnPeriod
from oued.warehouse.settings.section import Minutes, Section, StationId


class Prior(Section):
    """A change to the Bayesian fit of some stations' annual maxima. The last block that applies wins."""

    variable: Literal["rain", "flow", "peak_flow"]
    """The variable that it applies to."""
    stations: tuple[StationId, ...] = ()
    """The stations that it applies to; all of them if empty."""
    neighbours: bool = True
    """Whether these stations draw on the others, and the others on them. Not for a regulated river."""
    flat: bool = False
    """Whether to use no prior and no neighbour but what this block gives, as published examples do."""
    shape_mean: float | None = Field(default=None, gt=-1, lt=1)
    """The mean of a normal prior on the GEV's shape, in place of the usual one. Above 0 is a heavy tail."""
    shape_sd: float | None = Field(default=None, ge=0.001, le=10)
    """Its standard deviation."""
    return_period_years: ReturnPeriod | None = None
    """The return period of a design value that is known from elsewhere, such as a rainfall-runoff model."""
    value_mean: float | None = Field(default=None, gt=0)
    """The mean of a normal prior on that value, in mm or m³/s."""
    value_sd: float | None = Field(default=None, gt=0)
    """Its standard deviation."""
    duration_min: Minutes | None = None
    """For rain, the duration of that value."""
    trend: bool = False
    """Whether the maxima vary with the year, which is then the first covariate."""
    covariates: tuple[Covariate, ...] = Field(default=(), max_length=4)
    """The annual totals or means that the maxima vary with."""
    at: tuple[float, ...] = ()
    """The value of each covariate to design for; by default those of the last year fitted."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.shape_mean is None) != (self.shape_sd is None):
            raise ValueError("a prior on the shape has a mean and a deviation. Give shape_mean and shape_sd.")
        quantile: list[float | None] = [self.return_period_years, self.value_mean, self.value_sd]
        quantile += [self.duration_min] * (self.variable == "rain")
        if None in quantile and any(quantile):
            raise ValueError(
                "a prior on a design value is incomplete. "
                "Give return_period_years, value_mean, value_sd and, for rain, duration_min."
            )
        if self.value_mean and self.value_sd and self.value_sd < 0.001 * self.value_mean:
            raise ValueError("value_sd is under a thousandth of value_mean. Give it in the same unit.")
        if self.at and len(self.at) != self.trend + len(self.covariates):
            raise ValueError("`at` does not match the covariates. Give one number for each, the year first.")
        return self

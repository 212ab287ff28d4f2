"""What a frequency analysis returns. No field is ever NaN."""

from dataclasses import dataclass

from oued.analytics.result import Result


@dataclass(frozen=True)
class GoodnessOfFit:
    """A test of fit: chi_square, kolmogorov_smirnov, anderson_darling or filliben."""

    test: str
    statistic: float
    p_value: float


@dataclass(frozen=True)
class LawFit:
    """One law fitted to one sample by one method.

    `value`, `lower` and `upper` follow the analysis's return periods. The likelihood and the criteria are
    taken at these parameters, and are None when the fitted law excludes an observed value. `reason` says why
    the fit is selected, or why not.
    """

    law: str
    method: str
    parameters: dict[str, float]
    value: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    log_likelihood: float | None
    aic: float | None
    aicc: float | None
    bic: float | None
    tests: dict[str, GoodnessOfFit]
    notes: tuple[str, ...]
    is_selected: bool
    reason: str


@dataclass(frozen=True)
class FailedFit:
    """A law and method that could not be fitted to a sample, and why."""

    law: str
    method: str
    reason: str


@dataclass(frozen=True)
class Analysis(Result):
    """One sample's laws. Each one asked for is in `fits` or in `failures`; design with `selected`."""

    size: int
    zeros: int
    events_per_year: float
    reading: str
    return_periods: tuple[float, ...]
    level: float
    fits: tuple[LawFit, ...]
    failures: tuple[FailedFit, ...]

    @property
    def selected(self) -> LawFit | None:
        """The fit to design with; None only if every fit failed."""
        return next((fit for fit in self.fits if fit.is_selected), None)

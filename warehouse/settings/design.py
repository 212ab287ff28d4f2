"""The settings behind design values: laws, floods and IDF."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from oued.warehouse.settings.section import Minutes, Section, SortedOnce, StationId, VariableName

SampleName = Literal["annual_maxima", "largest", "seuil", "annual_totals", "dry_years"]
FloodMethod = Literal["bulletin17c", "renewal", "gradex", "trend"]
StormMethod = Literal["alternating_block", "chicago", "double_triangle"]
ReturnPeriod = Annotated[float, Field(gt=1, le=1e6)]


class Frequency(Section):
    """The laws fitted to each series, and the design values read from them."""

    estimator: Literal["bayesian", "at_site"] = "bayesian"
    """What oued uses where no law, method or criterion is named, here, in `[idf]` and in rain maps.
    `bayesian` gives annual maxima a prior, their other durations and their neighbours. `at_site` takes each
    record alone."""
    samples: Annotated[tuple[SampleName, ...], SortedOnce] = ("annual_maxima", "annual_totals")
    """What to fit: `annual_maxima`, the `largest` of each year, peaks over a `seuil`, `annual_totals`
    for wet years, and the same totals for `dry_years`."""
    tested: Annotated[tuple[SampleName, ...], SortedOnce] = ("annual_maxima",)
    """The samples whose fits get the four goodness-of-fit tests. With likelihood, these take seconds for
    each length of record."""
    laws: tuple[str, ...] = ()
    """The laws to fit. If empty, the usual ones for each sample: for maxima gev, gumbel and lognormal."""
    methods: tuple[str, ...] = ()
    """`lmoments`, `moments`, `likelihood`, `shape_prior`, `bayesian`. If empty, the last for annual maxima
    with L-moments beside it, L-moments for other maxima, and likelihood for totals."""
    selection: Literal["prudent", "aic", "aicc", "bic"] = "prudent"
    """How the fit to design with is chosen. `prudent` prefers the limit law, whose tail is free."""
    return_periods: Annotated[tuple[ReturnPeriod, ...], Field(min_length=1), SortedOnce] = (
        2, 5, 10, 20, 50, 100,
    )  # fmt: skip
    """The return periods of all design values."""
    level: float = Field(default=0.9, ge=0.5, lt=1)
    """The confidence level of all intervals."""
    draws: int = Field(default=1000, ge=100, le=100_000)
    """The simulations behind each interval."""
    plotting_position: str = "cunnane"
    """The formula that gives each observed value its probability."""
    reading: Literal["recurrence", "annual", "unadjusted"] = "recurrence"
    """What T years means with several values a year. `unadjusted` ignores their rate, and so understates
    design values: it serves only to reproduce old studies."""
    drop_repeats: bool = False
    """Whether equal values count once. This too serves only to reproduce old studies."""

    @model_validator(mode="after")
    def _draws_reach_the_level(self) -> Self:
        if self.draws < (needed := math.ceil(round(4 / (1 - self.level), 6))):
            raise ValueError(
                f"{self.draws} draws cannot place the bounds at level {self.level}. "
                f"Lower the level, or raise draws to {needed}."
            )
        return self


class HistoricalFlood(Section):
    year: int
    """Its water year."""
    lower: float = Field(gt=0)
    """Its peak in m³/s, or the least that it can have been."""
    upper: float | None = Field(default=None, gt=0)
    """The most that it can have been."""


class Perception(Section):
    first_year: int
    """The first water year of the span."""
    last_year: int
    """The last one."""
    lower: float = Field(ge=0)
    """Any peak above this, in m³/s, would be known."""


class Covariate(Section):
    station: StationId
    """The station that measures it."""
    variable: VariableName
    """The variable whose annual total or mean is the covariate."""


class FloodStation(Section):
    regional_skew: float | None = Field(default=None, ge=-3, le=3)
    """Bulletin 17C: the region's skew of the logarithms."""
    regional_skew_mse: float = Field(default=0.302, ge=0)
    """Its mean square error; 0 imposes the regional skew. The default is that of the old national US map."""
    low_outlier_threshold: float | None = Field(default=None, ge=0)
    """Bulletin 17C: the flow in m³/s under which peaks are censored, in place of the Grubbs-Beck test's."""
    historical: tuple[HistoricalFlood, ...] = ()
    """Bulletin 17C and the Bayesian fit: floods known from outside the gauged record."""
    perceptions: tuple[Perception, ...] = ()
    """Bulletin 17C and the Bayesian fit: the spans of years in which large floods would be known."""
    rain_station: StationId | None = None
    """Gradex: the station whose daily rain stands for the catchment's; by default this one."""
    pivot_years: ReturnPeriod = 10
    """Gradex: the return period beyond which all further rain runs off."""
    peak_ratio: float = Field(default=1, ge=1)
    """Gradex: the ratio of a flood's peak to its daily mean."""
    covariate: Covariate | None = None
    """Trend: what the floods vary with. By default, the year."""
    scale_varies: bool = False
    """Trend: whether the floods' spread varies too, and not only their level."""


class Floods(Section):
    """The flood methods that go beyond one law fitted to annual maxima."""

    methods: Annotated[tuple[FloodMethod, ...], SortedOnce] = ("bulletin17c", "gradex", "renewal")
    """Any of `bulletin17c`, `renewal`, `gradex` and `trend`."""
    bulletin17c_errors: Literal["peakfq", "first_order"] = "peakfq"
    """Bulletin 17C's sampling errors: as in the USGS program PeakFQ, or `first_order` as in release 1."""
    keep_regulated: bool = False
    """Whether to fit the peaks that the agency marks as changed by regulation, diversion or urban growth."""
    stations: dict[StationId, FloodStation] = Field(default_factory=dict)
    """What is known of a station beyond its record."""


class Region(Section):
    a: float = Field(gt=0)
    """The depth over t hours is a × t^b times the daily gauge's."""
    b: float = Field(gt=0, lt=1)
    """The exponent of that formula."""
    stations: tuple[StationId, ...] = ()
    """The daily gauges that it applies to; all of them if empty."""

    @model_validator(mode="after")
    def _gives_the_day_back(self) -> Self:
        if not 0.9 <= (ratio := self.a * 24**self.b) <= 1.5:
            raise ValueError(
                f"a and b make 24 hours hold {ratio:.2f} times the daily rain, which cannot be. "
                "They must be for t in hours, such as a = 0.49 and b = 0.28."
            )
        return self


class Idf(Section):
    """The design table of each rain station, and the IDF models fitted to it."""

    method: Literal["auto", "bayesian", "lmoments", "moments", "likelihood", "shape_prior"] = "auto"
    """How the GEV is fitted. `auto` is `bayesian`, one model for all the durations; but if
    frequency.estimator is `at_site`, it is `lmoments`, or `shape_prior` under 20 years."""
    step_correction: Literal["none", "hershfield", "weiss"] = "none"
    """Raises the maxima of windows of few steps to what a sliding window would hold."""
    models: tuple[str, ...] = ()
    """The models to fit and rank; all of them if empty."""
    regions: tuple[Region, ...] = ()
    """Regional coefficients, which give daily gauges the shorter durations. The last that applies wins."""


class Storm(Section):
    name: str = Field(min_length=1)
    """What the storm is called in results.design_storms."""
    station: StationId
    """The station whose design table it is drawn from."""
    method: StormMethod = "chicago"
    """`alternating_block`, `chicago` or `double_triangle`."""
    return_period_years: ReturnPeriod
    """One of frequency.return_periods."""
    duration_min: Minutes
    """The length of the storm."""
    step_min: Minutes
    """Its time step."""
    intense_min: Minutes | None = None
    """For a double triangle, the length of the intense part."""
    peak_position: float | None = Field(default=None, ge=0, le=1)
    """The share of the storm that comes before its peak: by default 0.375 for Chicago, else 0.5."""

    @model_validator(mode="after")
    def _has_its_intense_part(self) -> Self:
        if (self.method == "double_triangle") != (self.intense_min is not None):
            raise ValueError(
                "a double triangle, and no other storm, has an intense part. Give both or neither."
            )
        return self


class Catchment(Section):
    name: str = Field(min_length=1)
    """What the catchment is called in results.rational_peaks."""
    station: StationId
    """The station whose design table applies to it."""
    area_km2: float = Field(gt=0)
    """Its area."""
    runoff_coefficient: float = Field(gt=0, le=1)
    """The share of the rain that runs off."""
    concentration_min: float = Field(gt=0)
    """Its time of concentration."""

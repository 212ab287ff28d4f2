"""The settings of regressions and of infilling."""

from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from oued.warehouse.errors import one_of
from oued.warehouse.settings.section import (
    Level,
    OneOrMany,
    Section,
    SortedOnce,
    StationId,
    StationIds,
    VariableName,
)
from oued.warehouse.settings.studies.kind import Study, StudyKind
from oued.warehouse.units import VARIABLES

Attribute = Literal["elevation_m", "area_km2", "latitude", "longitude"]
Method = Literal["move1", "move2", "regression", "noise", "fiering", "coincidence"]


class Term(Section):
    variable: VariableName | None = None
    """A series. Across stations, its mean annual value."""
    attribute: Attribute | None = None
    """A column of series.stations, for a regression across stations."""
    station: StationId | None = None
    """The series' station, for a regression across years or months."""
    lag: int = Field(default=0, ge=0, le=120)
    """How many years or months earlier the series is read."""
    log: bool = False
    """Whether its natural logarithm is taken."""

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        if (self.variable is None) == (self.attribute is None):
            raise ValueError("a term is a variable or an attribute. Give one of the two.")
        return self

    @property
    def label(self) -> str:
        name = f"{self.variable or self.attribute}" + (f" at {self.station}" if self.station else "")
        name += f", lag {self.lag}" if self.lag else ""
        return f"ln({name})" if self.log else name


def _spelt_out(term: object) -> object:
    if not isinstance(term, str):
        return term
    if term not in (names := (*get_args(Attribute), *VARIABLES)):
        raise ValueError(f"'{term}' is neither a variable nor an attribute. {one_of(term, names)}")
    return {"variable" if term in VARIABLES else "attribute": term}


def _check_components(count: object) -> object:
    """Before pydantic, whose message would speak of each member of the union."""
    if count not in (None, "auto") and (type(count) is not int or count < 1):
        raise ValueError(f'{count!r} is not a number of components. Write "auto", or 1 or more.')
    return count


TermOrName = Annotated[Term, BeforeValidator(_spelt_out)]


class Regression(Study):
    across: Literal["stations", "years", "months"]
    """What a row is."""
    response: TermOrName
    """What is explained: a name such as "rain", or a table such as { station = "a", variable = "flow" }."""
    predictors: Annotated[tuple[TermOrName, ...], OneOrMany, Field(min_length=1)]
    """What explains it, in the same form."""
    stations: StationIds = ()
    """The rows of a regression across stations; all of them if left out."""
    components: Annotated[int | Literal["auto"] | None, BeforeValidator(_check_components)] = None
    """Regress on this many principal components of the predictors, or on the number that predicts best."""
    level: Level = 0.9
    """The confidence level of the intervals."""

    @model_validator(mode="after")
    def _terms_suit_the_rows(self) -> Self:
        terms = (self.response, *self.predictors)
        for term in terms:
            if self.across == "stations" and (term.station or term.lag):
                raise ValueError(f"across stations, '{term.label}' can have no station or lag. Remove it.")
            if self.across != "stations" and not (term.station and term.variable):
                raise ValueError(f"across {self.across}, '{term.label}' needs a station and a variable.")
            if terms.count(term) > 1:
                raise ValueError(f"'{term.label}' stands twice. Remove one.")
        if self.response.lag:
            raise ValueError("the response can have no lag. Give it to the predictors.")
        if self.stations and self.across != "stations":
            raise ValueError(f"across {self.across}, each term names its station. Remove stations.")
        return self


class Infilling(Study):
    stations: Annotated[StationIds, Field(min_length=1)]
    """The stations whose missing values are estimated. Their series are left as they are."""
    variable: VariableName
    """The variable, at those stations and at their neighbours."""
    step: Literal["year", "month", "day"] = "month"
    """The time step."""
    neighbours: StationIds = ()
    """The stations that may serve; the 20 nearest that have the variable if left out."""
    method: Literal["auto", Method] = "auto"
    """auto is coincidence for daily rain, and move1 for all else."""
    compare: Annotated[tuple[Method, ...], OneOrMany, SortedOnce] = ()
    """More methods to cross-validate."""
    extend: bool = False
    """Whether to go beyond the station's first and last values, as far as its neighbours do."""
    min_correlation: float = Field(default=0.7, gt=0, le=1)
    """A value stays missing unless its neighbours follow the station this closely, seasons apart."""
    level: Level = 0.9
    """The confidence level of the intervals."""

    @model_validator(mode="after")
    def _method_suits_the_series(self) -> Self:
        if "coincidence" in (self.method, *self.compare) and (self.variable, self.step) != ("rain", "day"):
            raise ValueError('coincidence is for daily rain. Choose another method, or step = "day".')
        return self


Regressions = Annotated[tuple[Regression, ...], StudyKind(page=("regression", "régression"))]
InfillingStudies = Annotated[tuple[Infilling, ...], StudyKind(page=("infilling", "comblement des lacunes"))]

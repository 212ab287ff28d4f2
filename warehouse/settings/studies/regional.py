"""The settings of studies that take many stations together."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from oued.warehouse.settings.section import (
    Minutes,
    NamedOnce,
    OneOrMany,
    Section,
    SortedOnce,
    StationId,
    StationIds,
    VariableName,
)
from oued.warehouse.settings.studies.kind import Audit, Study, StudyKind

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Attribute = Literal[
    "latitude", "longitude", "elevation_m", "area_km2", "log_area", "rain_mm", "rain_cv", "pet_mm",
    "temperature_c", "flow_m3_s", "flow_cv", "runoff_mm",
]  # fmt: skip


class Box(Section):
    south: Latitude
    """Its southern edge, in degrees north."""
    north: Latitude
    """Its northern edge."""
    west: Longitude
    """Its western edge, in degrees east. It is above `east` for a box across the 180th meridian."""
    east: Longitude
    """Its eastern edge."""

    @model_validator(mode="after")
    def _is_upright(self) -> Self:
        if self.south >= self.north:
            raise ValueError("south is not below north. Swap them.")
        return self


class Group(Study):
    stations: StationIds = ()
    """Its stations. Without them or a box, every station."""
    box: Box | None = None
    """Takes the stations whose coordinates lie within these degrees."""
    exclude: StationIds = ()
    """Stations to leave out."""

    @model_validator(mode="after")
    def _is_chosen_once(self) -> Self:
        if self.stations and self.box:
            raise ValueError("stations and box both choose the stations. Keep one.")
        return self


class Network(Group):
    variable: VariableName = "rain"
    """The variable of a table of times × stations."""
    step: Literal["month", "year"] = "month"
    """Its step. Months have their seasons taken out."""
    attributes: Annotated[tuple[Attribute, ...], OneOrMany, SortedOnce] = ()
    """The columns of a table of stations × attributes, analysed in place of the times."""
    given: dict[str, dict[StationId, float]] = Field(default_factory=dict)
    """More attributes, each with its values by station."""
    components: int | None = Field(default=None, ge=1)
    """How many to keep and rotate. By default those of eigenvalue above 1, from 2 to 10."""
    regions: int | None = Field(default=None, ge=1)
    """How many regions to form. By default, the fewest that part the stations well."""

    @model_validator(mode="after")
    def _has_one_layout(self) -> Self:
        count = len(self.attributes) + len(self.given)
        if count and (self.variable, self.step) != ("rain", "month"):
            raise ValueError("variable and step analyse times, in place of attributes. Keep one kind.")
        if count == 1:
            raise ValueError("a PCA needs two attributes or more. Add one.")
        for name in sorted(set(self.attributes) & set(self.given)):
            raise ValueError(f"{name} is both in attributes and in given. Keep one.")
        return self


class UngaugedCatchment(Section):
    name: str = Field(min_length=1)
    """What it is called in results.regional_quantiles."""
    area_km2: float = Field(gt=0)
    """Its area."""


class Regional(Group):
    network: str | None = None
    """A study of [[networks]], whose regions are then analysed one by one."""
    variable: Literal["rain", "flow", "peak_flow"] = "rain"
    """The variable."""
    sample: Literal["annual_maxima", "annual_totals", "dry_years"] = "annual_maxima"
    """`annual_maxima`, `annual_totals` for wet years, or the same totals for `dry_years`."""
    duration_min: int | None = Field(default=None, ge=0, le=366 * 1440)
    """The duration of the maxima. By default a day for rain, and for flows that of most stations."""
    law: Literal["auto", "glo", "gev", "lognormal3", "pearson3", "gpd"] = "auto"
    """The region's law. `auto` takes the GEV for maxima if it fits, else the one of nearest L-kurtosis."""
    ungauged: Annotated[tuple[UngaugedCatchment, ...], NamedOnce] = ()
    """Catchments without a gauge, whose index flood is drawn from their area."""

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        if self.sample != "annual_maxima" and self.variable == "peak_flow":
            raise ValueError("peak_flow has annual maxima alone. Take flow, or change the sample.")
        if self.sample != "annual_maxima" and self.duration_min is not None:
            raise ValueError("totals have no duration. Remove duration_min.")
        if self.ungauged and self.variable == "rain":
            raise ValueError("ungauged catchments are for flows. For rain, give points to a [[rain_maps]].")
        if self.ungauged and self.network:
            raise ValueError(
                "an ungauged catchment needs one region. List its stations, in place of network."
            )
        return self


class Point(Section):
    name: str = Field(min_length=1)
    """What it is called in results.rain_maps."""
    latitude: Latitude
    """Degrees north."""
    longitude: Longitude
    """Degrees east."""
    elevation_m: float | None = Field(default=None, ge=-500, le=9000)
    """If left out, it is interpolated from the gauges', and the interval widens."""


class RainMapStudy(Group):
    durations_min: Annotated[tuple[Minutes, ...], OneOrMany, SortedOnce] = ()
    """The durations to map. By default, all that enough gauges have."""
    points: Annotated[tuple[Point, ...], NamedOnce] = ()
    """Places without a gauge."""
    cell_km: float | None = Field(default=None, gt=0)
    """Adds a grid of such cells, at altitudes interpolated from the gauges'."""
    terrain: str | None = Field(default=None, min_length=1)
    """Adds the cells of a CSV file with the columns latitude, longitude and elevation_m."""

    @model_validator(mode="after")
    def _has_one_grid(self) -> Self:
        if self.cell_km and self.terrain:
            raise ValueError("cell_km and terrain each make a grid. Keep one.")
        return self


_REGIONAL_VALUES = Audit(
    """
    select station_id, variable, duration_min, sample as basis, study, catchment, region, return_period_years,
        value, lower, upper, level, law, 'regional lmoments' as method, run_id, duration_min as sample_min
    from results.regional_quantiles
    inner join (select study, region, law from results.regional_fits) using (study, region)
    """,
    """
    select distinct station_id, variable, duration_min, sample as basis, study, catchment, concat_ws(
        chr(10),
        format('the index, {:.5g}, times the growth curve of region {}', index_value, region),
        'parameters of that curve: ' || parameters,
        notes
    ) as remark
    from results.regional_quantiles
    inner join (select study, region, parameters from results.regional_fits) using (study, region)
    """,
)

Networks = Annotated[
    tuple[Network, ...],
    StudyKind(
        page=("principal components", "composantes principales"),
        example="""
        [[networks]]
        name = "rain regions"
        variable = "rain"
        """,
    ),
]
RegionalStudies = Annotated[
    tuple[Regional, ...],
    StudyKind(
        page=("regional frequency", "analyse régionale"),
        audits={"results.regional_quantiles": _REGIONAL_VALUES},
        sheets={"Regional": "results.regional_quantiles"},
        example="""
        [[regional]]
        name = "daily rain"
        network = "rain regions"
        """,
    ),
]
RainMaps = Annotated[
    tuple[RainMapStudy, ...],
    StudyKind(
        page=("map of design rain", "carte des pluies de projet"),
        example="""
        [[rain_maps]]
        name = "design rain"
        points = [{ name = "dam site", latitude = 35.4, longitude = 6.3, elevation_m = 1250 }]
        cell_km = 5
        """,
    ),
]

"""The settings of typical scenarios, and of the cascades that are sized on them."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from oued.warehouse.settings.section import OneOrMany, Section, StationId
from oued.warehouse.settings.studies.kind import Study, StudyKind

Positive = Annotated[float, Field(gt=0)]
Amount = Annotated[float, Field(ge=0)]


def _check_cuts(cuts: object) -> object:
    """Before pydantic, whose message would speak of each member of the union."""
    shares = cuts if isinstance(cuts, list | tuple) else [None]
    if type(cuts) is not int and not all(type(share) is float for share in shares):
        raise ValueError(f"{cuts!r} does not cut an axis. Write classes = [3, 3], or [[0.1, 0.5], 3].")
    return cuts


Cuts = Annotated[int | tuple[float, ...], BeforeValidator(_check_cuts)]


class Scenarios(Study):
    synthetic: str
    """The name of the [[synthetic]] study to choose from. Its stations that have flows make the river."""
    drains_to: dict[StationId, StationId] = Field(default_factory=dict)
    """The next station downstream of each station that has one."""
    flows: Literal["total", "local"] = "total"
    """Whether a station's flow includes that of the stations upstream, as a gauge's does, or not."""
    aggregation: Literal["local", "routed", "energy"] = "local"
    """Count each drop once, at each station that it passes, or for each metre that it falls."""
    heads_m: dict[StationId, Positive] = Field(default_factory=dict)
    """The rough head at each station that has a plant, for the energy aggregation."""
    criteria: Annotated[tuple[str, ...], OneOrMany, Field(min_length=1)] | None = None
    """What describes a run; the eleven published criteria if left out."""
    moving_average_years: int = Field(default=1, ge=1)
    """The years over which the series is smoothed before its dry spells are found."""
    draft_fraction: float = Field(default=0.8, gt=0, le=1)
    """The draft of the storage criterion, as a share of the record's mean."""
    axes: Literal["factors", "criteria"] = "factors"
    """Whether the classes cut the varimax factors, or the criteria themselves."""
    classes: Annotated[tuple[Cuts, ...], OneOrMany, Field(min_length=1)] = (3, 3)
    """For each axis, a number of equal classes, or a list of the shares of the runs below each cut."""
    representative: Literal["balanced", "nearest"] = "balanced"
    """Near runs that together match the ensemble, or the run nearest each class's centroid."""


class Site(Section):
    station: StationId
    """The station whose flow the site receives."""
    storage_hm3: tuple[Amount, ...] = ()
    """Live storages that a dam could have, rising from 0. Without them, there is no dam."""
    dam_cost_millions: tuple[Amount, ...] = ()
    """The dam's cost at each of those storages."""
    head_m: Annotated[tuple[Positive, ...], OneOrMany] = ()
    """The plant's net head: one value, or one for each of those storages."""
    capacity_mw: tuple[Amount, ...] = ()
    """Capacities that a plant could have, rising. Without them, there is no plant."""
    plant_cost_millions: tuple[Amount, ...] = ()
    """The plant's cost at each of those capacities."""
    efficiency: float = Field(default=0.9, gt=0, le=1)
    """The share of the water's energy that the plant delivers."""


class Cascade(Study):
    scenarios: str
    """The name of the [[scenarios]] study, which gives the flows and the river."""
    sites: Annotated[tuple[Site, ...], OneOrMany, Field(min_length=1)]
    """What could be built."""
    demand_mw: Annotated[tuple[Amount, ...], OneOrMany]
    """The mean firm load: one value, or twelve from January."""
    shortage_cost_per_mwh: Positive
    """The cost of firm energy that is not delivered."""
    surplus_price_per_mwh: Amount = 0
    """The price of energy beyond the firm load."""
    peak_mw: Amount = 0
    """The capacity that the plants must reach together."""
    variance_penalty: Amount = 0
    """The weight of the variance of the scenarios' costs, per million."""
    discount_rate: float = Field(default=0.05, ge=0, lt=1)
    """The yearly rate at which shortages and sales are discounted."""
    life_years: int = Field(default=50, ge=1, le=500)
    """The years for which the works serve."""
    tolerance: float = Field(default=1e-3, ge=1e-6, lt=1)
    """The search ends when it could gain no more than this share of the money at stake."""


ScenarioStudies = Annotated[
    tuple[Scenarios, ...],
    StudyKind(
        page=("typical scenarios", "scénarios types"),
        example="""
        [[scenarios]]
        name = "nine"
        synthetic = "river"
        drains_to = { "070401" = "070403" }
        """,
    ),
]
Cascades = Annotated[
    tuple[Cascade, ...],
    StudyKind(
        page=("cascade of dams", "cascade de barrages"),
        example="""
        [[cascades]]
        name = "gorge power"
        scenarios = "nine"
        demand_mw = 1.2
        shortage_cost_per_mwh = 250
        sites = [
            { station = "070401", storage_hm3 = [0, 40], dam_cost_millions = [3, 19] },
            { station = "070403", head_m = 120, capacity_mw = [0.5, 8], plant_cost_millions = [2, 14] },
        ]
        """,
    ),
]

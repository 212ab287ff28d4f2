"""What a dam and its irrigated area earn over their life, in each run."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.planning.conditions import Conditions, Irrigation
from oued.analytics.planning.economics import internal_rate_of_return, net_present_value
from oued.analytics.planning.months import by_year
from oued.analytics.planning.reservoir import Reservoir, operate, require_some
from oued.analytics.result import Result

_M3_PER_HM3 = 1e6
_MOST_YEARS = 250


@dataclass(frozen=True, eq=False)
class Economics:
    """Costs and benefits, in any one currency, at constant prices. `dam_cost` holds rows of capacity (hm³)
    and cost, joined by straight lines.

    A fully served hectare earns `benefit_per_ha` a year, and the other demands `benefit_per_m3`. A year that
    lacks 1 % of its water loses `shortage_loss` % of its benefit, up to all of it.
    `upkeep` is a yearly share of all that has been built.

    dam_cost: rows of capacity in hm³, and cost.
    cost_per_ha: that of equipping a hectare.
    benefit_per_ha, benefit_per_m3: what a hectare earns in a year, and what a cubic metre earns.
    shortage_loss: the share of benefit lost for each share of water that lacks.
    upkeep: a share a year.
    discount_rate: a share a year, such as 0.05.
    construction_years: the years that the dam takes to build.
    life_years: the years for which the works serve.

    >>> economics = Economics([(20, 30e6), (80, 66e6)], cost_per_ha=7000, benefit_per_ha=2200)
    """

    dam_cost: ArrayLike
    _: KW_ONLY
    cost_per_ha: float = 0.0
    benefit_per_ha: float = 0.0
    benefit_per_m3: float = 0.0
    shortage_loss: float = 1.0
    upkeep: float = 0.015
    discount_rate: float = 0.05
    construction_years: int = 3
    life_years: int = 50

    def __post_init__(self) -> None:
        rows = floats(self.dam_cost).copy()
        object.__setattr__(self, "dam_cost", rows)
        if (
            rows.ndim != 2
            or rows.shape[1] != 2
            or not len(rows)
            or not (rows >= 0).all()
            or (np.diff(rows[:, 0]) <= 0).any()
        ):
            raise ValueError("dam_cost has rows of capacity (hm³) and cost, by rising capacity")
        for name in ("cost_per_ha", "benefit_per_ha", "benefit_per_m3", "shortage_loss"):
            if not 0 <= getattr(self, name) < np.inf:
                raise ValueError(f"{name} is 0 or more, not {getattr(self, name)}")
        if not (0 <= self.upkeep <= 1 and 0 <= self.discount_rate < 1):
            raise ValueError("upkeep and discount_rate are yearly shares, such as 0.05 for 5 %")
        for name in ("construction_years", "life_years"):
            if (years := getattr(self, name)) not in range(1, _MOST_YEARS + 1):
                raise ValueError(f"{name} is a whole number from 1 to {_MOST_YEARS}, not {years}")
            object.__setattr__(self, name, int(years))

    def cost_of(self, reservoir: Reservoir) -> float:
        """Internal."""
        capacities, costs = floats(self.dam_cost).T
        if not capacities[0] <= reservoir.capacity_hm3 <= capacities[-1]:
            raise ValueError(
                f"dam_cost goes from {capacities[0]:g} to {capacities[-1]:g} hm³, "
                f"and gives no cost for {reservoir.capacity_hm3:g}"
            )
        return float(np.interp(reservoir.capacity_hm3, capacities, costs))


@dataclass(frozen=True, eq=False)
class Appraisal(Result):
    """`cash_flows` is reservoirs × lives × years, construction first. `npv` and `irr` are of each life.

    `expected_irr` is the rate of a reservoir's mean cash flows. A rate is NaN where there is not exactly one.
    """

    cost: Floats
    cash_flows: Floats
    npv: Floats
    irr: Floats
    expected_irr: Floats


def appraise(reservoirs: Sequence[Reservoir], conditions: Conditions, economics: Economics) -> Appraisal:
    """The net present value and the rate of return of each reservoir, with its irrigated area.

    Each run is one life, which starts with no live storage. Shorter runs are put end to end, and a lone
    record is started once in each of its years.
    The dam is paid evenly while it is built, and a hectare the year before it is equipped. Schemes build up,
    and earn as their crops mature. Values are discounted to the first year of construction.

    reservoirs: the `Reservoir`s to compare.
    conditions: the inflows, demands and evaporation, as `Conditions`.
    economics: the costs and benefits, as `Economics`.

    >>> months = np.arange("1991-01", "2021-01", dtype="datetime64[M]")
    >>> town = Conditions(months, np.random.default_rng(1).lognormal(1, 1, 360), [3.5])
    >>> economics = Economics([(10, 20e6), (60, 50e6)], benefit_per_m3=0.1)
    >>> worth = appraise([Reservoir(10), Reservoir(40)], town, economics)
    >>> worth.cost / 1e6
    array([20., 38.])
    """
    require_some(reservoirs)
    life, building = economics.life_years, economics.construction_years
    lives = replace(conditions.stretches(life), is_new=True)
    equipment, full_benefits = np.zeros(life), []
    for demand, wanted in zip(conditions.demands, conditions.series[1], strict=True):
        if isinstance(demand, Irrigation):
            scheme = demand.scheme
            equipment += economics.cost_per_ha * scheme.area_ha * scheme.equipped(life)
            full_benefits.append(economics.benefit_per_ha * scheme.area_ha * scheme.maturity(life))
        else:
            yearly = economics.benefit_per_m3 * _M3_PER_HM3 * conditions.yearly(wanted)
            full_benefits.append(np.full(life, yearly))
    dams = np.array([economics.cost_of(reservoir) for reservoir in reservoirs])
    cash = np.zeros((len(dams), len(lives.is_known), building + life))
    for reservoir, dam, flows in zip(reservoirs, dams, cash, strict=True):
        done = operate(replace(reservoir, initial_fill=0), lives)
        lacking = by_year(done.shortage_hm3) / np.maximum(by_year(done.demand_hm3), np.finfo(float).tiny)
        earned = np.array(full_benefits)[:, None] * np.maximum(1 - economics.shortage_loss * lacking, 0)
        flows[:, :building] -= dam / building
        flows[:, building - 1 : -1] -= np.diff(equipment, prepend=0)
        flows[:, building:] += earned.sum(axis=0) - economics.upkeep * (dam + equipment)
    return Appraisal(
        cost=dams + equipment[-1],
        cash_flows=cash,
        npv=net_present_value(cash, economics.discount_rate),
        irr=np.array([internal_rate_of_return(flows) for flows in cash]),
        expected_irr=internal_rate_of_return(cash.mean(axis=1)),
    )

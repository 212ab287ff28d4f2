"""The works that serve a demand at least cost over weighted scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.planning.cascade.operation import Cascade
from oued.analytics.planning.cascade.proposals import Works
from oued.analytics.planning.cascade.river import River, monthly_runs
from oued.analytics.planning.cascade.search import Search
from oued.analytics.planning.cascade.sites import CascadeSite
from oued.analytics.result import Result
from oued.analytics.units import HM3_PER_M3_S_DAY

Optimum = Literal["global", "local", "unproven"]

_STANDING = {
    "global": "The optimum is global: the heads are constant, and no design costs less than the lower bound.",
    "local": "The optimum is local: heads vary with the level, so a quite different design may cost less.",
    "unproven": "This is the best design that was tried, and no proven optimum: the search did not settle.",
}
_NOTABLE_SHORTAGE = 0.01
_FORESIGHT = "Each scenario is operated with its flows known in advance: real shortages will be larger."


@dataclass(frozen=True, eq=False)
class CascadeOperation(Result):
    """Scenarios × months × sites. The shortage and the surplus have no sites.

    Storage is at the month's end. Where no plant is built, the outflow is all spilled, and the head is NaN.
    """

    storage_hm3: Floats
    turbined_m3_s: Floats
    spilled_m3_s: Floats
    head_m: Floats
    energy_gwh: Floats
    shortage_gwh: Floats
    surplus_gwh: Floats


@dataclass(frozen=True, eq=False)
class CascadeDesign(Result):
    """The works to build. Their sizes and costs have a value for each site, zero where one is not built.

    Costs are present values. A scenario's is that of building, plus its shortages, less its sales.
    `objective_millions` is their mean plus the penalty on their variance. No design has a lower one than
    `lower_bound_millions`, which is NaN where the heads vary, since nothing is then proven.
    """

    storage_hm3: Floats
    capacity_mw: Floats
    turbine_flow_m3_s: Floats
    dam_cost_millions: Floats
    plant_cost_millions: Floats
    scenario_costs_millions: Floats
    expected_cost_millions: float
    cost_sd_millions: float
    objective_millions: float
    lower_bound_millions: float
    optimum: Optimum
    designs_tried: int
    operation: CascadeOperation
    notes: tuple[str, ...]


def size_cascade(
    flow_m3_s: ArrayLike,
    weights: ArrayLike,
    river: River,
    sites: Sequence[CascadeSite],
    *,
    demand_mw: float | Sequence[float],
    shortage_cost_per_mwh: float,
    surplus_price_per_mwh: float = 0,
    peak_mw: float = 0,
    variance_penalty: float = 0,
    discount_rate: float = 0.05,
    life_years: int = 50,
    tolerance: float = 1e-3,
    water_year_start: int = 1,
) -> CascadeDesign:
    """Choose and size dams and plants, from monthly flows that are scenarios × months × the river's stations.

    It minimises E[cost] + `variance_penalty` × Var[cost], in millions (Rasmussen et al. 1996, section 2).
    `demand_mw` is a month's mean firm load: one value, or twelve from January. The plants built must add
    up to `peak_mw`. A scenario's mean year of shortages and sales is paid at the end of each of
    `life_years`. The search ends when it could gain no more than `tolerance` of the money at stake.

    flow_m3_s: monthly mean flows, in m³/s.
    weights: the probability of each scenario.
    river: a `River` of `oued.analytics.scenarios`.
    sites: the `CascadeSite`s that may be built.
    demand_mw, peak_mw: in MW.
    shortage_cost_per_mwh, surplus_price_per_mwh: in the currency of the costs, for 1 MWh.
    variance_penalty: per million of that currency.
    discount_rate: a share a year, such as 0.05.
    life_years: the years for which the works serve.
    tolerance: a share.
    water_year_start: the month, from 1 to 12, in which years start.

    >>> from oued.analytics.scenarios import River
    >>> flows_m3_s = np.random.default_rng(1).lognormal(1, 0.8, (2, 24, 1))
    >>> dam = {"storage_hm3": [0, 40], "dam_cost_millions": [1, 9]}
    >>> site = CascadeSite("gorge", **dam, head_m=120, capacity_mw=[0.5, 8], plant_cost_millions=[2, 14])
    >>> load = {"demand_mw": 2.5, "shortage_cost_per_mwh": 250}
    >>> design = size_cascade(flows_m3_s, [0.5, 0.5], River(["gorge"]), [site], **load)
    >>> design.optimum
    'global'
    """
    flows, days = monthly_runs(flow_m3_s, water_year_start)
    shares, load = _checked_weights(weights, len(flows)), monthly_demand(demand_mw)
    ranks = site_ranks(river, sites, peak_mw)
    check_prices(shortage_cost_per_mwh, surplus_price_per_mwh)
    if not (0 <= variance_penalty < np.inf and 0 <= discount_rate < 1 and life_years >= 1):
        raise ValueError("the variance penalty is from 0, the discount rate from 0 to 1, the life from 1")
    if not 1e-6 <= tolerance < 1:
        raise ValueError(f"the tolerance is from 1e-6 to 1, not {tolerance}")

    years = len(days) // 12
    total = river.total(flows)[..., ranks]
    hm3 = days[:, None] * HM3_PER_M3_S_DAY
    natural = total.clip(0) * hm3
    demand_gwh = np.tile(np.roll(load, 1 - water_year_start), years) * days * 0.024
    annuity = float(((1 + discount_rate) ** -np.arange(1.0, life_years + 1)).sum())
    prices = (1e-3 * each * annuity / years for each in (shortage_cost_per_mwh, surplus_price_per_mwh))
    cascade = Cascade(sites, river.passes[np.ix_(ranks, ranks)], days, demand_gwh, *prices)
    curves = [(sites[at].storage_hm3, sites[at].dam_cost_millions) for at in cascade.dams]
    curves += [(sites[at].capacity_mw, sites[at].plant_cost_millions) for at in cascade.plants]
    dams = len(cascade.dams)
    works = Works([(np.array(a, float), np.array(b, float)) for a, b in curves], dams, peak_mw)

    is_convex = not any(np.ptp(sites[at].head_m) for at in cascade.plants)
    trials, bound, is_settled = Search(cascade, works, natural, shares, variance_penalty, tolerance).run(
        is_convex
    )
    best = min(trials, key=lambda trial: trial.objective)
    optimum: Optimum = "unproven" if not is_settled else "global" if is_convex else "local"

    def by_site(values: Floats, positions: list[int]) -> Floats:
        spread = np.zeros((*values.shape[:-1], len(sites)))
        spread[..., positions] = values
        return spread

    limits, building = cascade.turbine_limits(best.design), works.costs(best.design)
    turbined, energy, head = (
        by_site(each, cascade.plants)
        for each in (*cascade.production(natural, best.storage, limits), cascade.heads(best.storage))
    )
    storage, capacity = by_site(best.design[:dams], cascade.dams), by_site(best.design[dams:], cascade.plants)
    lack = demand_gwh - energy.sum(axis=-1)
    # What is left of a demand that the solver met exactly is no shortage.
    lack[np.abs(lack) < 1e-6 * demand_gwh] = 0
    costs = best.building + best.costs
    mean, variance = float(shares @ costs), float(shares @ (costs - shares @ costs) ** 2)
    notes = [_STANDING[optimum], _FORESIGHT, *_size_notes(sites, storage, capacity)]
    if negative := int((total < 0).sum()):
        notes.append(f"{negative} negative monthly flow(s) at the sites were taken as zero.")
    unserved = lack.clip(0).sum(axis=1) / (demand_gwh.sum() or 1)
    if shares @ unserved > _NOTABLE_SHORTAGE:
        notes.append(
            f"The cheapest design leaves {100 * shares @ unserved:.1f} % of the firm load unserved, and "
            f"{100 * unserved[shares > 0].max():.1f} % in the worst scenario."
        )
    if variance_penalty and variance and years < life_years:
        notes.append(
            f"Scenarios of {years} years vary more than lives of {life_years} would, so the variance penalty "
            "weighs more than was asked: make the runs as long as the life."
        )
    if variance_penalty * (mean - costs[shares > 0].min()) > 0.5:
        notes.append(
            "The variance penalty is so high that it would reward wasting water in the best scenarios. "
            "None is wasted here, and the objective counts them at the cost that waste would bring them to."
        )
    return CascadeDesign(
        storage_hm3=storage,
        capacity_mw=capacity,
        turbine_flow_m3_s=by_site(limits[0] / hm3[0], cascade.plants),
        dam_cost_millions=by_site(building[:dams], cascade.dams),
        plant_cost_millions=by_site(building[dams:], cascade.plants),
        scenario_costs_millions=costs,
        expected_cost_millions=mean,
        cost_sd_millions=variance**0.5,
        objective_millions=best.objective,
        lower_bound_millions=min(bound, best.objective) if is_convex else np.nan,
        optimum=optimum,
        designs_tried=len(trials),
        operation=CascadeOperation(
            storage_hm3=by_site(best.storage, cascade.dams),
            turbined_m3_s=turbined / hm3,
            spilled_m3_s=(cascade.outflows(natural, best.storage) - turbined).clip(0) / hm3,
            head_m=np.where(capacity > 0, head, np.nan),
            energy_gwh=energy,
            shortage_gwh=lack.clip(0),
            surplus_gwh=(-lack).clip(0),
        ),
        notes=(*notes, *river.remarks(flows)),
    )


def site_ranks(river: River, sites: Sequence[CascadeSite], peak_mw: float) -> list[int]:
    """Each site's place among the river's stations, if these sites can make a cascade."""
    ranks = [river.rank(site.station) for site in sites]
    if len(set(ranks)) < len(ranks):
        raise ValueError("two sites are at the same station: give its dam and its plant as one site")
    most = sum(site.capacity_mw[-1] for site in sites if len(site.capacity_mw))
    if not most:
        raise ValueError("no site has a plant: give head_m, capacity_mw and plant_cost_millions to one")
    if not 0 <= peak_mw <= most:
        raise ValueError(f"peak_mw is from 0 to {most:g}, which all the plants reach together, not {peak_mw}")
    return ranks


def check_prices(shortage: float, surplus: float) -> None:
    if not (0 <= surplus <= shortage < np.inf and shortage):
        raise ValueError("a shortage must cost something, and at least the price of a surplus, 0 or more")


def _checked_weights(weights: ArrayLike, scenarios: int) -> Floats:
    shares = floats(weights)
    if shares.shape != (scenarios,) or not (shares >= 0).all() or abs(shares.sum() - 1) > 1e-6:
        raise ValueError(f"the {scenarios} scenario(s) need a weight each, from 0, and these add up to 1")
    return shares / shares.sum()


def monthly_demand(demand_mw: float | Sequence[float]) -> Floats:
    load = floats(demand_mw)
    if load.shape not in ((), (1,), (12,)) or not (np.isfinite(load) & (load >= 0)).all():
        raise ValueError("demand_mw is one value, or twelve from January, and none is negative")
    return np.broadcast_to(load, 12)


def _size_notes(sites: Sequence[CascadeSite], storage: Floats, capacity: Floats) -> list[str]:
    if not (storage.any() or capacity.any()):
        return ["Nothing is worth building at these costs and prices."]
    largest = [
        f"the {work} at {site.station}"
        for site, *sizes in zip(sites, storage, capacity, strict=True)
        for work, size, offered in zip(
            ("dam", "plant"), sizes, (site.storage_hm3, site.capacity_mw), strict=True
        )
        if len(offered) and size >= offered[-1] * (1 - 1e-6)
    ]
    return [f"A larger size than those offered may be better for {', '.join(largest)}."] if largest else []

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from oued.analytics.planning import CascadeSite, size_cascade
from oued.analytics.planning.cascade import search
from oued.analytics.planning.cascade.risk import penalised
from oued.analytics.scenarios import River
from support.cascades import (
    GWH_PER_HM3_M,
    GWH_PER_MW,
    HM3,
    MARKET,
    best_of_every_set,
    building_cost,
    cost_by_enumeration,
    cost_by_linear_programme,
    seasonal,
)

ONE = River(["upper"])
TWO = River(["upper", "lower"], {"upper": "lower"}, "local")
UPPER = CascadeSite(
    "upper",
    storage_hm3=[0, 100, 300],
    dam_cost_millions=[10, 35, 55],
    head_m=60,
    capacity_mw=[2, 30],
    plant_cost_millions=[8, 40],
)
LOWER = CascadeSite(
    "lower",
    storage_hm3=[0, 200],
    dam_cost_millions=[30, 70],
    head_m=40,
    capacity_mw=[2, 40],
    plant_cost_millions=[10, 45],
)
SLOPING = replace(UPPER, storage_hm3=[0, 300], dam_cost_millions=[10, 70], head_m=[40, 70])
WEIGHTS = np.array([0.3, 0.7])


def objective(costs, penalty):
    return WEIGHTS @ costs + penalty * WEIGHTS @ (costs - WEIGHTS @ costs) ** 2


def test_a_case_worked_by_hand():
    # The river runs from July alone. A steady 5 MW then needs the first 181 days' water in store.
    flows = np.repeat([0.0, 100], 6)[None]
    site = CascadeSite(
        "upper",
        storage_hm3=[0, 400],
        dam_cost_millions=[5, 45],
        head_m=50,
        capacity_mw=[0, 20],
        plant_cost_millions=[3, 23],
    )
    found = size_cascade(flows, [1], ONE, [site], demand_mw=5, **MARKET | {"surplus_price_per_mwh": 0})
    flow = 5e6 / (0.9 * 1000 * 9.81 * 50)
    storage = flow * 181 * 0.0864
    assert [*found.storage_hm3, *found.capacity_mw] == pytest.approx([storage, 5], rel=1e-3)
    assert found.turbine_flow_m3_s == pytest.approx([flow], rel=1e-3)
    assert found.expected_cost_millions == pytest.approx(5 + storage / 10 + 3 + 5, rel=1e-3)


@pytest.mark.parametrize(("demand", "built"), [(8, 2), (22, 3)])
def test_with_constant_heads_it_finds_the_best_of_every_set_of_works(demand, built):
    flows = seasonal([0.6, 1.1], stations=2) * [1, 0.5]
    least, sizes = best_of_every_set(flows, WEIGHTS, [UPPER, LOWER], demand)
    found = size_cascade(flows, WEIGHTS, TWO, [UPPER, LOWER], demand_mw=demand, tolerance=1e-6, **MARKET)
    assert (found.optimum, np.count_nonzero(sizes)) == ("global", built)
    assert [found.objective_millions, found.lower_bound_millions] == pytest.approx([least, least], rel=1e-5)
    assert [*found.storage_hm3, *found.capacity_mw] == pytest.approx(sizes, rel=1e-3)


def test_with_a_variance_penalty_no_design_of_an_exhaustive_search_is_better():
    penalty = 0.01
    flows, sites = seasonal([0.6, 1.1], stations=2) * [1, 0.3], [UPPER, replace(LOWER, capacity_mw=[14, 40])]

    def cost_of(storages, capacities):
        building = sum(map(building_cost, sites, storages, capacities))
        costs = [
            cost_by_linear_programme(each, [60, 40], storages, np.array(capacities), 18) for each in flows
        ]
        return objective(building + np.array(costs), penalty)

    found = size_cascade(flows, WEIGHTS, TWO, sites, demand_mw=18, variance_penalty=penalty, **MARKET)
    assert found.objective_millions == pytest.approx(cost_of(found.storage_hm3, found.capacity_mw))
    grid = product(product([0, 60, 120, 180, 240], [0, 120]), product([0, 6, 10, 18], [0, 14]))
    costs = {design: cost_of(*design) for design in grid}
    best = min(costs, key=costs.get)
    assert found.optimum == "global"
    assert found.lower_bound_millions <= found.objective_millions <= costs[best]
    assert found.objective_millions == pytest.approx(found.lower_bound_millions, rel=2e-3)
    assert found.objective_millions == pytest.approx(costs[best], rel=0.03)
    assert (np.array([found.storage_hm3, found.capacity_mw]) > 0).tolist() == (np.array(best) > 0).tolist()


def test_with_a_varying_head_it_finds_the_design_of_an_exhaustive_search():
    flows = seasonal([0.7, 1.1])
    found = size_cascade(flows, WEIGHTS, ONE, [SLOPING], demand_mw=9, variance_penalty=0.01, **MARKET)

    def cost_of(storage, capacity, levels):
        costs = [
            cost_by_enumeration(each[:, 0], lambda held: 40 + held / 10, storage, capacity, 9, levels)
            for each in flows
        ]
        return objective(building_cost(SLOPING, storage, capacity) + np.array(costs), 0.01)

    costs = {design: cost_of(*design, 41) for design in product(range(0, 301, 25), [0, *range(6, 21, 2), 30])}
    storage, capacity = min(costs, key=costs.get)
    assert (found.optimum, np.isnan(found.lower_bound_millions)) == ("local", True)
    assert found.notes[0].startswith("The optimum is local")
    assert found.objective_millions <= costs[storage, capacity]
    assert found.storage_hm3[0] == pytest.approx(storage, abs=25)
    assert found.capacity_mw[0] == pytest.approx(capacity, abs=2)
    finely = cost_of(*found.storage_hm3, *found.capacity_mw, 201)
    assert found.objective_millions == pytest.approx(finely, rel=0.01)


@settings(max_examples=6)
@given(st.integers(0, 999), st.floats(5, 30), st.integers(1, 12))
def test_the_operation_conserves_water_and_keeps_within_the_works(seed, demand, first_month):
    local = seasonal([0.6, 1.2], stations=2, seed=seed)
    load = demand * np.linspace(0.8, 1.2, 12)
    options = {"demand_mw": load, "water_year_start": first_month, "tolerance": 0.02, "peak_mw": 35}
    found = size_cascade(local, WEIGHTS, TWO, [SLOPING, LOWER], **options, **MARKET)
    run, hm3 = found.operation, np.roll(HM3, 1 - first_month)[:, None]
    outflow = run.turbined_m3_s + run.spilled_m3_s
    gains = (local + outflow @ [[0, 1], [0, 0]] - outflow) * hm3
    assert run.storage_hm3 - np.roll(run.storage_hm3, 1, axis=1) == pytest.approx(gains, abs=1e-9)
    assert ((run.storage_hm3 >= 0) & (run.storage_hm3 <= found.storage_hm3)).all()
    assert (run.turbined_m3_s <= found.turbine_flow_m3_s + 1e-9).all()
    assert run.energy_gwh == pytest.approx(
        GWH_PER_HM3_M * np.nan_to_num(run.head_m) * run.turbined_m3_s * hm3
    )
    served = run.energy_gwh.sum(axis=2) + run.shortage_gwh - run.surplus_gwh
    assert served[0] == pytest.approx(np.roll(load * GWH_PER_MW, 1 - first_month))
    building = found.dam_cost_millions.sum() + found.plant_cost_millions.sum()
    running = (2 * run.shortage_gwh - 0.2 * run.surplus_gwh).sum(axis=1)
    assert found.scenario_costs_millions == pytest.approx(building + running, abs=1e-3)
    assert found.capacity_mw.sum() >= 35 - 1e-6


def test_total_flows_and_local_inflows_give_one_design():
    local = seasonal([0.6, 1.2], stations=2)
    total = River(["lower", "upper"], TWO.drains_to)
    one, other = (
        size_cascade(flows, WEIGHTS, river, [UPPER, LOWER], demand_mw=18, tolerance=0.05, **MARKET)
        for flows, river in ((local, TWO), (local.cumsum(axis=2)[..., ::-1], total))
    )
    assert one.storage_hm3 == pytest.approx(other.storage_hm3)
    assert one.objective_millions == pytest.approx(other.objective_millions)


def test_a_dam_without_a_plant_serves_the_plant_below():
    sites = [
        CascadeSite("upper", storage_hm3=[0, 300], dam_cost_millions=[5, 35]),
        CascadeSite(
            "lower",
            storage_hm3=(),
            dam_cost_millions=(),
            head_m=80,
            capacity_mw=[0, 40],
            plant_cost_millions=[5, 45],
        ),
    ]
    found = size_cascade(seasonal([1], 2) * [1, 0], [1], TWO, sites, demand_mw=14, **MARKET)
    assert (found.storage_hm3 > 0).tolist() == [True, False]
    assert found.operation.shortage_gwh.sum() < 0.5


def test_the_penalty_buys_a_steadier_cost_for_a_higher_mean():
    flows, market = seasonal([0.5, 1.2]), MARKET | {"surplus_price_per_mwh": 0}
    site = replace(UPPER, dam_cost_millions=[2, 12, 32])
    plain, wary = (
        size_cascade(flows, [0.1, 0.9], ONE, [site], demand_mw=5, variance_penalty=each, **market)
        for each in (0, 1)
    )
    assert wary.cost_sd_millions < 0.9 * plain.cost_sd_millions
    assert wary.expected_cost_millions > plain.expected_cost_millions


@given(st.lists(st.floats(0, 100), min_size=3, max_size=3), st.floats(0, 0.2))
@settings(max_examples=15)
def test_the_risk_is_the_least_that_waste_could_make_of_mean_and_variance(costs, penalty):
    weights = np.array([0.2, 0.3, 0.5])
    wasteful = minimize(
        lambda c: weights @ c + penalty * weights @ (c - weights @ c) ** 2,
        costs,
        bounds=[(each, None) for each in costs],
        tol=1e-12,
    )
    assert penalised(np.array(costs), weights, penalty)[0] == pytest.approx(wasteful.fun, abs=1e-4)


def test_nothing_is_built_that_does_not_pay_and_costs_are_discounted():
    plant = CascadeSite("upper", head_m=60, capacity_mw=[1, 2], plant_cost_millions=[900, 990])
    found = size_cascade(seasonal([1]) - 12, [1], ONE, [plant], demand_mw=1, shortage_cost_per_mwh=100)
    assert found.expected_cost_millions == pytest.approx(0.876 * (1 - 1.05**-50) / 0.05)
    assert "Nothing is worth building" in found.notes[2]
    assert "negative monthly flow" in found.notes[3]
    assert "leaves 100.0 % of the firm load unserved" in found.notes[4]


def test_a_penalty_on_short_scenarios_is_pointed_out():
    found = size_cascade(
        seasonal([0.3, 1]), WEIGHTS, ONE, [UPPER], demand_mw=8, variance_penalty=1e-4, **MARKET
    )
    assert "vary more than lives of 20" in found.notes[-1]


def test_a_size_at_its_limit_is_pointed_out():
    found = size_cascade(seasonal([9]), [1], ONE, [UPPER], demand_mw=50, **MARKET)
    assert found.notes[2].endswith("the plant at upper.")


def test_a_search_cut_short_claims_no_optimum(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIALS", 2)
    assert size_cascade(seasonal([1]), [1], ONE, [UPPER], demand_mw=9, **MARKET).optimum == "unproven"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weights": [0.5]}, "add up to 1"),
        ({"sites": [LOWER]}, "'lower' is not among the river's stations"),
        ({"sites": [UPPER, UPPER]}, "same station"),
        (
            {"sites": [CascadeSite("upper", storage_hm3=[0, 1], dam_cost_millions=[1, 2])]},
            "no site has a plant",
        ),
        ({"peak_mw": 31}, "from 0 to 30"),
        ({"demand_mw": [1, 2]}, "twelve"),
        ({"surplus_price_per_mwh": 101}, "at least the price of a surplus"),
        ({"flow_m3_s": seasonal([np.nan])}, "missing"),
    ],
)
def test_a_problem_that_makes_no_sense_is_refused(change, message):
    given = {"flow_m3_s": seasonal([1]), "weights": [1], "river": ONE, "sites": [UPPER], "demand_mw": 9}
    with pytest.raises(ValueError, match=message):
        size_cascade(**given | MARKET | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dam_cost_millions": [1, 2]}, "one length"),
        ({"storage_hm3": [0, 300, 100]}, "must rise"),
        ({"storage_hm3": [50, 100, 300]}, "starts at 0"),
        ({"head_m": [50, 60]}, "one for each"),
        ({"head_m": [70, 60, 50]}, "does not fall"),
        ({"head_m": ()}, "needs both"),
    ],
)
def test_a_site_that_makes_no_sense_is_refused(change, message):
    with pytest.raises(ValueError, match=f"at upper, .*{message}"):
        replace(UPPER, **change)


def test_a_river_cannot_run_in_a_circle():
    with pytest.raises(ValueError, match="a to b to a"):
        River(["a", "b"], {"a": "b", "b": "a"})

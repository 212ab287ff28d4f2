"""Small cascades, and their costs by means that share nothing with the product."""

from itertools import pairwise, product

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linprog

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
HM3 = DAYS * 86400 / 1e6
GWH_PER_MW = DAYS * 24 / 1000
# 1e9 kg × g × 1 m, over the joules of a GWh, at the default efficiency.
GWH_PER_HM3_M = 0.9 * 1e9 * 9.81 / 3.6e12
# Without discounting, these make a GWh of one year cost 2 millions, or earn 0.2.
MARKET = {"shortage_cost_per_mwh": 100, "surplus_price_per_mwh": 10, "discount_rate": 0, "life_years": 20}


def seasonal(wetness, stations=1, seed=0):
    """Scenarios × 12 months × stations, in m³/s."""
    noise = np.random.default_rng(seed).lognormal(0, 0.2, (len(wetness), 12, stations))
    return np.array(wetness)[:, None, None] * 20 * np.exp(np.cos(np.arange(12) * np.pi / 6))[:, None] * noise


def building_cost(site, storage, capacity):
    dam = np.interp(storage, site.storage_hm3, site.dam_cost_millions) if storage else 0
    return dam + (np.interp(capacity, site.capacity_mw, site.plant_cost_millions) if capacity else 0)


def _year(local_m3_s, heads_m, demand_mw):
    """One year of sites in a row, with the balances as Rasmussen et al. (1996, equation 1) write them.

    The columns are storages, turbined and spilled volumes, shortages and surpluses. `limits` turns the
    dams' and the plants' sizes into the bounds of the first two.
    """
    sites = len(heads_m)
    same, gain = np.eye(12), np.eye(12) - np.roll(np.eye(12), 1, axis=0)
    leaves = np.kron(np.eye(sites) - np.eye(sites, k=-1), same)
    water = np.hstack([np.kron(np.eye(sites), gain), leaves, leaves, np.zeros((12 * sites, 24))])
    worth, nothing = GWH_PER_HM3_M * np.array(heads_m), np.zeros((12, 12 * sites))
    energy = np.hstack([nothing, np.kron(worth, same), nothing, same, -same])
    limits = block_diag(*[np.ones((12, 1))] * sites, *(GWH_PER_MW[:, None] / each for each in worth))
    prices = np.array([0] * 36 * sites + [2] * 12 + [-0.2] * 12)
    return (
        prices,
        np.vstack([water, energy]),
        [*(local_m3_s.T * HM3).ravel(), *demand_mw * GWH_PER_MW],
        limits,
    )


def cost_by_linear_programme(local_m3_s, heads_m, storages, capacities, demand_mw):
    prices, balances, sides, limits = _year(local_m3_s, heads_m, demand_mw)
    upper = [*limits @ [*storages, *capacities], *[None] * (len(prices) - len(limits))]
    return linprog(prices, A_eq=balances, b_eq=sides, bounds=[(0, each) for each in upper]).fun


def best_of_every_set(local_m3_s, weights, sites, demand_mw):
    """The least expected cost and its sizes. Each work is left out, or on each piece of its cost curve."""
    years = [_year(each, [site.head_m[0] for site in sites], demand_mw) for each in local_m3_s]
    (prices, balances, _, limits), count = years[0], len(years)
    curves = [(site.storage_hm3, site.dam_cost_millions) for site in sites]
    curves += [(site.capacity_mw, site.plant_cost_millions) for site in sites]
    equal = np.hstack([np.zeros((count * len(balances), len(curves))), block_diag(*[balances] * count)])
    within = np.hstack(
        [-np.tile(limits, (count, 1)), block_diag(*[np.eye(len(limits), len(prices))] * count)]
    )
    pieces = [
        [((0, 0), (0, 0)), *zip(pairwise(sizes), pairwise(costs), strict=True)] for sizes, costs in curves
    ]
    found = []
    for choice in product(*pieces):
        sizes, costs = np.array(choice).transpose(1, 0, 2)
        slopes = np.diff(costs)[:, 0] / np.diff(sizes)[:, 0].clip(1e-9)
        best = linprog(
            [*slopes, *np.kron(weights, prices)],
            within,
            np.zeros(len(within)),
            equal,
            np.concatenate([year[2] for year in years]),
            [*sizes, *[(0, None)] * count * len(prices)],
        )
        found.append((best.fun + costs[:, 0].sum() - slopes @ sizes[:, 0], best.x[: len(curves)].tolist()))
    return min(found)


def cost_by_enumeration(flow_m3_s, head_at, storage, capacity, demand_mw, levels=41):
    """One year of one site: the best of all closed paths through so many levels, by dynamic programming."""
    grid = np.linspace(0, storage, levels if storage else 1)
    head = head_at((grid[:, None] + grid) / 2)
    best = np.where(np.eye(len(grid)), 0, np.inf)
    for inflow, per_mw in zip(flow_m3_s * HM3, GWH_PER_MW, strict=True):
        outflow = inflow + grid[:, None] - grid
        turbined = np.minimum(outflow, capacity * per_mw / (GWH_PER_HM3_M * head_at(storage)))
        lack = demand_mw * per_mw - GWH_PER_HM3_M * head * turbined
        month = np.where(outflow < 0, np.inf, np.maximum(2 * lack, 0.2 * lack))
        best = (best[:, :, None] + month).min(axis=1)
    return best.diagonal().min()

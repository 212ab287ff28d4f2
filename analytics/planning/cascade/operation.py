"""The best monthly operation of given works in one scenario, known in advance.

A site's outflow is its natural flow less what its own reservoir and those upstream gain. So the storages
fix everything: turbines take what they can of the outflow, and the rest is spilled. The last month leads
back to the first. Energy is turbined water times head, which is linearised around the last trajectory
and solved again until that gains nothing. With constant heads the first linear programme is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # its parts load when first used

from oued.analytics.arrays import Floats
from oued.analytics.planning.cascade.river import GWH_PER_HM3_M
from oued.analytics.planning.cascade.sites import CascadeSite, heads

_MOST_ROUNDS = 20
_STEPS = np.array([1, 0.75, 0.5, 0.3, 0.15, 0.05])[:, None, None]


@dataclass(frozen=True, eq=False)
class Operation:
    """`storage` is months × dams. `slopes` is the cost's derivative by each storage, then each capacity."""

    storage: Floats
    cost: float
    slopes: Floats


class Cascade:
    """The works that could be built, and the market that they serve.

    A design is the dams' storages (hm³), then the plants' capacities (MW). `shortage` and `surplus` are
    what one GWh, lacking or spare in a scenario, adds to that scenario's cost or takes from it.
    """

    def __init__(
        self,
        sites: Sequence[CascadeSite],
        passes: Floats,
        days: Floats,
        demand_gwh: Floats,
        shortage: float,
        surplus: float,
    ) -> None:
        self.dams = [at for at, site in enumerate(sites) if len(site.storage_hm3)]
        self.plants = [at for at, site in enumerate(sites) if len(site.capacity_mw)]
        self.demand_gwh = demand_gwh
        self._plant_sites = [sites[at] for at in self.plants]
        self._shortage, self._surplus = shortage, surplus
        self._gwh_per_mw = days[:, None] * 0.024
        self._gwh_per_hm3_m = GWH_PER_HM3_M * np.array([site.efficiency for site in self._plant_sites])
        self._holds_back = passes[self.dams]
        self._feeds = np.equal.outer(self.dams, self.plants) * 1.0
        months = len(days)
        same = scipy.sparse.eye_array(months)
        before = scipy.sparse.eye_array(months, k=-1) + scipy.sparse.eye_array(months, k=months - 1)
        # Columns: the storages, the turbined volumes and the shortages, each in the order of time.
        self._water = scipy.sparse.hstack(
            [
                scipy.sparse.kron(same - before, self._holds_back.T, format="csr"),
                scipy.sparse.kron(same, np.eye(len(sites))[:, self.plants], format="csr"),
                scipy.sparse.csr_array((months * len(sites), months)),
            ],
            format="csr",
        )
        self._water.eliminate_zeros()

    def full_heads(self, design: Floats, derivative: int = 0) -> Floats:
        return heads(self._plant_sites, design[: len(self.dams)] @ self._feeds, derivative)

    def turbine_limits(self, design: Floats) -> Floats:
        """months × plants, in hm³: the flow that gives a plant's capacity under its full reservoir."""
        return self._gwh_per_mw * design[len(self.dams) :] / (self._gwh_per_hm3_m * self.full_heads(design))

    def outflows(self, natural: Floats, storage: Floats) -> Floats:
        return natural - (storage - np.roll(storage, 1, axis=-2)) @ self._holds_back

    def production(self, natural: Floats, storage: Floats, limits: Floats) -> tuple[Floats, Floats]:
        """The water turbined (hm³) and its energy (GWh), months × plants."""
        turbined = self.outflows(natural, storage)[..., self.plants].clip(0, limits)
        return turbined, turbined * self._gwh_per_hm3_m * self.heads(storage)

    def heads(self, storage: Floats) -> Floats:
        return heads(self._plant_sites, self._levels(storage))

    def operate(self, natural: Floats, design: Floats, guess: Floats, tolerance: float) -> Operation:
        """`natural` is months × sites in hm³. The `guess` of storages need not be feasible."""
        limits = self.turbine_limits(design)
        storage, cost = guess, np.inf
        for _ in range(_MOST_ROUNDS):
            aim, promised, slopes = self._linearised(natural, design, limits, storage)
            trials = storage + _STEPS * (aim - storage) if cost < np.inf else aim[None]
            costs = self._cost(self.production(natural, trials, limits)[1].sum(axis=-1))
            gain = cost - costs.min()
            if gain > 0:
                storage, cost = trials[costs.argmin()], float(costs.min())
            if min(gain, abs(cost - promised)) <= tolerance:
                break
        return Operation(storage, cost, slopes)

    def _levels(self, storage: Floats) -> Floats:
        """The storage above each plant in the middle of each month."""
        return (storage + np.roll(storage, 1, axis=-2)) / 2 @ self._feeds

    def _cost(self, energy: Floats) -> Floats:
        lack = self.demand_gwh - energy
        return (np.where(lack > 0, self._shortage, self._surplus) * lack).sum(axis=-1)

    def _linearised(
        self, natural: Floats, design: Floats, limits: Floats, around: Floats
    ) -> tuple[Floats, float, Floats]:
        """The best storages if energy were linear about those given, their cost, and its slopes."""
        months, dams = around.shape
        levels = self._levels(around)
        per_hm3_turbined = self._gwh_per_hm3_m * heads(self._plant_sites, levels)
        turbined = self.production(natural, around, limits)[0]
        per_hm3_stored = self._gwh_per_hm3_m * heads(self._plant_sites, levels, 1) * turbined
        half = per_hm3_stored @ self._feeds.T / 2
        stored = np.arange(around.size).reshape(around.shape)
        passed = around.size + np.arange(limits.size).reshape(limits.shape)
        lacking = around.size + limits.size + np.arange(months)[:, None]
        columns = np.hstack([stored, np.roll(stored, 1, axis=0), passed, lacking])
        entries = np.hstack([half, half, per_hm3_turbined, np.ones((months, 1))])
        supply = scipy.sparse.csr_array(
            (entries.ravel(), columns.ravel(), np.arange(months + 1) * columns.shape[1]),
            shape=(months, self._water.shape[1]),
        )
        needed = self.demand_gwh + (per_hm3_stored * levels).sum(axis=1)
        # In units of the shortage cost: the shortages, less the worth of all that exceeds the need.
        ratio = self._surplus / self._shortage
        prices = -ratio * supply.sum(axis=0)
        prices[lacking] += 1
        upper = np.concatenate([np.tile(design[:dams], months), limits.ravel(), np.full(months, np.inf)])
        found = scipy.optimize.linprog(
            prices,
            scipy.sparse.vstack([self._water, -supply]),
            np.concatenate([natural.ravel(), -needed]),
            bounds=np.column_stack([np.zeros_like(upper), upper]),
            method="highs-ds",
            options={"presolve": False, "simplex_dual_edge_weight_strategy": "devex"},
        )
        if not found.success:
            raise ValueError(f"the solver found no operation of the reservoirs: {found.message}")
        worth = self._shortage * np.minimum(found.upper.marginals + found.lower.marginals, 0)
        full = self.full_heads(design)
        by_capacity = (worth[passed] * self._gwh_per_mw).sum(axis=0) / (self._gwh_per_hm3_m * full)
        # Under a higher dam, the same capacity passes less water.
        narrowing = by_capacity * design[dams:] * self.full_heads(design, 1) / full
        slopes = np.concatenate([worth[stored].sum(axis=0) - self._feeds @ narrowing, by_capacity])
        cost = self._shortage * (found.fun + ratio * needed.sum())
        return found.x[stored].clip(0, design[:dams]), cost, slopes

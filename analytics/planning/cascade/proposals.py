"""The design that looks best given those tried: the master problem of Benders's (1962) decomposition."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Trial:
    """A design with each scenario's operating cost and its `slopes` (scenarios × works).

    `risk` is the penalised operating cost, and `tilted` its derivative by each scenario's.
    """

    design: Floats
    building: float
    costs: Floats
    slopes: Floats
    risk: float
    tilted: Floats
    storage: Floats

    @property
    def objective(self) -> float:
        return self.building + self.risk

    def tangent(self, design: Floats) -> Floats:
        return self.costs + self.slopes @ (design - self.design)


class Works:
    """The dams, then the plants, each as its sizes and their costs. Plants must reach `peak_mw` together."""

    def __init__(self, curves: Sequence[tuple[Floats, Floats]], dams: int, peak_mw: float) -> None:
        self._curves = curves
        self.largest = np.array([sizes[-1] for sizes, _ in curves])
        self._peak = np.where(np.arange(len(curves)) < dams, 0, self.largest / (peak_mw or 1)), bool(peak_mw)
        # Each piece of a cost curve has a switch, and the share of it that is used: so any shape will do.
        self._switches = scipy.linalg.block_diag(*(np.ones(len(sizes) - 1) for sizes, _ in curves))
        starts, ends, first, last = (
            np.concatenate([each[part] for each in values])
            for values in ([sizes / sizes[-1] for sizes, _ in curves], [costs for _, costs in curves])
            for part in (slice(-1), slice(1, None))
        )
        self._shares = np.hstack([self._switches * starts, self._switches * (ends - starts)])
        self._prices = np.concatenate([first, last - first])

    def costs(self, design: Floats) -> Floats:
        pairs = zip(design, self._curves, strict=True)
        return np.array([np.interp(size, *curve) if size else 0.0 for size, curve in pairs])

    def distance(self, one: Floats, other: Floats) -> float:
        return float(np.abs((one - other) / self.largest).max())

    def propose(
        self, trials: Sequence[Trial], best: Trial, radius: float, unit: float
    ) -> tuple[Floats, float]:
        """The design within `radius` of the best that the trials' tangents favour, and what they promise.

        `unit` is a sum of money of the problem's own size, which keeps the solver's numbers near 1.
        """
        pieces, scenarios = self._switches.shape[1], len(best.costs)
        # Columns: switches, shares of pieces, then each scenario's cost and the risk, less the best's.
        blocks = []

        def require(lower: ArrayLike, upper: ArrayLike, works: Floats, costs: Floats | None = None) -> None:
            rest = np.zeros((len(works), scenarios + 1)) if costs is None else costs
            blocks.append([np.hstack([works, rest]), *np.broadcast_arrays(lower, upper, works[:, 0])[:2]])

        require(0, 1, np.hstack([self._switches, 0 * self._switches]))
        require(0, np.inf, np.hstack([np.eye(pieces), -np.eye(pieces)]))
        require(self._peak[1], np.inf, self._peak[0][None] @ self._shares)
        require(best.design / self.largest - radius, best.design / self.largest + radius, self._shares)
        for trial in trials:
            # Where the head varies a tangent may pass above the best design's cost: lower it to there.
            excess = (trial.tangent(best.design) - best.costs).clip(0)
            at_zero = trial.tangent(0 * best.design) - excess - best.costs
            slopes = trial.slopes * self.largest @ self._shares
            require(at_zero / unit, np.inf, -slopes / unit, np.eye(scenarios, scenarios + 1))
            offset = trial.risk + trial.tilted @ (best.costs - trial.costs) - best.risk
            require(offset / unit, np.inf, np.zeros((1, 2 * pieces)), np.append(-trial.tilted, 1)[None])
        is_work = np.arange(2 * pieces + scenarios + 1) < 2 * pieces
        found = scipy.optimize.milp(
            np.concatenate([self._prices / unit, np.zeros(scenarios), [1]]),
            integrality=np.arange(len(is_work)) < pieces,
            bounds=scipy.optimize.Bounds(np.where(is_work, 0, -np.inf), np.where(is_work, 1, np.inf)),
            constraints=scipy.optimize.LinearConstraint(*map(np.concatenate, zip(*blocks, strict=True))),
            options={"mip_rel_gap": 1e-7, "presolve": False},
        )
        if not found.success:
            raise ValueError(f"the solver found no design: {found.message}")
        switches = found.x[:pieces].round()
        used = np.concatenate([switches, found.x[pieces : 2 * pieces].round(10).clip(0, switches)])
        return self._shares @ used * self.largest, best.risk + found.mip_dual_bound * unit

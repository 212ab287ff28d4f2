"""The search for the best design: try one, learn its slopes, and ask which looks best now."""

from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.planning.cascade.operation import Cascade
from oued.analytics.planning.cascade.proposals import Trial, Works
from oued.analytics.planning.cascade.risk import penalised

_MOST_TRIALS = 300
# The neighbourhood in which a local optimum is checked, as a share of each work's largest size.
_NEAR = 0.1


@dataclass(frozen=True, eq=False)
class Search:
    """`natural` is scenarios × months × sites, in hm³."""

    cascade: Cascade
    works: Works
    natural: Floats
    weights: Floats
    penalty: float
    tolerance: float

    def run(self, is_convex: bool) -> tuple[list[Trial], float, bool]:
        """The designs tried, the least objective that their tangents allow, and whether it was reached.

        With constant heads a scenario's cost is convex in the sizes, so that tangents bound it from below
        over all sets of works. Otherwise a far tangent may hide a better design, and the search ends with
        a second one among the neighbours of the best, on near tangents alone.
        """
        trials = [self._try(self.works.largest, None)]
        bound, is_finished = self._descend(trials, 1.0)
        if not is_convex:
            bound, is_finished = self._descend(trials, _NEAR)
        return trials, bound, is_finished

    def _descend(self, trials: list[Trial], radius: float) -> tuple[float, bool]:
        is_whole = radius == 1
        while True:
            best = min(trials, key=lambda trial: trial.objective)
            near = [each for each in trials if self.works.distance(each.design, best.design) <= 1.5 * radius]
            design, promised = self.works.propose(near, best, radius, self._stake(best))
            if best.objective - promised <= self.tolerance * self._stake(best):
                return promised, True
            if len(trials) >= _MOST_TRIALS:
                return promised, False
            if min(self.works.distance(design, trial.design) for trial in near) > 1e-9:
                trials.append(self._try(design, best))
            elif is_whole or radius < 1e-6:
                return promised, False
            else:
                # Its own tangent had to be lowered, and no longer rules it out: look closer.
                radius = self.works.distance(design, best.design) / 2

    def _stake(self, trial: Trial) -> float:
        """The money at stake. The objective would not do, since revenue may cancel the costs."""
        dearest = self.works.costs(self.works.largest).sum()
        return max(trial.building + abs(trial.risk), 1e-3 * dearest) or 1.0

    def _try(self, design: Floats, best: Trial | None) -> Trial:
        dams = len(self.cascade.dams)
        building = float(self.works.costs(design).sum())
        fill = np.ones((*self.natural.shape[:2], dams))
        if best:
            np.divide(best.storage, best.design[:dams], out=fill, where=best.design[:dams] > 0)
        slack = self.tolerance * (self._stake(best) if best else building) / 2
        operations = [
            self.cascade.operate(natural, design, guess, slack)
            for natural, guess in zip(self.natural, fill * design[:dams], strict=True)
        ]
        costs, slopes, storage = (
            np.array([getattr(each, name) for each in operations]) for name in ("cost", "slopes", "storage")
        )
        return Trial(design, building, costs, slopes, *penalised(costs, self.weights, self.penalty), storage)

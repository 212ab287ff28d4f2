"""The design rain that a map gives at its points, and the IDF parameters that sum it up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.idf.intensities import IntensityTable
from oued.analytics.idf.reconciling import reconciled
from oued.analytics.result import Result
from oued.analytics.units import DAY_MIN


@dataclass(frozen=True, eq=False)
class Montana(Result):
    """i = a t^−b in mm/h, t in hours, from `shortest_min` to `longest_min`. The rest is points × periods.

    `worst_error` is the largest relative gap between the formula and the depths that it is fitted to.
    """

    shortest_min: float
    longest_min: float
    a: Floats
    b: Floats
    worst_error: Floats
    return_periods: Floats


@dataclass(frozen=True, eq=False)
class PointRain(Result):
    """Depths are points × durations × return periods, NaN where a point is refused; its `notes` say why.

    Depth never falls with duration or return period, and intensity never rises with duration.
    `expected_mm` is the depth that will be exceeded once in the return period on average; None if `at_site`.
    """

    latitude: Floats
    longitude: Floats
    elevation_m: Floats
    nearest_gauge_km: Floats
    durations_min: Floats
    return_periods: Floats
    depth_mm: Floats
    lower_mm: Floats
    upper_mm: Floats
    level: float
    notes: tuple[tuple[str, ...], ...]
    expected_mm: Floats | None = None

    def intensities(self, point: int = 0) -> IntensityTable:
        """One point's table, for `fit_curve`, `compare_models` and the design storms.

        point: its position among the points, from 0.

        >>> rng = np.random.default_rng(1)
        >>> maxima_mm = {60: rng.gumbel(18, 5, (30, 12)), 1440: rng.gumbel(50, 12, (30, 12))}
        >>> mapped = rain_map(maxima_mm, rng.uniform(36, 37, 12), rng.uniform(6, 7, 12), np.full(12, 400))
        >>> mapped.at(36.5, 6.5).intensities().intensity_mm_h.shape
        (2, 6)
        """
        is_known = np.isfinite(self.depth_mm[point, :, 0])
        if not is_known.any():
            raise ValueError(self.notes[point][0])
        durations = self.durations_min[is_known]
        intensity = self.depth_mm[point, is_known] * 60 / durations[:, None]
        return IntensityTable(intensity, durations, self.return_periods, notes=self.notes[point])

    def montana(self) -> Montana:
        """Montana's formula, fitted in logarithms to the durations of up to a day (to all, if under two)."""
        kept = montana_durations(self.durations_min)
        return fit_montana(self.depth_mm[:, kept], self.durations_min[kept], self.return_periods)


def montana_durations(durations: Floats) -> NDArray[np.bool_]:
    if len(durations) < 2:
        raise ValueError("IDF parameters need two durations or more")
    is_short = durations <= DAY_MIN
    return is_short | (is_short.sum() < 2)


def fit_montana(depths: Floats, durations: Floats, periods: Floats) -> Montana:
    hours = durations / 60
    design = np.column_stack([np.ones_like(hours), -np.log(hours)])
    logs = np.log(depths / hours[:, None])
    fitted = np.linalg.pinv(design) @ logs
    worst = np.abs(np.expm1(design @ fitted - logs)).max(axis=1)
    return Montana(
        float(durations[0]), float(durations[-1]), np.exp(fitted[:, 0]), fitted[:, 1], worst, periods
    )


def consistent(depths: Floats, durations: Floats) -> Floats:
    """Each point's depths in order, over the durations that it has."""
    depths = depths.copy()
    patterns, which = np.unique(np.isfinite(depths[..., 0]), axis=0, return_inverse=True)
    for index, is_known in enumerate(patterns):
        if is_known.any():
            cells = np.ix_(which.ravel() == index, is_known)
            depths[cells] = reconciled(depths[cells].swapaxes(0, 1), durations[is_known]).swapaxes(0, 1)
    return np.maximum.accumulate(depths, axis=-1)

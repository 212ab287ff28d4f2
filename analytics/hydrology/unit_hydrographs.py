"""The flow that follows 1 mm of effective rain (Sherman 1932), its change of duration, and its floods."""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.hydrology.flow_records import as_storm, require_positive
from oued.analytics.result import Result

_MOST_ORDINATES = 100_000


@dataclass(frozen=True, eq=False)
class UnitHydrograph(Result):
    """The mean flows, a step apart, from the start of 1 mm that runs off evenly over `duration_min`.

    flow_m3_s_mm: the ordinates, in m³/s for 1 mm.
    step_min: the time step, in minutes.
    duration_min: that of the runoff, in minutes.

    >>> UnitHydrograph([1, 6, 3], 60, 60).flood([2, 5]).round()
    array([ 2., 17., 36., 15.])
    """

    flow_m3_s_mm: Floats
    step_min: int
    duration_min: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "flow_m3_s_mm", as_storm(self.flow_m3_s_mm, "unit hydrograph").copy())
        for name in ("step_min", "duration_min"):
            object.__setattr__(self, name, _whole_minutes(name, getattr(self, name)))
        if self.duration_min % self.step_min or not self.flow_m3_s_mm.any():
            raise ValueError(
                "a unit hydrograph has some flow, and its duration is a whole number of its steps"
            )

    @property
    def starts_min(self) -> Floats:
        return np.arange(len(self.flow_m3_s_mm), dtype=float) * self.step_min

    @property
    def area_km2(self) -> float:
        """The area over which its volume is 1 mm."""
        return float(self.flow_m3_s_mm.sum()) * self.step_min * 60 / 1000

    @property
    def lag_min(self) -> float:
        """From the centre of the rain to that of the flow. A change of duration keeps it."""
        centre = np.average(self.starts_min, weights=self.flow_m3_s_mm) + self.step_min / 2
        return float(centre) - self.duration_min / 2

    def with_duration(self, duration_min: int) -> "UnitHydrograph":
        """That of another duration, by the S-curve. It keeps its volume, and may take a finer step.

        duration_min: that of the runoff, in minutes.

        >>> UnitHydrograph([2, 6, 4], 60, 60).with_duration(120).flow_m3_s_mm.round(1)
        array([1., 4., 5., 2.])
        """
        duration_min = _whole_minutes("duration_min", duration_min)
        step_min = math.gcd(self.step_min, duration_min)
        if (len(self.flow_m3_s_mm) * self.step_min + duration_min) / step_min > _MOST_ORDINATES:
            raise ValueError(f"{duration_min} min would take too many ordinates: choose a rounder duration")
        ordinates = changed(self.flow_m3_s_mm, self.step_min, self.duration_min, duration_min)
        return UnitHydrograph(ordinates, step_min, duration_min)

    def flood(self, effective_mm: ArrayLike) -> Floats:
        """The direct flow in m³/s, a step apart, from effective rain in blocks of `duration_min`.

        effective_mm: the rain of each block that runs off, in mm.

        >>> UnitHydrograph([1, 6, 3], 60, 60).flood([10]).round()
        array([10., 60., 30.])
        """
        rain = as_storm(effective_mm, "effective rain")
        return routed(self.flow_m3_s_mm, rain, self.duration_min // self.step_min)


def routed(ordinates: Floats, rain: Floats, stride: int) -> Floats:
    """`stride` is the number of the ordinates' steps in one of the rain's."""
    pulses = np.zeros((len(rain) - 1) * stride + 1)
    pulses[::stride] = rain
    return np.convolve(pulses, ordinates)


def changed(ordinates: Floats, step_min: int, duration_min: int, new_min: int) -> Floats:
    """The ordinates for a new duration, along the first axis, at the step that divides it and the old one."""
    stride, new_step = duration_min // step_min, math.gcd(step_min, new_min)
    rest = [(0, 0)] * (ordinates.ndim - 1)
    if new_min % duration_min == 0:
        last = (new_min - duration_min) // step_min
        lagged = (np.pad(ordinates, [(lag, last - lag), *rest]) for lag in range(0, last + 1, stride))
        return np.asarray(sum(lagged)) * duration_min / new_min
    total = ordinates.sum(axis=0)
    blocks = np.pad(ordinates, [(0, -len(ordinates) % stride), *rest]).reshape(
        -1, stride, *ordinates.shape[1:]
    )
    curve = stride * blocks.cumsum(axis=0).reshape(-1, *ordinates.shape[1:])
    # The S-curve of a hydrograph longer than its step swings, unless it came from a shorter one.
    curve = np.maximum.accumulate(np.minimum(curve, total), axis=0)
    if new_step < step_min:
        curve = _refined(curve, step_min // new_step)
    steps = new_min // new_step
    curve = np.pad(curve, [(steps, 0), *rest])
    curve = np.concatenate([curve, np.broadcast_to(total, (steps, *curve.shape[1:]))])
    found = np.maximum(curve[steps:] - curve[:-steps], 0) * step_min / new_min
    flows = np.flatnonzero(found.reshape(len(found), -1).max(axis=1) > 1e-12 * found.max())
    return found[: flows[-1] + 1]


def _refined(means: Floats, parts: int) -> Floats:
    """A smooth rising curve from zero, in `parts` a step, whose means over the steps are those given."""
    zero = np.zeros_like(means[0])
    summed = scipy.interpolate.CubicSpline(
        np.arange(len(means) + 1), [zero, *means.cumsum(axis=0)], bc_type=((1, zero), (1, means[-1]))
    )
    curve = np.diff(summed(np.arange(len(means) * parts + 1) / parts), axis=0) * parts
    # A sharp corner makes the spline swing: keep halfway between its rising envelopes.
    curve = np.clip(curve, 0, means[-1])
    above, below = np.maximum.accumulate(curve, axis=0), np.minimum.accumulate(curve[::-1], axis=0)[::-1]
    return np.asarray((above + below) / 2)


def _whole_minutes(name: str, minutes: float) -> int:
    require_positive(**{name: minutes})
    if minutes % 1:
        raise ValueError(f"{name} is a whole number of minutes: got {minutes}")
    return int(minutes)

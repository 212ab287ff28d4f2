"""Fitted IDF curves: where they hold, what is wrong with them, and the values they give."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import annual_periods
from oued.analytics.idf.intensities import IntensityTable, checked_daily, durations_within
from oued.analytics.idf.models import model_named
from oued.analytics.idf.models.base import Estimate
from oued.analytics.idf.models.daily import M0, daily_parameters
from oued.analytics.idf.models.talbot_montana import PIVOT_HOURS
from oued.analytics.result import Result
from oued.analytics.units import DAY_MIN


@dataclass(frozen=True, eq=False)
class Curve(Result):
    """An IDF formula i(t, T). Its parameters take t in hours and T in years, and give mm/h.

    It answers for the durations in `offered_min` and refuses others. `step_min` is the finest
    duration that was measured.
    """

    model: str
    parameters: dict[str, float]
    offered_min: tuple[float, float]
    return_periods: tuple[float, ...]
    step_min: float
    notes: tuple[str, ...] = ()

    @property
    def equation(self) -> str:
        return model_named(self.model).equation

    @cached_property
    def defects(self) -> tuple[str, ...]:
        """What no rain could do, anywhere over the offered durations and the fitted return periods."""
        # Both sides of M4's pivot are probed: its jump can be smaller than the fall between two probes.
        pivot = np.clip(PIVOT_HOURS * 60 * np.array([1, 1 + 1e-6]), *self.offered_min)
        durations = np.union1d(np.geomspace(*self.offered_min, 400), pivot)
        intensity = self._evaluate(durations, np.array(self.return_periods)[:, None])
        usable = np.isfinite(intensity) & (intensity > 0)
        logs = np.log(np.where(usable, intensity, np.nan))
        faults = {
            "intensity is not finite and positive": ~usable,
            "intensity rises with duration": np.diff(logs, prepend=np.nan) > 1e-9,
            "depth falls with duration": np.diff(logs + np.log(durations), prepend=np.nan) < -1e-9,
            "intensity falls with return period": np.diff(logs, axis=0) < -1e-9,
        }
        places = {fault: durations[where.any(axis=0)] for fault, where in faults.items()}
        return tuple(f"{fault} {_stretch(place)}" for fault, place in places.items() if place.size)

    def offered_for(self, shortest_min: float, longest_min: float) -> "Curve":
        """The same curve over other durations, checked anew. None may be finer than the record.

        shortest_min: in minutes.
        longest_min: in minutes.

        >>> table = IntensityTable([[80, 120], [40, 60], [20, 30]], [15, 60, 240], [10, 100])
        >>> curve = fit_curve(table, "montana_per_period")
        >>> curve.offered_for(15, 960).intensity_at([960], 10).round()
        array([10.])
        """
        if not shortest_min <= longest_min < np.inf:
            raise ValueError("give the shortest duration first and a finite longest one second")
        durations_within(shortest_min, min(self.step_min, self.offered_min[0]), np.inf)
        notes = self.notes
        if shortest_min < self.offered_min[0] or longest_min > self.offered_min[1]:
            notes += ("extrapolated outside {:g} to {:g} min".format(*self.offered_min),)
        return replace(self, offered_min=(shortest_min, longest_min), notes=notes)

    def intensity_at(self, duration_min: ArrayLike, return_period_years: ArrayLike) -> Floats:
        """Intensity in mm/h; durations and return periods broadcast together.

        duration_min: in minutes.
        return_period_years: in years.

        >>> table = IntensityTable([[80, 120], [40, 60], [20, 30]], [15, 60, 240], [10, 100])
        >>> curve = fit_curve(table, "montana_per_period")
        >>> curve.intensity_at(60, [10, 100]).round()
        array([40., 60.])
        """
        years = floats(return_period_years)
        annual_periods(np.unique(years))
        intensity = self._evaluate(durations_within(duration_min, *self.offered_min), years)
        if not (np.isfinite(intensity) & (intensity > 0)).all():
            raise ValueError(
                f"{self.model} gives no finite, positive intensity there: stay nearer the durations and "
                "return periods it was fitted to, or choose another model"
            )
        return intensity

    def depth_at(self, duration_min: ArrayLike, return_period_years: ArrayLike) -> Floats:
        """Depth in mm; durations and return periods broadcast together.

        duration_min: in minutes.
        return_period_years: in years.

        >>> table = IntensityTable([[80, 120], [40, 60], [20, 30]], [15, 60, 240], [10, 100])
        >>> curve = fit_curve(table, "montana_per_period")
        >>> curve.depth_at([60, 240], 10).round()
        array([40., 80.])
        """
        return self.intensity_at(duration_min, return_period_years) * floats(duration_min) / 60

    def notes_at(self, duration_min: ArrayLike) -> tuple[str, ...]:
        """What to know before using a value read at these durations, the curve's `defects` included.

        duration_min: in minutes.

        >>> table = IntensityTable([[80, 120], [40, 60], [20, 30]], [15, 60, 240], [10, 100])
        >>> curve = fit_curve(table, "montana_per_period")
        >>> curve.offered_for(15, 960).notes_at(960)[-1]
        'extrapolated outside 15 to 240 min'
        """
        notes = self.defects + self.notes
        if (floats(duration_min) < self.step_min).any():
            notes += (f"finer than the record's {self.step_min:g} min: from regional a and b",)
        return notes

    def on_grid(self, table: IntensityTable) -> Floats:
        """Internal. The formula's intensity at each cell of a table, unchecked."""
        return self._evaluate(table.durations_min, table.return_periods[:, None]).T

    def _evaluate(self, duration_min: Floats, years: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return model_named(self.model).intensity(self.parameters, duration_min / 60, years)


def fit_curve(table: IntensityTable, model: str, *, relative: bool = False) -> Curve:
    """Fit one of `MODELS` by least squares on the intensities; no starting values are needed.

    The short durations dominate such errors. `relative` weighs every cell alike instead.

    table: an `IntensityTable`, in mm/h.
    model: a name in `MODELS`.
    relative: whether to weigh relative errors, and not those in mm/h.

    >>> table = IntensityTable([[80, 120], [40, 60], [20, 30]], [15, 60, 240], [10, 100])
    >>> curve = fit_curve(table, "montana_per_period")
    >>> round(float(curve.intensity_at(60, 10)))
    40
    """
    check_table(table)
    return fit_curves([table], model, relative=relative)[0]


def check_table(table: object) -> None:
    if not isinstance(table, IntensityTable):
        raise ValueError("models are fitted to an `IntensityTable`: `at_site_table` makes one from maxima")


def fit_curves(
    tables: list[IntensityTable], model: str, *, relative: bool, estimates: list[Estimate] | None = None
) -> list[Curve]:
    """One curve for each of several tables with the same durations and return periods.

    `estimates` are the model's for these tables, if they are known already.
    """
    durations, years = tables[0].durations_min.tolist(), tuple(tables[0].return_periods.tolist())
    if len(durations) < 2:
        raise ValueError(
            "an IDF curve needs two durations or more: add some, or use M0 with regional a and b"
        )
    step = tables[0].step_min or durations[0]
    offered = durations[0], durations[-1]
    return [
        Curve(model, estimate.parameters, offered, years, step, tables[0].notes + estimate.notes)
        for estimate in estimates or model_named(model).fit(tables, relative=relative)
    ]


def regional_curve(
    daily_mm: ArrayLike,
    return_periods: ArrayLike,
    *,
    a: float,
    b: float,
    offered_min: tuple[float, float] = (15, DAY_MIN),
) -> Curve:
    """A daily gauge's curve by M0: depth = daily_mm(T) a t^b, t in hours, with the region's a and b.

    `daily_mm` holds the gauge's fixed-clock quantiles. This is the only curve that answers for
    durations finer than its record; `notes_at` tells which.

    daily_mm: in mm, one for each return period.
    return_periods: in years.
    a, b: the region's coefficients, for durations in hours.
    offered_min: the shortest and the longest duration that it answers for, in minutes.

    >>> round(float(regional_curve([80, 120], [10, 100], a=0.35, b=0.37).depth_at(60, 10)))
    28
    """
    if not (0 < a < np.inf and 0 < b < 1):
        raise ValueError(f"a = {a:g} and b = {b:g} make no IDF curve: a must be positive and b within 0 to 1")
    if not 0.5 < (ratio := a * 24**b) < 2.5:
        raise ValueError(f"a and b make 24 hours hold {ratio:.2f} times the daily rain: give them for hours")
    if not 0 < offered_min[0] <= offered_min[1] < np.inf:
        raise ValueError("offer the curve from a positive duration to a longer, finite one")
    years = annual_periods(return_periods)
    parameters = daily_parameters(a, b, years, checked_daily(daily_mm, years))
    return Curve(M0.name, parameters, offered_min, tuple(sorted(years.tolist())), DAY_MIN)


def _stretch(durations: Floats) -> str:
    first, last = (f"{float(f'{duration:.3g}'):g}" for duration in durations[[0, -1]])
    return f"at {first} min" if first == last else f"between {first} and {last} min"

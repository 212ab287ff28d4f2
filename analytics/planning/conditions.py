"""What a reservoir meets, in a record or in an ensemble: inflows, demands and evaporation, in phase."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats, floats
from oued.analytics.planning.irrigation import Scheme, irrigation_demand
from oued.analytics.planning.months import Months, along, as_whole_years, mean_year

# Stepping over more than this would join two dry seasons into a drought that never was.
_MOST_INFLOW_MISSING, _MOST_MONTHS_MISSING = 0.25, 5
_MANY_STRETCHES = 50


@dataclass(frozen=True, eq=False)
class Irrigation:
    """A demand of `Conditions` that follows the weather, as `irrigation_demand` gives it.

    scheme: a `Scheme`.
    reference_et_mm, rain_mm: in mm a month.

    >>> valley = Irrigation(Scheme(3000, [Crop([1.0] * 12)]), reference_et_mm=120, rain_mm=40)
    """

    scheme: Scheme
    reference_et_mm: ArrayLike
    rain_mm: ArrayLike


@dataclass(frozen=True, eq=False)
class Conditions:
    """What a reservoir meets. `dates` are the months of whole years, and each series is those months, or
    runs × months, or a constant. The `demands` are by priority: each is an `Irrigation`, or volumes in hm³.

    The evaporation is net of the rain on the lake. A month in which anything is NaN is stepped over: it
    neither fills nor draws, and is no success.
    Schemes build up from the first month if the project `is_new`.

    dates: a date in each month.
    inflow_hm3: in hm³ a month.
    demands: each an `Irrigation`, or volumes in hm³ a month.
    evaporation_mm: in mm a month.
    is_new: whether schemes build up from the first month.

    >>> months = np.arange("1991-01", "2021-01", dtype="datetime64[M]")
    >>> town = Conditions(months, volumes(months, np.full(360, 2.0)), [3.5])
    """

    dates: ArrayLike
    inflow_hm3: ArrayLike
    demands: Sequence[Irrigation | ArrayLike]
    _: KW_ONLY
    evaporation_mm: ArrayLike = 0
    is_new: bool = False

    def __post_init__(self) -> None:
        is_list = isinstance(self.demands, list | tuple) and bool(self.demands)
        # A series given bare would pass for as many constant demands as it has months.
        if not is_list or (
            len(self.demands) >= 12 and all(isinstance(one, Real | None) for one in self.demands)
        ):
            raise ValueError("the demands are a list, in order of priority: write [demand] for one")

    @cached_property
    def months(self) -> Months:
        """Internal."""
        return as_whole_years(self.dates)

    @cached_property
    def is_known(self) -> NDArray[np.bool_]:
        """Internal. Runs × months."""
        return ~np.isnan(self._stacked.sum(axis=0))

    @cached_property
    def series(self) -> tuple[Floats, list[Floats], Floats]:
        """Internal. The inflows, demands and evaporation, each runs × months, and 0 where stepped over."""
        inflows, evaporation, *demands = np.where(self.is_known, self._stacked, 0)
        return inflows, demands, evaporation

    @property
    def area_ha(self) -> float:
        """Internal."""
        return sum(demand.scheme.area_ha for demand in self.demands if isinstance(demand, Irrigation))

    def yearly(self, values: Floats) -> float:
        """Internal. The mean yearly total of runs × months, from each calendar month's known values."""
        return float(mean_year(np.where(self.is_known, values, np.nan)).sum())

    def with_area(self, area_ha: float) -> "Conditions":
        """The same with another irrigated area, which the schemes share as they share their own.

        area_ha: the whole irrigated area, in hectares.

        >>> months = np.arange("1991-01", "2001-01", dtype="datetime64[M]")
        >>> valley = Irrigation(Scheme(3000, [Crop([1.0] * 12)]), reference_et_mm=120, rain_mm=40)
        >>> Conditions(months, np.full(120, 5.0), [valley]).with_area(4500).area_ha
        4500.0
        """
        if not self.area_ha:
            raise ValueError("no demand is an irrigated area")
        demands = [
            replace(one, scheme=replace(one.scheme, area_ha=one.scheme.area_ha * area_ha / self.area_ha))
            if isinstance(one, Irrigation)
            else one
            for one in self.demands
        ]
        return replace(self, demands=demands)

    def with_mean_demand(self) -> "Conditions":
        """Every year's irrigation is the mean year's, as in a study that ignores the weather."""
        demands = [
            np.where(np.isnan(wanted), np.nan, np.resize(mean_year(wanted), len(self.months)))
            if isinstance(demand, Irrigation)
            else demand
            for demand, wanted in zip(self.demands, self._stacked[2:], strict=True)
        ]
        return replace(self, demands=demands)

    def in_usable_years(self) -> "Conditions":
        """A record less its years that lack six months, or months that bring a quarter of a mean year."""
        return self.in_years(self.usable_years())

    def usable_years(self) -> NDArray[np.bool_]:
        """Internal."""
        if len(self.is_known) > 1:
            raise ValueError("only a record, which is one run, has unusable years")
        is_missing = ~self.is_known.reshape(-1, 12)
        if is_missing.all(axis=0).any():
            raise ValueError("in some month of the year, the series were never all measured together")
        usual = np.maximum(mean_year(self._stacked[0]), 0)
        is_kept = is_missing @ usual <= _MOST_INFLOW_MISSING * usual.sum()
        is_kept &= is_missing.sum(axis=1) <= _MOST_MONTHS_MISSING
        if is_missing[is_kept].all(axis=0).any():
            raise ValueError("too few years have all the series measured together")
        return is_kept

    def require_usable_years(self) -> None:
        """Internal. A year that is mostly missing would count as one that was served in full."""
        if (lacking := (~self.is_known).reshape(-1, 12).sum(axis=1).max()) > _MOST_MONTHS_MISSING:
            raise ValueError(f"a year lacks {lacking} months: keep the others with in_usable_years()")

    def in_years(self, is_kept: NDArray[np.bool_]) -> "Conditions":
        """Internal."""
        at = is_kept.repeat(12)
        return self._cut(self.months[at], lambda values: values[:, at])

    def stretches(self, years: int) -> "Conditions":
        """Internal. Runs of `years` years. An ensemble's are cut short, or put end to end and cut anew.

        A lone series goes round from its end to its start. It starts once in each of its years, unless it
        is long enough to give many stretches end to end.
        """
        runs, length = len(self.is_known), len(self.months) // 12
        starts = np.arange(length) if length < _MANY_STRETCHES * years else np.arange(length // years) * years
        if runs > 1:
            starts = np.arange(max(runs * length // max(years, length), 1)) * max(years, length)
        at = (starts[:, None] + np.arange(years)) % (runs * length)
        months = self.months[0] + np.arange(12 * years)
        return self._cut(months, lambda values: values.reshape(-1, 12)[at].reshape(len(at), -1))

    @cached_property
    def _stacked(self) -> Floats:
        """The inflows, the evaporation, then each demand."""
        wanted = [
            irrigation_demand(self.months, one.scheme, one.reference_et_mm, one.rain_mm, is_new=self.is_new)
            if isinstance(one, Irrigation)
            else along(self.months, one, "demand")
            for one in self.demands
        ]
        inflows = np.atleast_2d(along(self.months, self.inflow_hm3, "inflow"))
        evaporation = along(self.months, self.evaporation_mm, "evaporation")
        runs = sorted({values.shape[:-1] for values in (inflows, evaporation, *wanted)} - {(), (1,)})
        if len(runs) > 1 or any(len(shape) > 1 for shape in runs):
            raise ValueError(f"each series is months, or the same runs × months, but the runs are {runs}")
        stacked = np.stack(np.broadcast_arrays(inflows, evaporation, *wanted))
        if (stacked[2:] < 0).any():
            raise ValueError("a demand is negative: add it to the inflow instead")
        return stacked

    def _cut(self, months: Months, take: Callable[[Floats], Floats]) -> "Conditions":
        def cut(values: ArrayLike) -> Floats:
            return take(np.broadcast_to(floats(values), self.is_known.shape))

        demands = [
            Irrigation(one.scheme, cut(one.reference_et_mm), cut(one.rain_mm))
            if isinstance(one, Irrigation)
            else cut(one)
            for one in self.demands
        ]
        inflow, evaporation = cut(self.inflow_hm3), cut(self.evaporation_mm)
        return Conditions(months, inflow, demands, evaporation_mm=evaporation, is_new=self.is_new)

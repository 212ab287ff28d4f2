"""The water that a crop plan asks for, month by month, after Visser (1971)."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats
from oued.analytics.planning.fields import keep_as_tuples
from oued.analytics.planning.months import along, as_whole_years, ranks_of

# Out of season the bare soil still dries, about as a newly sown field does.
_FALLOW_KC = 0.3
_HM3_PER_MM_HA = 1e-5


@dataclass(frozen=True)
class Crop:
    """`kc` holds the coefficient of each month of the season, which starts in `first_month` (1 to 12) and
    may cross the year's end. `share` is of the irrigated area. `soil_reserve_mm` is the rain that the soil
    can keep for the crop. `growth` is the share of its full need in its first years, as for an orchard.

    kc: the crop's evapotranspiration over the reference one.
    first_month: from 1 to 12.
    share, growth: shares, up to 1.
    soil_reserve_mm: in mm.

    >>> maize = Crop([0.6, 0.9, 1.15, 1.15, 0.8], first_month=4)
    """

    kc: Sequence[float]
    _: KW_ONLY
    first_month: int = 1
    share: float = 1.0
    soil_reserve_mm: float = 60.0
    growth: Sequence[float] = ()

    def __post_init__(self) -> None:
        keep_as_tuples(self, "kc", "growth")
        if not 1 <= len(self.kc) <= 12 or not all(0 <= kc <= 2 for kc in self.kc) or not any(self.kc):
            raise ValueError("kc holds 1 to 12 monthly coefficients, from 0 to 2 and not all 0")
        if self.first_month not in range(1, 13):
            raise ValueError(f"first_month is from 1 to 12, not {self.first_month}")
        if not 0 < self.share <= 1 or not self.soil_reserve_mm >= 0:
            raise ValueError("a crop's share is above 0 and at most 1, and its soil reserve is not negative")

    @property
    def calendar_kc(self) -> Floats:
        """Internal. From January to December, 0 out of season."""
        return np.roll(np.pad(self.kc, (0, 12 - len(self.kc))), self.first_month - 1)


@dataclass(frozen=True)
class Scheme:
    """An irrigated area. `efficiency` is the share of the water drawn that reaches the roots, and
    `effective_rain` the share of the rain that enters the soil.

    `build_up` is the share of the area that is equipped in each of the first years, and `uptake` the share
    of a sector that is irrigated in each of its own first years. After their last year both are 1.

    area_ha: in hectares.
    crops: its `Crop`s.
    efficiency, effective_rain, build_up, uptake: shares, up to 1.

    >>> scheme = Scheme(3000, [Crop([0.6, 0.9, 1.15, 1.15, 0.8], first_month=4)], build_up=[0.3, 0.6])
    """

    area_ha: float
    crops: Sequence[Crop]
    _: KW_ONLY
    efficiency: float = 0.7
    effective_rain: float = 0.8
    build_up: Sequence[float] = ()
    uptake: Sequence[float] = ()

    def __post_init__(self) -> None:
        keep_as_tuples(self, "build_up", "uptake")
        if isinstance(self.crops, Crop) or not self.crops or not 0 < self.area_ha < np.inf:
            raise ValueError("a scheme has an area, and a list of at least one crop")
        if not 0 < self.efficiency <= 1 or not 0 <= self.effective_rain <= 1:
            raise ValueError("efficiency and effective_rain are shares: at most 1, and the first above 0")
        for shares in (self.build_up, self.uptake, *(crop.growth for crop in self.crops)):
            if not (np.diff([0, *shares, 1]) >= 0).all():
                raise ValueError("build_up, uptake and growth are shares from 0 to 1 that never fall")
        planted = np.sum([crop.share * (crop.calendar_kc > 0) for crop in self.crops], axis=0)
        if planted.max() > 1 + 1e-6:
            raise ValueError(
                f"in month {planted.argmax() + 1} the crops cover {100 * planted.max():.4g} % of the area"
            )

    def equipped(self, years: int) -> Floats:
        """Internal. The share of the area that is equipped in each of the first `years`."""
        return _in_turn(years, self.build_up)

    def maturity(self, years: int) -> Floats:
        """Internal. The share of the full crop that is borne in each of the first `years`."""
        grown = [_in_turn(years, self.build_up, self.uptake, crop.growth) for crop in self.crops]
        return np.average(grown, axis=0, weights=[crop.share for crop in self.crops])


def irrigation_demand(
    dates: ArrayLike, scheme: Scheme, reference_et_mm: ArrayLike, rain_mm: ArrayLike, *, is_new: bool = False
) -> Floats:
    """The volume to draw each month, in hm³. The series are the months of whole years, or runs × months.

    A crop uses kc × the reference evapotranspiration. It takes the month's effective rain, then the soil's
    reserve, then irrigation. Rain that is left refills the reserve. A scheme that `is_new` builds up from
    the first month; otherwise it is fully developed throughout. A month whose weather is NaN has a NaN
    demand, and leaves the soil as it was.

    dates: a date in each month.
    scheme: a `Scheme`.
    reference_et_mm, rain_mm: in mm a month.
    is_new: whether schemes build up from the first month.

    >>> months = np.arange("2020-01", "2021-01", dtype="datetime64[M]")
    >>> meadow = Scheme(1000, [Crop([1.0] * 12)], efficiency=0.5)
    >>> round(irrigation_demand(months, meadow, np.full(12, 100), np.zeros(12)).sum())
    24
    """
    months = as_whole_years(dates)
    ranks = ranks_of(months)
    reference, rain = np.broadcast_arrays(
        along(months, reference_et_mm, "ET"), along(months, rain_mm, "rain")
    )
    if (reference < 0).any() or (rain < 0).any():
        raise ValueError("the evapotranspiration and the rain are never negative")
    need_mm = np.zeros(rain.shape)
    for crop in scheme.crops:
        ramps = (scheme.build_up, scheme.uptake, crop.growth) if is_new else ()
        share = crop.share * _in_turn(len(months) // 12, *ramps).repeat(12)
        need_mm += share * _net_need(crop, reference, scheme.effective_rain * rain, ranks)
    return need_mm / scheme.efficiency * scheme.area_ha * _HM3_PER_MM_HA


def _net_need(crop: Crop, reference: Floats, rain: Floats, ranks: NDArray[np.int64]) -> Floats:
    kc = crop.calendar_kc[ranks]
    gains = rain - np.where(kc > 0, kc, _FALLOW_KC) * reference
    is_missing = np.isnan(gains)
    gains[is_missing] = 0
    need, reserve = np.empty(gains.shape), np.zeros(gains.shape[:-1])
    # The first year is run once beforehand, to give the soil a reserve that suits the season.
    for step in (*range(12), *range(len(ranks))):
        water = reserve + gains[..., step]
        need[..., step] = -water
        reserve = np.minimum(np.maximum(water, 0), crop.soil_reserve_mm)
    return np.where(is_missing, np.nan, np.maximum(need, 0) * (kc > 0))


def _in_turn(years: int, *ramps: Sequence[float]) -> Floats:
    """The share reached each year, when whatever one ramp adds in a year then starts up the next ramp."""
    added = np.ones(1)
    for ramp in ramps:
        added = np.convolve(added, np.diff([0, *ramp, 1]))
    return np.pad(added, (0, years)).cumsum()[:years]

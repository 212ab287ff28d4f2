"""Rain days: how far apart they are, and how well two gauges agree on them (Samuelsson, FAO 1971)."""

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.hydrology.flow_records import as_record, require_positive

_RAIN_DAY_MM = 1.0


def mean_dry_spell_days(rain_mm: ArrayLike, *, threshold_mm: float = _RAIN_DAY_MM) -> float:
    """The mean length of a dry spell in a daily record. A rain day has `threshold_mm` or more.

    A dry day counts only if the next is known, so gaps bias nothing. NaN if no dry spell is seen to end.

    rain_mm: the rain of each day in mm, NaN where it is missing.
    threshold_mm: the least depth of a rain day, in mm.

    >>> mean_dry_spell_days([5, 0, 0, 3, 0, 0, 0, 0, 8])
    3.0
    """
    require_positive(threshold_mm=threshold_mm)
    rain = as_record(rain_mm, "rain")
    after_dry = rain[1:][rain[:-1] < threshold_mm]
    ends = (after_dry >= threshold_mm).sum()
    return float(np.isfinite(after_dry).sum() / ends) if ends else np.nan


def coincidence_rate(
    first_mm: ArrayLike, second_mm: ArrayLike, *, threshold_mm: float = _RAIN_DAY_MM
) -> float:
    """How well two gauges agree on rain days, from 0 to 1.

    2C / (Nx + Ny) over the days that both have: C rain days in common, of Nx and Ny.

    first_mm, second_mm: the rain of the same days at each gauge, in mm.
    threshold_mm: the least depth of a rain day, in mm.

    >>> coincidence_rate([0, 5, 3, 0, 8, 2], [0, 4, 0, 2, 6, 1])
    0.75
    """
    require_positive(threshold_mm=threshold_mm)
    first, second = as_record(first_mm, "rain"), as_record(second_mm, "rain")
    if first.shape != second.shape:
        raise ValueError("give two series of the same days")
    is_shared = np.isfinite(first + second)
    x, y = first[is_shared] >= threshold_mm, second[is_shared] >= threshold_mm
    return float(2 * (x & y).sum() / (x.sum() + y.sum())) if (x | y).any() else np.nan

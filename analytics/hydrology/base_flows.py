"""The slow part of a river's flow, under its floods."""

from dataclasses import dataclass

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.frequency.choices import check_choice
from oued.analytics.hydrology.flow_records import as_record, require_positive, runs_of
from oued.analytics.result import Result

SEPARATIONS = ("minima", "lyne_hollick", "eckhardt")

_DAILY_CONSTANTS = {"lyne_hollick": 0.925, "eckhardt": 0.98}
_PERENNIAL_INDEX = 0.8
_BLOCK_DAYS = 5
_REFLECTED_DAYS = 30


@dataclass(frozen=True, eq=False)
class BaseFlow(Result):
    """The base flow lies between zero and the flow, and is missing where that is. `index` is its share."""

    base_m3_s: Floats
    index: float


def base_flow(
    flow_m3_s: ArrayLike,
    separation: str = "minima",
    *,
    step_min: float = 1440,
    daily_constant: float | None = None,
    max_index: float | None = None,
) -> BaseFlow:
    """The slow part of a record of flow, by `minima`, `lyne_hollick` or `eckhardt`, from gap to gap.

    minima: straight lines between the turning points of five-day minima (Institute of Hydrology 1980).
    lyne_hollick: that filter, in three passes over a record reflected at both ends (Ladson et al. 2013).
    eckhardt: that filter (Eckhardt 2005); `max_index` is 0.8, the default, for a perennial river on a
        porous aquifer, 0.5 for an ephemeral one, and 0.25 on hard rock.

    flow_m3_s: the flow of each step in m³/s, NaN where it is missing.
    separation: one of those three.
    step_min: the step, in minutes.
    daily_constant: a filter's recession over one day; by default 0.925 and 0.98.
    max_index: for eckhardt, the largest share of base flow that the river can have.

    >>> found = base_flow(np.full(50, 4.0), "eckhardt", max_index=0.5)
    >>> round(found.index, 2)
    0.5
    """
    check_choice("separation", separation, SEPARATIONS)
    require_positive(step_min=step_min)
    record = as_record(flow_m3_s, "flow")
    if not np.nansum(record):
        raise ValueError("the river never flows")
    if (daily_constant is not None and separation == "minima") or (
        max_index is not None and separation != "eckhardt"
    ):
        raise ValueError("daily_constant is for a filter, and max_index for eckhardt: name that separation")
    constant = _DAILY_CONSTANTS.get(separation, 0.5) if daily_constant is None else daily_constant
    max_index = _PERENNIAL_INDEX if max_index is None else max_index
    if not (0 < constant < 1 and 0 < max_index < 1):
        raise ValueError("daily_constant and max_index lie between 0 and 1")
    steps_a_day = 1440 / step_min
    base = np.full(len(record), np.nan)
    for run in runs_of(~np.isnan(record)):
        if separation == "minima":
            base[run] = _by_minima(record[run], steps_a_day)
        elif separation == "lyne_hollick":
            base[run] = _by_lyne_hollick(record[run], constant ** (1 / steps_a_day), steps_a_day)
        else:
            base[run] = _by_eckhardt(record[run], constant ** (1 / steps_a_day), max_index)
    base = np.clip(base, 0, record)
    return BaseFlow(base, float(np.nansum(base) / np.nansum(record)))


def _by_minima(flow: Floats, steps_a_day: float) -> Floats:
    # The method is one of daily means: the lowest of many short steps would be the gauge's noise.
    daily = (
        np.maximum(scipy.ndimage.uniform_filter1d(flow, round(steps_a_day)), 0) if steps_a_day >= 2 else flow
    )
    size = max(1, round(_BLOCK_DAYS * steps_a_day))
    blocks = np.pad(daily, (0, -len(daily) % size), constant_values=np.inf).reshape(-1, size)
    places = blocks.argmin(axis=1) + size * np.arange(len(blocks))
    beside = np.pad(daily[places], 1, constant_values=np.inf)
    turning = places[0.9 * daily[places] <= np.minimum(beside[:-2], beside[2:])]
    return np.interp(np.arange(len(flow)), turning, daily[turning])


def _by_lyne_hollick(flow: Floats, constant: float, steps_a_day: float) -> Floats:
    """f = a f' + (1 + a)/2 (q − q'), and the base is q less f where f is positive.

    Each pass starts with f at its first flow, as Ladson et al. do.
    """
    margin = min(round(_REFLECTED_DAYS * steps_a_day), len(flow) - 1)
    base = np.pad(flow, margin, "reflect")
    for _ in range(3):
        quick = float(base[0])
        passed = [quick]
        for rise in ((1 + constant) / 2 * np.diff(base)).tolist():
            quick = constant * quick + rise
            passed.append(quick)
        base = np.maximum(base - np.maximum(passed, 0), 0)[::-1]
    return base[::-1][margin : margin + len(flow)]


def _by_eckhardt(flow: Floats, constant: float, max_index: float) -> Floats:
    """b = ((1 − B) a b' + (1 − a) B q)/(1 − a B), and never above q."""
    kept = (1 - max_index) * constant / (1 - constant * max_index)
    added = (1 - constant) * max_index / (1 - constant * max_index)
    last, base = max_index * float(flow[0]), []
    for value in flow.tolist():
        last = min(kept * last + added * value, value)
        base.append(last)
    return np.array(base)

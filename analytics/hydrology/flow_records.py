"""Regular records of flow and rain as arrays, in which NaN is a missing step."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats, floats


def as_record(values: ArrayLike, what: str, *, allows_negative: bool = False) -> Floats:
    record = floats(values)
    if record.ndim != 1 or np.isnan(record).all():
        raise ValueError(f"the {what} must be one column of values, a step apart, and not all missing")
    if np.isinf(record).any():
        raise ValueError(f"the {what} has an infinite value: correct it, or make it missing (NaN)")
    if not allows_negative and (record < 0).any():
        raise ValueError(f"the {what} falls to {np.nanmin(record):g}: make negative values missing (NaN)")
    return record


def as_storm(values: ArrayLike, what: str = "rain") -> Floats:
    storm = as_record(values, what)
    if np.isnan(storm).any():
        raise ValueError(f"the {what} of an event cannot have a gap: leave that event out")
    return storm


def require_positive(**numbers: float) -> None:
    for name, number in numbers.items():
        if not 0 < number < np.inf:
            raise ValueError(f"{name} must be above zero: got {number}")


def runs_of(holds: NDArray[np.bool_]) -> list[slice]:
    """The stretches of steps in a row for which it holds."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]

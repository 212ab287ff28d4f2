"""What a project is worth. Cash flows are yearly, on the last axis, and the first is not discounted."""

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats

# ln(1 + rate), from -50 % to 1,000 %, in steps of about a quarter of a point.
_GROWTHS = np.concatenate([np.linspace(np.log(0.5), 0, 280)[:-1], np.linspace(0, np.log(11), 960)])
_ZERO = 279
_HALVINGS = 40


def net_present_value(cash_flows: ArrayLike, discount_rate: float) -> Floats:
    """Σ cash flow of year k / (1 + rate)^k, from k = 0."""
    if not discount_rate > -1:
        raise ValueError(f"a discount rate is above -1, not {discount_rate}")
    cash = _checked(cash_flows)
    return cash @ (1.0 + discount_rate) ** -np.arange(cash.shape[-1])


def internal_rate_of_return(cash_flows: ArrayLike) -> Floats:
    """The rate, from -50 % to 1,000 %, at which the net present value is nil; NaN unless there is just one.

    Negative rates count only where there is no other: one bad year near the end is enough to make one.
    Two roots within a quarter of a point of each other may both be missed.
    """
    cash = _checked(cash_flows)
    years = np.arange(cash.shape[-1])
    is_gain = cash @ np.exp(-np.outer(years, _GROWTHS)) > 0
    crosses = is_gain[..., 1:] != is_gain[..., :-1]
    crosses[..., :_ZERO] &= ~crosses[..., _ZERO:].any(axis=-1, keepdims=True)
    first = crosses.argmax(axis=-1)
    low, high = _GROWTHS[first], _GROWTHS[first + 1]
    starts_as_gain = np.take_along_axis(is_gain, first[..., None], axis=-1)[..., 0]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_before = (np.vecdot(cash, np.exp(-middle[..., None] * years)) > 0) == starts_as_gain
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    return np.where(crosses.sum(axis=-1) == 1, np.expm1(low), np.nan)


def _checked(cash_flows: ArrayLike) -> Floats:
    cash = floats(cash_flows)
    if cash.ndim == 0 or not 1 <= cash.shape[-1] <= 500 or not np.isfinite(cash).all():
        raise ValueError("cash flows are 1 to 500 years on the last axis, with none missing")
    return cash

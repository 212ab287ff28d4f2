"""M5 and M6 of Kasmi (2012): one Gumbel law scaled by duration, with y = −ln(−ln(1 − 1/T))."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.floods.quantiles import gumbel_variate
from oued.analytics.idf.models.separable import EXPONENT, OFFSET, Axis, Separable, Span, offset


def _gumbel(u: Floats, v: Floats) -> dict[str, Floats]:
    """a (b + y) = v + (u + v) y is linear in u and v, and a and b stay finite when either is zero."""
    return {"a": u + v, "b": v / (u + v)}


def _m6_parameters(span: Span, power: Floats, d: Floats, u: Floats, v: Floats) -> dict[str, Floats]:
    """The search runs on ln (c/shortest)^d, which stays moderate where c does not."""
    return {**_gumbel(u, v), "c": span.shortest * np.exp(power / d), "d": d}


M5 = Separable(
    "M5",
    "a (b + y) / (t + c)^d",
    formula=lambda t, period, a, b, c, d: a * (b + gumbel_variate(period)) / (t + c) ** d,
    parameters=lambda span, c, d, u, v: {**_gumbel(u, v), "c": offset(span, c), "d": d},
    axes=(OFFSET, EXPONENT),
    linear=2,
)

M6 = Separable(
    "M6",
    "a (b + y) / (t (1 + (c/t)^d))",
    formula=lambda t, period, a, b, c, d: a * (b + gumbel_variate(period)) / (t * (1 + (c / t) ** d)),
    parameters=_m6_parameters,
    axes=(
        Axis(np.linspace(-6, 8, 22), -25, 25),
        Axis(np.concatenate([[-3, -1, -0.5, -0.2, -0.05], EXPONENT.grid]), -30, 30),
    ),
    linear=2,
)

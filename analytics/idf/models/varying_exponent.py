"""M7, M8 and M9 of Kasmi (2012): the exponent of the duration varies with the return period."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.idf.models.separable import EXPONENT, OFFSET, Axis, Separable, Span, offset

_TILT = Axis(np.array([-0.6, -0.3, -0.15, -0.05, 0.0, 0.05, 0.15, 0.3, 0.6]), -15, 15)


def _m8(
    t: Floats, period: Floats, a: Floats, b: Floats, c: Floats, d: Floats, e: Floats | float = 0.0
) -> Floats:
    return (a + b * np.log(period)) / (t + e) ** (1 / (c + d * np.log(period)))


def _m7_parameters(span: Span, exponent: Floats, tilt: Floats, a: Floats, b: Floats) -> dict[str, Floats]:
    """The exponent is searched at both ends of the return periods, with one sign: no pole lies between."""
    first, last = np.exp(tilt / 2) / exponent, np.exp(-tilt / 2) / exponent
    d = (last - first) / np.log(span.rarest / span.commonest)
    return {"a": a, "b": b, "c": first - d * np.log(span.commonest), "d": d}


M7 = Separable(
    "M7",
    "(a + b ln T) / t^(1/(c + d ln T))",
    formula=_m8,
    parameters=_m7_parameters,
    axes=(EXPONENT, _TILT),
    linear=2,
)

M8 = Separable(
    "M8",
    "(a + b ln T) / (t + e)^(1/(c + d ln T))",
    formula=_m8,
    parameters=lambda span, e, *rest: {**_m7_parameters(span, *rest), "e": offset(span, e)},
    axes=(OFFSET, EXPONENT, _TILT),
    linear=2,
)

# Only c + e matters, so e is held at zero.
M9 = Separable(
    "M9",
    "(a + b ln T) / t^(1/(c + d ln T + e))",
    formula=lambda t, period, a, b, c, d, e: _m8(t, period, a, b, c + e, d),
    parameters=lambda span, exponent, *rest: {
        **_m7_parameters(span, exponent, *rest),
        "e": np.zeros_like(exponent),
    },
    axes=(EXPONENT, _TILT),
    linear=2,
)

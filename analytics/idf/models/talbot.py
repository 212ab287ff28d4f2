"""Hyperbolas: M10, M11 and M12 of Kasmi (2012), and Talbot's formula per return period."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.idf.models.separable import FALL, GROWTH, Axis, PerPeriod, Separable, Span

# Zero is left out: there c and f are 0 and −1 whatever the curve.
_POWER = Axis(np.array([-1, -0.5, -0.2, *np.linspace(0.05, 1.25, 9), 1.5, 2, 3]), -15, 15)


def _addend(span: Span, fall: Floats, e: Floats | float = 1.0) -> Floats:
    """The f that makes 1/(t^e + f) fall by the factor exp(fall) over the table: no pole lies inside it."""
    return (span.longest**e - span.shortest**e) / np.expm1(fall) - span.shortest**e


M10 = Separable(
    "M10",
    "c / (t^e + f)",
    formula=lambda t, period, c, e, f: c / (t**e + f),
    parameters=lambda span, e, fall, c: {"c": c, "e": e, "f": _addend(span, fall, e)},
    axes=(_POWER, FALL),
    return_periods_needed=1,
)

M11 = Separable(
    "M11",
    "c T^m / (t + f)",
    formula=lambda t, period, c, f, m: c * period**m / (t + f),
    parameters=lambda span, fall, m, c: {"c": c, "f": _addend(span, fall), "m": m},
    axes=(FALL, GROWTH),
)

M12 = Separable(
    "M12",
    "c T^m / (t^e + f)",
    formula=lambda t, period, c, e, f, m: c * period**m / (t**e + f),
    parameters=lambda span, e, fall, m, c: {"c": c, "e": e, "f": _addend(span, fall, e), "m": m},
    axes=(_POWER, FALL, GROWTH),
)

TALBOT_PER_PERIOD = PerPeriod(
    "talbot_per_period",
    "c_T / (t + d_T)",
    Separable(
        "Talbot's formula",
        "c / (t + d)",
        formula=lambda t, period, c, d: c / (t + d),
        parameters=lambda span, fall, c: {"c": c, "d": _addend(span, fall)},
        axes=(FALL,),
    ),
)

"""Talbot's hyperbola up to a pivot duration and Montana's power law beyond (Meylan and Musy 1999).

M4 of Kasmi (2012) fixes the pivot at 30 min and lets the curve jump there. The continuous form fits
the pivot instead, and makes the two branches meet.
"""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.idf.models.separable import Axis, Separable, Span, offset

PIVOT_HOURS = 0.5

_DEPTH_EXPONENT = Axis(np.linspace(-0.1, 0.8, 7), -10, 10)
_OFFSET = Axis(np.linspace(-1.5, 4.5, 9), -20, 20)


def _m4(t: Floats, period: Floats, a: Floats, b: Floats, d: Floats, g: Floats, k: Floats) -> Floats:
    return (a + g * np.log(period)) * np.where(t <= PIVOT_HOURS, k * d / (t + d), t ** (b - 1))


def _m4_parameters(
    span: Span, b: Floats, bend: Floats, jump: Floats, a: Floats, g: Floats
) -> dict[str, Floats]:
    """The search runs on the logarithms of the hyperbola's fall up to the pivot and of the jump there.

    The first passes through d = ±∞, a flat start, without a break.
    """
    start = min(span.shortest, PIVOT_HOURS / 2)
    d = (PIVOT_HOURS - start) / np.expm1(bend) - start
    k = np.exp(jump) * PIVOT_HOURS ** (b - 1) * (PIVOT_HOURS + d) / d
    return {"a": a, "b": b, "d": d, "g": g, "k": k}


def _continuous(t: Floats, period: Floats, a: Floats, b: Floats, d: Floats, g: Floats, p: Floats) -> Floats:
    return (a + g * np.log(period)) * np.where(t <= p, p ** (b - 1) * (p + d) / (t + d), t ** (b - 1))


def _continuous_parameters(
    span: Span, place: Floats, b: Floats, d: Floats, a: Floats, g: Floats
) -> dict[str, Floats]:
    pivot = span.shortest * (span.longest / span.shortest) ** place
    return {"a": a, "b": b, "d": offset(span, d), "g": g, "p": pivot}


M4 = Separable(
    "M4",
    "(a + g ln T) k d / (t + d) up to 0.5 h, then (a + g ln T) t^(b - 1)",
    formula=_m4,
    parameters=_m4_parameters,
    axes=(
        _DEPTH_EXPONENT,
        Axis(np.array([0.1, 0.3, 0.6, 1.0, 1.5, 2.2]), -10, 10),
        Axis(np.linspace(-0.6, 0.6, 5), -15, 15),
    ),
    linear=2,
)

TALBOT_MONTANA = Separable(
    "talbot_montana",
    "(a + g ln T) p^(b - 1) (p + d) / (t + d) up to p hours, then (a + g ln T) t^(b - 1)",
    formula=_continuous,
    parameters=_continuous_parameters,
    axes=(Axis(np.linspace(0.03, 0.93, 16), 0, 1), _DEPTH_EXPONENT, _OFFSET),
    linear=2,
)

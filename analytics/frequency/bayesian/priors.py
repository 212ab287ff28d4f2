"""What is known of annual maxima before a record is read. docs/design-values.md says how it was learnt."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import erfinv

from oued.analytics.arrays import Floats


class Tail(NamedTuple):
    """The shape ξ is `offset` + `slope` × the spread, give or take `sd`."""

    offset: float
    slope: float
    sd: float


@dataclass(frozen=True)
class Habits:
    """Internal. How one variable's maxima behave across networks.

    The spread is two half-normals joined at their mode. The shape rises with the spread, and with the shape
    of a log-normal that has the record's L-CV. `between` and `within` are the usual standard deviations of
    level, spread and tail between networks and within one; a level is shared only if it has one.
    Wet and dry decades pass over a whole region, so no number of neighbours removes the share `lasting` of a
    record's sampling variance. A prior that `yields` is Student's t, because it is narrow.
    """

    name: str
    spread: float
    spread_sd_below: float
    spread_sd_above: float
    shape: float
    per_spread: float
    per_lognormal: float
    shape_sd: float
    shape_sd_per_lognormal: float
    between: tuple[float, float, float]
    within: tuple[float | None, float, float]
    lasting: tuple[float, float, float]
    yields: bool

    @property
    def spread_moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        below, above = self.spread_sd_below, self.spread_sd_above
        shift = np.sqrt(2 / np.pi) * (above - below)
        return float(self.spread + shift), float(np.sqrt((above - below) ** 2 + below * above - shift**2))

    def tail(self, values: Floats) -> Tail:
        """For a record of these values, all above zero."""
        lognormal = _lognormal_shape(values) if self.per_lognormal else 0.0
        return Tail(
            self.shape + self.per_lognormal * lognormal,
            self.per_spread,
            self.shape_sd + self.shape_sd_per_lognormal * lognormal,
        )


RAIN = Habits(
    name="rain",
    spread=-0.45,
    spread_sd_below=0.28,
    spread_sd_above=0.33,
    shape=0.185,
    per_spread=0.15,
    per_lognormal=0,
    shape_sd=0.1,
    shape_sd_per_lognormal=0,
    between=(2, 0.25, 0.07),
    within=(0.25, 0.12, 0.05),
    lasting=(0.1, 0.12, 0.02),
    yields=True,
)
FLOODS = Habits(
    name="floods",
    spread=-0.3,
    spread_sd_below=0.42,
    spread_sd_above=1.4,
    shape=0.1,
    per_spread=0.08,
    per_lognormal=0.57,
    shape_sd=0.155,
    shape_sd_per_lognormal=-0.05,
    between=(2, 0.8, 0.08),
    within=(None, 0.45, 0.1),
    lasting=(0, 0.35, 0.5),
    yields=False,
)
HABITS = {"rain": RAIN, "peak_flow": FLOODS, "flow": FLOODS}


def _lognormal_shape(values: Floats) -> float:
    """The ξ of the GEV with the L-skewness of a log-normal of the sample's L-CV (Hosking and Wallis 1997)."""
    ordered, size = np.sort(values), len(values)
    l_cv = 2 * (ordered @ np.arange(size)) / (size - 1) / ordered.sum() - 1
    s = 2 * erfinv(min(l_cv, 0.95))
    above = np.polyval([1.1507084e-6, 8.8027039e-4, 4.4493076e-3, 0.48860251], s * s)
    below = np.polyval([7.4290680e-5, 3.3090406e-3, 6.4662924e-2, 1], s * s)
    c = 2 / (3 + s * above / below) - np.log(2) / np.log(3)
    return float(-7.859 * c - 2.9554 * c * c)

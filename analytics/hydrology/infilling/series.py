"""A series and its neighbours, checked, on the scale where they are related by straight lines."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats, floats, instants
from oued.analytics.columns import column_names
from oued.analytics.units import VARIABLES

Integers = NDArray[np.intp]
Step = Literal["year", "month", "day"]

_SCALES = {"rain": "root", "pet": "root", "flow": "log", "peak_flow": "log"}
_SHIFT_SHARE = 0.01
_RARE_SHARE = 0.02


@dataclass(frozen=True)
class Series:
    """`neighbours` is steps × `names`. `season` is the calendar month from 0, or 0 for every year.

    On the scale of roots, no estimate is under `floor`: zero, or the lowest value of a naturalised flow that
    is often negative.
    """

    variable: str
    values: Floats
    neighbours: Floats
    names: tuple[str, ...]
    step: Step
    season: Integers
    scale: str
    floor: float

    @classmethod
    def of(cls, dates: ArrayLike, values: ArrayLike, neighbours: ArrayLike, variable: str) -> "Series":
        own, others = floats(values), floats(neighbours)
        others = others[:, None] if others.ndim == 1 else others
        if variable not in VARIABLES:
            raise ValueError(f"'{variable}' is not a variable: use {', '.join(VARIABLES)}")
        if (
            own.ndim != 1
            or others.ndim != 2
            or not others.size
            or not np.shape(dates) == own.shape == others.shape[:1]
        ):
            raise ValueError("give a value for each date, and the neighbours as dates × neighbours")
        if np.isinf(own).any() or np.isinf(others).any():
            raise ValueError("some values are infinite: make them NaN")
        if np.isnan(own).all():
            raise ValueError("the series has no value")
        if variable == "rain" and ((own < 0).any() or (others < 0).any()):
            raise ValueError("some rain is negative: make it NaN")
        step, month = _calendar(dates)
        scale, least = _SCALES.get(variable, "plain"), np.nanmin(own)
        if least <= 0 and scale != "plain":
            # Zeros would stretch the logarithms, and the noise would come back from them as floods.
            scale = "root"
        floor = float(least) if np.nanquantile(own, _RARE_SHARE) < 0 else 0
        names = column_names(neighbours, others.shape[1])
        return cls(variable, own, others, names, step, month % 12 * (step != "year"), scale, floor)

    def scaled(self, values: Floats) -> Floats:
        """Of the series, or of its neighbours."""
        if self.scale == "log":
            least, most = np.fmin.reduce(values), np.fmax.reduce(values)
            mean = np.nansum(values - least, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1)
            shift = np.where(least > 0, 0, np.where(most > least, _SHIFT_SHARE * mean, 1) - least)
            return np.log(values + shift)
        return np.sign(values) * np.sqrt(np.abs(values)) if self.scale == "root" else values

    def unscaled(self, scaled: Floats) -> Floats:
        if self.scale == "log":
            return np.exp(scaled)
        return np.maximum(scaled * np.abs(scaled), self.floor) if self.scale == "root" else scaled

    def mean_of(self, scaled: Floats, sd: Floats) -> Floats:
        """The mean, in the series' unit, of what is normal on its scale."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(21)
        return self.unscaled(scaled[:, None] + sd[:, None] * nodes) @ weights / weights.sum()


def season_means(values: Floats, season: Integers) -> Floats:
    """12 × columns, of rows × columns without NaN. A season with no row has NaN."""
    counts = np.bincount(season, minlength=12)
    sums = np.array([np.bincount(season, column, 12) for column in values.T])
    return (sums / np.where(counts > 0, counts, np.nan)).T


def _calendar(dates: ArrayLike) -> tuple[Step, Integers]:
    """The step, and the month that each one starts in. Whole numbers are years."""
    if (numbers := np.asarray(dates)).dtype.kind in "iu":
        if not ((numbers >= 1) & (numbers <= 9999)).all():
            raise ValueError("numbers stand where dates are expected: give dates, or years")
        dates = (numbers.astype(int) - 1970).astype("datetime64[Y]")
    days = instants(dates, "D")
    month = days.astype("datetime64[M]").astype(np.intp)
    if (np.diff(month) == 12).all():
        return "year", month
    if (np.diff(month) == 1).all():
        return "month", month
    if (np.diff(days).astype(int) == 1).all():
        return "day", month
    raise ValueError("the dates must be successive days, months or years: give NaN for a missing value")

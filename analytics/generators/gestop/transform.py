"""The transforms that bring a series nearer to the normal law before its PCA."""

from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.interface import Option, UnsuitableError
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

TRANSFORM = Option("transform", ("sqrt", "log", "shifted-log"), "what is applied before the PCA")
# How far under the smallest value the shifted logarithm may start, in sds.
_MARGINS = np.geomspace(0.05, 10, 16)


@saved_as("gestop-transform")
@dataclass(frozen=True, eq=False)
class Transform:
    """√x with the sign of x, or ln(x − origin). Both act on x / `unit`, by site along the last axis.

    Beyond `top`, if there is one, the exponential that undoes a logarithm goes on as its tangent.
    """

    name: str
    unit: Floats
    origin: Floats
    top: Floats | None = None

    def apply(self, values: Floats) -> Floats:
        if self.name == "sqrt":
            return np.sign(values) * np.sqrt(np.abs(values) / self.unit)
        return np.log((values - self.origin) / self.unit)

    def tamed(self, record: Record) -> "Transform | None":
        """For a model whose sums of skewed parts an exponential raises to any size. The record says nothing
        of that curve beyond its largest value.
        """
        return None if self.name == "sqrt" else replace(self, top=np.nanmax(record.values, axis=0))

    def undo(self, values: Floats) -> Floats:
        """A negative root stays negative, to be cut to zero: its square would be rain from nowhere."""
        if self.name == "sqrt":
            return values * np.abs(values) * self.unit
        if self.top is None:
            return np.exp(np.minimum(values, 100)) * self.unit + self.origin
        edge = self.apply(self.top)
        return np.exp(np.minimum(values, edge)) * (1 + np.maximum(values - edge, 0)) * self.unit + self.origin


def fit_transform(record: Record, name: str) -> Transform:
    """The unit is the site's mean size, so that neither units nor large rivers sway an unnormed PCA."""
    size = np.nanmean(np.abs(record.values), axis=0)
    origins = np.zeros(len(size))
    for rank, (site, series) in enumerate(zip(record.sites, record.values.T, strict=True)):
        known = series[~np.isnan(series)]
        if name == "log" and known.min() <= 0:
            raise UnsuitableError(
                f"{site.station_id} has values that are not above zero, and so have no logarithm: "
                "use the transform sqrt or shifted-log"
            )
        if name == "shifted-log":
            origins[rank] = _least_skewed_origin(known)
    return Transform(name, np.where(size > 0, size, 1), origins)


def _least_skewed_origin(known: Floats) -> float:
    if np.ptp(known) == 0:
        return known[0] - 1
    origins = known.min() - _MARGINS * known.std()
    logs = np.log(known - origins[:, None])
    logs -= logs.mean(axis=1, keepdims=True)
    return origins[np.abs((logs**3).mean(axis=1) / logs.std(axis=1) ** 3).round(9).argmin()]

"""What a law is: a standard family, shifted and scaled, on the values or on their logarithms."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats

Moments = tuple[Floats | float, Floats | float, Floats | float]


class Parameters(NamedTuple):
    """One entry per sample. A family without a shape has zeros there."""

    location: Floats
    scale: Floats
    shape: Floats

    def take(self, index: object) -> "Parameters":
        return Parameters(*(column[index] for column in self))  # type: ignore[call-overload]

    def is_valid(self) -> NDArray[np.bool_]:
        return np.isfinite(self.location + self.scale + self.shape) & (self.scale > 0)


class Estimate(NamedTuple):
    """NaN for a sample that cannot be fitted. `is_penalised` where the likelihood itself had no maximum."""

    parameters: Parameters
    is_penalised: NDArray[np.bool_]

    @classmethod
    def plain(cls, parameters: Parameters) -> "Estimate":
        return cls(parameters, np.zeros(len(parameters.scale), dtype=bool))


class Slopes(NamedTuple):
    """A log density with its first and second derivatives in z and in the shape s."""

    value: Floats
    z: Floats
    zz: Floats
    s: Floats | float = 0.0
    zs: Floats | float = 0.0
    ss: Floats | float = 0.0


class ShapeRanges(NamedTuple):
    """Where each method looks for the shape, and where tests simulate it. Skewness must rise with it."""

    lmoments: tuple[float, float]
    moments: tuple[float, float]
    likelihood: tuple[float, float]
    intervals: tuple[float, float]
    tests: tuple[float, float]


class Variate(ABC):
    """A law of location 0 and scale 1. Every method broadcasts over its arguments."""

    @abstractmethod
    def quantile(self, probability: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def cdf(self, z: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def log_density(self, z: Floats, shape: Floats) -> Floats:
        """Minus infinity outside the support."""

    def simulate(self, probability: Floats, shape: Floats) -> Floats:
        """The quantile, for the millions of calls of a simulation: a family may trade digits for speed."""
        return self.quantile(probability, shape)

    def slopes(self, z: Floats, shape: Floats) -> Slopes:
        """For the likelihood search. A law that brings its own `likeliest` can do without."""
        raise NotImplementedError


class Family(Variate):
    """A variate whose moments are known, so that it can be fitted."""

    shapes: ShapeRanges | None = None

    @abstractmethod
    def lmoments(self, shape: Floats) -> Moments:
        """λ1, λ2 and τ3."""

    @abstractmethod
    def moments(self, shape: Floats) -> Moments:
        """Mean, standard deviation and skewness."""


def location_scale(fitted: Parameters) -> dict[str, Floats]:
    return {"location": fitted.location, "scale": fitted.scale}


def location_scale_shape(fitted: Parameters) -> dict[str, Floats]:
    return fitted._asdict()


@dataclass(frozen=True)
class Law:
    """The law of x, where g(x) = location + scale · Z and Z follows `family`.

    g is ln x if `on_logs`, −x if `mirrored`, else x. An `anchored` law has a known location: zero, or the
    seuil. `named` turns the parameters into those that the law is usually written with. `likeliest` stands in
    for the general likelihood search, and `over_seuil` for the whole law when the sample has a seuil.
    """

    name: str
    family: Family
    named: Callable[[Parameters], dict[str, Floats]]
    on_logs: bool = False
    anchored: bool = False
    mirrored: bool = False
    mirrors_for_minima: bool = False
    likeliest: Callable[[Floats], Estimate] | None = None
    over_seuil: "Law | None" = None

    @property
    def has_shape(self) -> bool:
        return self.family.shapes is not None

    @property
    def parameter_count(self) -> int:
        return 2 + self.has_shape - self.anchored

    def transform(self, values: Floats) -> Floats:
        if self.on_logs:
            return np.log(np.maximum(values, np.finfo(float).tiny))
        return -values if self.mirrored else values

    def restore(self, transformed: Floats) -> Floats:
        if self.on_logs:
            return np.exp(np.minimum(transformed, 700))
        return -transformed if self.mirrored else transformed

    def orient(self, probability: Floats) -> Floats:
        """The probability of the family that stands for this one of the law, and the reverse."""
        return 1 - probability if self.mirrored else probability

    def quantile(self, probability: Floats, fitted: Parameters) -> Floats:
        z = self.family.quantile(self.orient(probability), fitted.shape)
        return self.restore(fitted.location + fitted.scale * z)

    def cdf(self, values: Floats, fitted: Parameters) -> Floats:
        z = (self.transform(values) - fitted.location) / fitted.scale
        return self.orient(self.family.cdf(z, fitted.shape))

    def log_density(self, values: Floats, fitted: Parameters) -> Floats:
        transformed = self.transform(values)
        standard = self.family.log_density((transformed - fitted.location) / fitted.scale, fitted.shape)
        return standard - np.log(fitted.scale) - (transformed if self.on_logs else 0)

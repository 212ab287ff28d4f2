"""The power transform (e^(ξy) − 1)/ξ that gives several laws their shape, kept exact through ξ = 0."""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln, zeta

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Family, Moments, Slopes, Variate

_ORDERS = np.arange(2, 14)
_SERIES = zeta(_ORDERS) / _ORDERS


def off_zero(shape: Floats, by: float = 1e-100) -> Floats:
    return np.where(np.abs(shape) < by, by, shape)


def stretch(y: Floats | float, shape: Floats) -> Floats:
    shape = off_zero(shape)
    return np.expm1(shape * y) / shape


def unstretch(z: Floats, shape: Floats) -> Floats:
    """The inverse of `stretch`: ln(1 + ξz)/ξ, infinite beyond the end of the support."""
    shape = off_zero(shape)
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(shape * z, -1)) / shape


def inside(y: Floats, log_density: Floats) -> Floats:
    return np.where(np.isfinite(y), log_density, -np.inf)


def log_gamma_excess(x: Floats) -> Floats:
    """ln Γ(1 − x) − γx, by its series near zero, where the difference would lose every digit."""
    series = x * x * np.polynomial.polynomial.polyval(x, _SERIES)
    return np.where(np.abs(x) < 0.03, series, gammaln(1 - x) - np.euler_gamma * x)


def stretched_moments(mean: float, cumulants: Callable[[Floats], Floats], shape: Floats) -> Moments:
    """The moments of `stretch(y)`, from the mean of y and the function t → ln E exp(t (y − mean))."""
    shape = off_zero(shape, 1e-7)
    first, second, third = (cumulants(order * shape) for order in (1, 2, 3))
    variance = np.expm1(second - 2 * first)
    skewness = np.sign(shape) * (np.expm1(third - 3 * first) - 3 * variance) / variance**1.5
    log_mean = first + mean * shape
    return np.expm1(log_mean) / shape, np.exp(log_mean) * np.sqrt(variance) / np.abs(shape), skewness


class Stretched(Family):
    """z = (e^(ξy) − 1)/ξ, where y follows `base`. The law ends where 1 + ξz = 0."""

    base: Variate

    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        return stretch(self.base.quantile(probability, shape), shape)

    def simulate(self, probability: Floats, shape: Floats) -> Floats:
        # exp is thrice as fast as expm1, and seven digits are plenty.
        shape = off_zero(shape, 1e-8)
        z = np.exp(shape * self.base.simulate(probability, shape))
        z -= 1
        z *= 1 / shape
        return z

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        return self.base.cdf(unstretch(z, shape), shape)

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        y = unstretch(z, shape)
        with np.errstate(over="ignore", invalid="ignore"):
            return inside(y, self.base.log_density(y, shape) - shape * y)

    def slopes(self, z: Floats, shape: Floats) -> Slopes:
        y, y_z, y_s, y_ss = unstretch_slopes(z, shape)
        base = self.base.slopes(y, shape)
        pull, bent = base.z - shape, base.zz * y_s
        slope = pull * y_z
        return Slopes(
            value=base.value - shape * y,
            z=slope,
            zz=(base.zz * y_z - shape * slope) * y_z,
            s=pull * y_s - y,
            zs=(bent - 1 - slope * z) * y_z,
            ss=(bent - 2) * y_s + pull * y_ss,
        )


def unstretch_slopes(z: Floats, shape: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """y = ln(1 + ξz)/ξ, ∂y/∂z, ∂y/∂ξ and ∂²y/∂ξ², for ξ away from zero. NaN outside the support."""
    product, inverse = shape * z, 1 / shape
    y, y_z = np.log1p(product) * inverse, 1 / (1 + product)
    damped = z * y_z
    y_s = (damped - y) * inverse
    return y, y_z, y_s, (damped * damped + 2 * y_s) * -inverse


class FromZero(Family):
    """z = e^(ξy) = 1 + ξ · `free`: that family, with ξ > 0 and its lower end put at zero."""

    free: Stretched

    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        return np.exp(shape * self.free.base.quantile(probability, shape))

    def simulate(self, probability: Floats, shape: Floats) -> Floats:
        return np.exp(shape * self.free.base.simulate(probability, shape))

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.free.base.cdf(np.log(np.maximum(z, 0)) / shape, shape)

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        with np.errstate(all="ignore"):
            y = np.log(z) / shape
            return inside(y, self.free.base.log_density(y, shape) - shape * y - np.log(shape))

    def lmoments(self, shape: Floats) -> Moments:
        centre, spread, skewness = self.free.lmoments(shape)
        return 1 + shape * centre, shape * spread, skewness

    def moments(self, shape: Floats) -> Moments:
        centre, spread, skewness = self.free.moments(shape)
        return 1 + shape * centre, shape * spread, skewness

"""The logarithm of a gamma variate, scaled so that it passes through the normal law (Prentice 1974).

y = ln(ξ² G)/ξ, where G follows the gamma law of shape 1/ξ². ξ may be negative.
"""

from functools import cache

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv, gammaln, ndtr, ndtri

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Variate
from oued.analytics.frequency.laws._power import off_zero, stretch, unstretch

# Under this shape the incomplete gamma function loses its tails; Wilson and Hilferty's cube does not.
_NEAR_NORMAL = 0.002
_DEVIATES = np.linspace(-8.25, 8.25, 331)
_SHAPES = np.linspace(0, 4, 161)


def log_constant(shape: Floats) -> Floats:
    """The log density at y = 0: that of the normal law, less the remainder of Stirling's formula."""
    square = shape * shape
    order = 1 / np.maximum(square, 0.01)
    exact = gammaln(order) - (order - 0.5) * np.log(order) + order
    series = square / 12 - square**3 / 360 + square**5 / 1260 + np.log(2 * np.pi) / 2
    return -np.where(square < 0.01, series, exact)


class LogGamma(Variate):
    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        probability, shape = np.broadcast_arrays(probability, shape)
        y = np.array(3 * unstretch(ndtri(probability) / 3 - shape / 9, shape))
        for inverse, side in ((gammaincinv, shape > _NEAR_NORMAL), (gammainccinv, shape < -_NEAR_NORMAL)):
            order = shape[side] ** -2.0
            ratio = inverse(order, probability[side]) / order
            y[side] = np.log(np.maximum(ratio, np.finfo(float).tiny)) / shape[side]
        return y

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        y, shape = np.broadcast_arrays(z, shape)
        with np.errstate(over="ignore"):
            below = np.array(ndtr(3 * stretch(y / 3, shape) + shape / 3))
            for integral, side in ((gammainc, shape > _NEAR_NORMAL), (gammaincc, shape < -_NEAR_NORMAL)):
                order = shape[side] ** -2.0
                below[side] = integral(order, order * np.exp(shape[side] * y[side]))
        return below

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        product = shape * z
        series = -z * z * (1 / 2 + product * (1 / 6 + product / 24))
        exact = (product - np.expm1(product)) / off_zero(shape) ** 2
        return log_constant(shape) + np.where(np.abs(product) < 1e-3, series, exact)

    def simulate(self, probability: Floats, shape: Floats) -> Floats:
        """Read from a table: twenty times faster than inverting the incomplete gamma function."""
        sign = np.where(shape < 0, -1.0, 1.0)
        row, down = _cell(np.abs(shape), _SHAPES)
        column, across = _cell(sign * ndtri(probability), _DEVIATES)
        corner, table = row * len(_DEVIATES) + column, _table()
        upper, lower = (
            table.take(start) * (1 - across) + table.take(start + 1) * across
            for start in (corner, corner + len(_DEVIATES))
        )
        return sign * (upper + down * (lower - upper))


def _cell(x: Floats, grid: Floats) -> tuple[np.ndarray, Floats]:
    position = (x - grid[0]) / (grid[1] - grid[0])
    index = np.clip(position, 0, len(grid) - 2).astype(np.intp)
    return index, position - index


@cache
def _table() -> Floats:
    # Each half comes from its own small tail probability; y(1 − p, ξ) = −y(p, −ξ).
    side = np.where(_DEVIATES > 0, -1.0, 1.0)
    return (side * LogGamma().quantile(ndtr(-np.abs(_DEVIATES)), side * _SHAPES[:, None])).ravel()

"""The sampling errors of expected moments, and the confidence limits that follow (Cohn et al. 2001).

Everything is in logarithms of flow, and `moments` is (mean, variance, skew) of a Pearson III.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.frequency.floods.expected_moments import first_order_covariance, quantile

# PeakFQ takes the noise of the powers, and then the moments, at skews no larger than these.
_SKEW_OF_POWERS, _SKEW_OF_MOMENTS = 1.41, 1.5
# Bulletin 17B's formula was fitted to records of ordinary length.
_ORDINARY_YEARS = 150
_MOST_ITERATIONS = 100
_NO_THRESHOLDS = np.array([[-np.inf], [np.inf]])


@dataclass(frozen=True, eq=False)
class Sampling:
    """How a record was observed: `counts` years under each pair of `thresholds`."""

    thresholds: Floats
    counts: np.ndarray
    has_low_outliers: bool
    is_first_order: bool

    def covariance(self, moments: Floats) -> Floats:
        """Of the station's own moments."""
        mean, variance, skew = moments
        units = np.array([np.sqrt(variance), variance, 1])
        return self._standard((self.thresholds - mean) / units[0], self.counts, skew) * np.outer(units, units)

    def skew_mse(self, moments: Floats, covariance: Floats) -> float:
        """Bulletin 17B's formula, scaled by the information that censored years lack.

        As in the USGS programs it is not scaled when low outliers were censored, since that threshold
        was not fixed in advance.
        """
        size, skew = int(self.counts.sum()), abs(moments[2])
        a = -0.33 + 0.08 * skew if skew <= 0.9 else -0.52 + 0.3 * skew
        b = max(0.94 - 0.26 * skew, 0.55)
        if self.has_low_outliers:
            return float(10 ** (a - b * np.log10(size / 10)))
        ordinary = min(size, _ORDINARY_YEARS)
        complete = self._standard(_NO_THRESHOLDS, np.array([ordinary]), moments[2])
        return float(10 ** (a - b * np.log10(ordinary / 10)) * covariance[2, 2] / complete[2, 2])

    def weighted_covariance(self, moments: Floats, station_share: float, regional_mse: float) -> Floats:
        """The regional skew is weighted in afterwards and does not steady the mean and variance.

        PeakFQ works the weight out anew for each set of moments, as another record would have.
        """
        covariance = self.covariance(moments)
        if 0 < station_share < 1 and not self.is_first_order:
            limited = np.append(moments[:2], np.clip(moments[2], -_SKEW_OF_MOMENTS, _SKEW_OF_MOMENTS))
            station_share = regional_mse / (regional_mse + self.skew_mse(limited, covariance))
        shares = np.array([1, 1, station_share])
        regional = np.diag([0, 0, (1 - station_share) ** 2 * regional_mse])
        return covariance * np.outer(shares, shares) + regional

    def _standard(self, thresholds: Floats, counts: np.ndarray, skew: float) -> Floats:
        if self.is_first_order:
            return first_order_covariance(skew, thresholds, counts)
        noisy, skew = (min(max(skew, -most), most) for most in (_SKEW_OF_POWERS, _SKEW_OF_MOMENTS))
        slopes = _slopes_of_powers(noisy)
        return matched_covariance(slopes @ first_order_covariance(noisy, thresholds, counts) @ slopes.T, skew)


def matched_covariance(of_powers: Floats, skew: float) -> Floats:
    """The covariance of standard moments whose quadrature gives E[z], E[z²] and E[z³] this covariance.

    This is the inverse quadrature of the USGS programs. The skew is far from linear in the powers, so
    first order overstates its error on a short record. With u the gamma variable of the quadrature and
    v and w its normal ones, the variance is 1 + a u, the mean b u + c v, and the skew moves by
    d u + e v + f w. The first two powers settle a, b and c; the third is then linear in d, e and f².
    """
    (first, both), second = of_powers[0, :2], of_powers[1, 1]
    b = 0.0
    for _ in range(_MOST_ITERATIONS):
        earlier, b = b, both / np.sqrt(second - 4 * b * b * (first - b * b))
        if not abs(b - earlier) > 1e-12:
            break
    a, c = np.sqrt(second - 4 * b * b * (first - b * b)) / (1 + 2 * b * b), np.sqrt(first - b * b)
    points, weights = _standard_points(a)
    u, v, _ = points.T
    mean, variance = b * u + c * v, 1 + a * u
    cube = variance**1.5
    third = skew * cube + 3 * mean * variance + mean**3
    lower_powers = np.array([mean, variance + mean**2 - 1 - first]) * weights
    moves = np.column_stack([cube * u, cube * v])
    d, e = np.linalg.solve(lower_powers @ moves, of_powers[:2, 2] - lower_powers @ third)
    third += moves @ (d, e)
    f_squared = (of_powers[2, 2] - weights @ (third - weights @ third) ** 2) / (weights @ cube**2)
    root = np.array([[b, c], [a, 0], [d, e]])
    matched = root @ root.T + np.diag([0, 0, f_squared])
    if f_squared > 0:
        return matched
    # Under heavy censoring there is none. Go from first order towards it, as far as a covariance can.
    from_powers = np.linalg.inv(_slopes_of_powers(skew))
    start = from_powers @ of_powers @ from_powers.T
    if not np.isfinite(matched).all():
        return start
    root = np.linalg.inv(np.linalg.cholesky(start))
    return start + (matched - start) * (1 - 1e-9) / (1 - np.linalg.eigvalsh(root @ matched @ root.T)[0])


def confidence_limits(
    moments: Floats, covariance_at: Callable[[Floats], Floats], exceedance: Floats, tail: float
) -> tuple[Floats, Floats]:
    """y + t s / (1 − β t): Student's interval, corrected for the slope β of the standard error s on y.

    s, β and the degrees of freedom come from two nested quadratures over the estimates' law, as in
    the USGS programs, which also keep at least 5 degrees of freedom and a divisor of at least 1/2.
    """

    def spread(centre: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        nodes, weights = quadrature(centre, covariance_at(centre))
        values = quantile(nodes, exceedance)
        errors = values - weights @ values
        return nodes, weights, errors, np.sqrt(weights @ errors**2)

    nodes, weights, errors, standard_error = spread(moments)
    wobble = np.array([spread(node)[3] for node in nodes])
    wobble -= weights @ wobble
    slope = weights @ (errors * wobble) / standard_error**2
    freedom = standard_error**2 / 2 / np.maximum(weights @ (wobble - slope * errors) ** 2, 1e-300)
    t = special.stdtrit(np.clip(freedom, 5, 1e6), 1 - tail)
    value = quantile(moments, exceedance)
    lower, upper = (value + side * standard_error / np.maximum(0.5, 1 - slope * side) for side in (-t, t))
    return lower, upper


def quadrature(moments: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """Eight points with the given mean and covariance: gamma in the variance, normal in the rest."""
    order = [1, 0, 2]
    jitter = np.diag(1e-10 * np.diag(covariance) + [0, 0, 1e-16])
    root = np.linalg.cholesky((covariance + jitter)[order][:, order])[order]
    points, weights = _standard_points(np.sqrt(covariance[1, 1]) / moments[1])
    return moments + points @ root.T, weights


def _standard_points(half_skew: float) -> tuple[Floats, Floats]:
    low, high = half_skew + np.array([-1, 1]) * np.hypot(1, half_skew)
    points = np.array(list(product((low, high), (-1, 1), (-1, 1))))
    return points, np.repeat([high, -low], 4) / (4 * (high - low))


def _slopes_of_powers(skew: float) -> Floats:
    """Of E[z], E[z²] and E[z³] on the mean, variance and skew."""
    return np.array([[1, 0, 0], [0, 1, 0], [3, 1.5 * skew, 1]])

"""Kriging with external drifts, such as altitude, of values that each station knows only roughly.

A value is a mean + slopes × drifts + a field with an exponential covariance and a nugget + the station's
sampling error. Mean and slopes have normal priors (Omre 1987), so a flat network needs no special case.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import NDArray

from oued.analytics.arrays import Floats

_EARTH_RADIUS_KM = 6371.0
_RANGE_SHARES = np.geomspace(0.04, 2.5, 5)
_NUGGET_SHARES = (0.03, 0.2, 0.6)
_SD_SHARES = np.geomspace(0.01, 10, 70)
_LARGEST_BLOCK = 130


class Prior(NamedTuple):
    """The usual size of the field's standard deviation, and the mean and deviation of each drift's slope.

    Without a `mean`, nothing is known of the field's own. The deviation is half a Student's t of that
    `freedom`: the more, the firmer.
    """

    sd: float
    slopes: tuple[float, ...] = ()
    slope_sds: tuple[float, ...] = ()
    mean: float | None = None
    mean_sd: float = 2.0
    freedom: float = 1.0


class Kriged(NamedTuple):
    """`variance` is the whole error's; `sampling_variance` is the part that the short records cause."""

    value: Floats
    variance: Floats
    sampling_variance: Floats


@dataclass(frozen=True, eq=False)
class Field:
    prior: Prior
    sd: float
    range_km: float
    nugget_share: float
    centre: float
    drifts: Floats
    noise: Floats
    precision: Floats
    dual: Floats

    @property
    def slopes(self) -> Floats:
        return self.prior.slopes + np.square(self.prior.slope_sds) * (self.dual @ self.drifts)

    def at(self, distances_km: Floats, drifts: Floats) -> Kriged:
        """At points, from their distances (points × stations) and their drifts (points × drifts)."""
        covariance = self.sd**2 * (1 - self.nugget_share) * np.exp(-distances_km / self.range_km)
        covariance += _trend_covariance(drifts, self.drifts, self.prior)
        weights = covariance @ self.precision
        whole = self.sd**2 + self.prior.mean_sd**2 + drifts**2 @ np.square(self.prior.slope_sds)
        return Kriged(
            self.centre + drifts @ np.array(self.prior.slopes) + covariance @ self.dual,
            np.maximum(whole - (weights * covariance).sum(axis=1), 0),
            (weights @ self.noise * weights).sum(axis=1),
        )

    def left_out(self) -> Kriged:
        """Each station's value less what the others give for it (Dubrule 1983), with that gap's variances."""
        diagonal = self.precision.diagonal()
        sampling = (self.precision @ self.noise * self.precision).sum(axis=1)
        return Kriged(self.dual / diagonal, 1 / diagonal, sampling / diagonal**2)


def positions_km(latitude: Floats, longitude: Floats) -> Floats:
    """In space, so that distances are chords: these keep a covariance valid on the whole sphere."""
    north, east = np.radians(latitude), np.radians(longitude)
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return _EARTH_RADIUS_KM * np.column_stack(unit)


def fit_field(positions: Floats, drifts: Floats, values: Floats, noise: Floats, prior: Prior) -> Field:
    """`noise` is the covariance of the values' sampling errors.

    Range, nugget and deviation are posterior means over a grid. The likeliest deviation would often be zero
    in a small network, and so claim that a point's rain is known exactly.
    """
    values = values - drifts @ np.array(prior.slopes)
    distances = scipy.spatial.distance.cdist(positions, positions)
    centre = float(values.mean()) if prior.mean is None else prior.mean
    known = noise + _trend_covariance(drifts, drifts, prior)
    ranges = max(np.percentile(distances, 90), 1.0) * _RANGE_SHARES
    shapes, sds = np.array(list(product(ranges, _NUGGET_SHARES))), prior.sd * _SD_SHARES
    logs = sum(
        _log_likelihoods(distances[np.ix_(b, b)], known[np.ix_(b, b)], values[b] - centre, shapes, sds)
        for b in blocks(positions, np.arange(len(values)), _LARGEST_BLOCK)
    )
    # The grid of deviations is even in logarithms.
    thinning = (1 + _SD_SHARES**2 / prior.freedom) ** ((prior.freedom + 1) / 2)
    weights = np.exp(logs - np.max(logs)) * _SD_SHARES / thinning
    weights /= weights.sum()
    sd = float(weights.sum(axis=0) @ sds)
    range_km = float(np.exp(weights.sum(axis=1) @ np.log(shapes[:, 0])))
    nugget = float(weights.sum(axis=1) @ shapes[:, 1])
    precision = np.asarray(np.linalg.inv(known + sd**2 * _correlation(distances, range_km, nugget)), float)
    return Field(prior, sd, range_km, nugget, centre, drifts, noise, precision, precision @ (values - centre))


def _trend_covariance(first: Floats, second: Floats, prior: Prior) -> Floats:
    return prior.mean_sd**2 + (first * np.square(prior.slope_sds)) @ second.T


def _correlation(distances: Floats, range_km: float, nugget: float) -> Floats:
    return (1 - nugget) * np.exp(-distances / range_km) + nugget * np.eye(len(distances))


def _log_likelihoods(distances: Floats, known: Floats, values: Floats, shapes: Floats, sds: Floats) -> Floats:
    """Shapes × deviations. One eigendecomposition serves all the deviations."""
    whiten = scipy.linalg.solve_triangular(np.linalg.cholesky(known), np.eye(len(values)), lower=True)
    correlations = np.array([_correlation(distances, *shape) for shape in shapes])
    strengths, axes = np.linalg.eigh(whiten @ correlations @ whiten.T)
    variances = 1 + sds[:, None] ** 2 * np.maximum(strengths, 0)[:, None]
    return -(np.log(variances) + (whiten @ values @ axes)[:, None] ** 2 / variances).sum(axis=-1) / 2


def blocks(positions: Floats, members: NDArray[np.intp], largest: float) -> list[NDArray[np.intp]]:
    """Compact groups, taken as independent, so that the search grows in proportion to the network."""
    if len(members) <= largest:
        return [members]
    along = positions[members, np.ptp(positions[members], axis=0).argmax()]
    halves = np.array_split(members[np.argsort(along, kind="stable")], 2)
    return [block for half in halves for block in blocks(positions, half, largest)]

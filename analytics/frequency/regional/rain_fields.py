"""One duration's annual maxima over a network, as three kriged fields: ln mean, ln L-CV and L-skewness.

The drifts are the altitude in km, and the wetness: the ln mean of a duration that has more gauges.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import scipy  # its parts load when first used
from scipy.special import stdtrit

from oued.analytics.arrays import Floats
from oued.analytics.frequency.kriging import Field, Kriged, Prior, fit_field
from oued.analytics.frequency.matching import sample_lmoments
from oued.analytics.frequency.regional.curves import growth_factors
from oued.analytics.frequency.shared_storms import shared_errors

_NUDGE = 0.01


class Drifts(NamedTuple):
    """Points × (altitude, wetness), and the variance of each where it is itself an estimate."""

    values: Floats
    variances: Floats


@dataclass(frozen=True, eq=False)
class RainFields:
    """`statistics` is 3 × stations. `coupling` is the correlation between the three's sampling errors."""

    statistics: Floats
    biases: Floats
    coupling: Floats
    fields: tuple[Field, ...]

    @classmethod
    def fit(cls, maxima: Floats, positions: Floats, drifts: Floats, wetness_slope: float) -> Self:
        """From years × stations. `wetness_slope` is what is expected before the data speak."""
        # The mean may double within a kilometre of altitude; the shape of the law varies far less.
        priors = (
            Prior(0.25, (0, wetness_slope), (0.5, 0.25)),
            Prior(0.1, (0, 0), (0.15, 0)),
            Prior(0.03, (0, 0), (0.03, 0)),
        )
        is_measured = ~np.isnan(maxima)
        years = is_measured.sum(axis=0)
        statistics, influences = np.empty((3, len(years))), np.full((3, *maxima.shape), np.nan)
        for station, is_known in enumerate(is_measured.T):
            statistics[:, station], influences[:, is_known, station] = _jackknifed(maxima[is_known, station])
        # Bias and variance are pooled, and fall as 1/n: a station's own would weigh down the stormy records.
        offsets = np.nanmean(influences, axis=1)
        biases = -(offsets @ years / len(years))[:, None] / years
        influences -= offsets[:, None]
        pooled = np.cov(influences[:, is_measured]) * years.sum() / (years - 1).sum()
        shares = is_measured / years
        overlaps, distances = shares.T @ shares, scipy.spatial.distance.cdist(positions, positions)
        fields = tuple(
            fit_field(
                positions, drifts, values, variance * overlaps * shared_errors(yearly, distances), prior
            )
            for values, variance, yearly, prior in zip(
                statistics - biases, pooled.diagonal(), influences, priors, strict=True
            )
        )
        return cls(statistics, biases, pooled / np.sqrt(np.outer(*[pooled.diagonal()] * 2)), fields)

    @property
    def slopes(self) -> Floats:
        """Fields × drifts."""
        return np.array([field.slopes for field in self.fields])

    def at(self, distances_km: Floats, drifts: Drifts) -> Kriged:
        """Fields × points."""
        kriged = Kriged(*np.stack([field.at(distances_km, drifts.values) for field in self.fields], axis=1))
        return kriged._replace(variance=kriged.variance + self.slopes**2 @ drifts.variances.T)

    def left_out(self, drifts: Drifts) -> Kriged:
        """What the others give for each station, whose `drifts` are those known without its records.

        The variances are those of the gap to the station's own statistics.
        """
        gaps = Kriged(*np.stack([field.left_out() for field in self.fields], axis=1))
        shifts = self.slopes @ (drifts.values - self.fields[0].drifts).T
        return gaps._replace(
            value=self.statistics - self.biases - gaps.value + shifts,
            variance=gaps.variance + self.slopes**2 @ drifts.variances.T,
        )

    def own_depths(self, periods: Floats) -> Floats:
        return np.exp(l_moment_log_depths(self.statistics, periods))

    def log_depths(self, statistics: Floats, periods: Floats) -> Floats:
        return l_moment_log_depths(statistics, periods)

    def expected_depths(self, kriged: Kriged, periods: Floats) -> Floats | None:
        """Only a posterior gives them."""
        return None

    def depths(self, kriged: Kriged, periods: Floats, level: float) -> tuple[Floats, Floats]:
        """Points × periods: the depths, and the half-width of their intervals in logarithms."""
        freedom = self.statistics.shape[1] - 1
        logs, sds = self._logs_and_sds(kriged, periods)
        return np.exp(logs), stdtrit(freedom, (1 + level) / 2) * sds

    def _logs_and_sds(self, kriged: Kriged, periods: Floats) -> tuple[Floats, Floats]:
        logs = self.log_depths(kriged.value, periods)
        nudged = [self.log_depths(kriged.value + _NUDGE * axis[:, None], periods) for axis in np.eye(3)]
        slopes = (np.array(nudged) - logs) / _NUDGE
        sampled = slopes * np.sqrt(np.maximum(kriged.sampling_variance, 0))[..., None]
        variance = (slopes**2 * kriged.variance[..., None]).sum(axis=0)
        variance += np.einsum("ipt,ij,jpt->pt", sampled, self.coupling - np.eye(3), sampled)
        return logs, np.sqrt(np.maximum(variance, 0))


def l_moment_log_depths(statistics: Floats, periods: Floats) -> Floats:
    log_mean, log_l_cv, skewness = statistics
    factors = growth_factors("gev", 1 - 1 / periods, np.exp(np.minimum(log_l_cv, 0)), skewness)
    return (log_mean + np.log(np.maximum(factors, 1e-3))).T


def l_moment_statistics(ordered: Floats) -> Floats:
    l1, l2, skewness = sample_lmoments(ordered)
    return np.array([np.log(l1), np.log(l2 / l1), skewness])


def _jackknifed(record: Floats) -> tuple[Floats, Floats]:
    """The three statistics, and each year's pseudo-value less them (Tukey 1958)."""
    size, order = len(record), np.argsort(record, kind="stable")
    ordered, kept = record[order], np.arange(size - 1)
    whole = l_moment_statistics(ordered)
    without = l_moment_statistics(ordered[kept + (kept >= np.arange(size)[:, None])])
    return whole, (size - 1) * (whole[:, None] - without)[:, np.argsort(order)]

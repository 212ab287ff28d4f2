"""One duration's rain over a network, as the fields that the stations' Bayesian fits draw on.

These are the level, the spread and the tail, with the same priors and the same sampling errors.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.bayesian.curves import parameters_of, reduced_variate, value_at
from oued.analytics.frequency.bayesian.network import Network
from oued.analytics.frequency.bayesian.priors import RAIN
from oued.analytics.frequency.bayesian.records import record_of
from oued.analytics.frequency.bayesian.summaries import LEVEL, summarise
from oued.analytics.frequency.kriging import Kriged, fit_field
from oued.analytics.frequency.regional.rain_fields import RainFields, l_moment_log_depths, l_moment_statistics

_WETNESS_SD = 0.25


@dataclass(frozen=True, eq=False)
class BayesianFields(RainFields):
    """`l_moments` are the stations' own, for the plain fits that the map is checked against."""

    l_moments: Floats

    @classmethod
    def fit(cls, maxima: Floats, positions: Floats, drifts: Floats, wetness_slope: float) -> Self:
        summaries = [each for each in summarise([record_of(column, RAIN) for column in maxima.T]) if each]
        values = np.array([each.steadied for each in summaries])
        variances = np.array([each.steadied_variances for each in summaries])
        network = Network(RAIN, values, variances, maxima, positions, 1000 * drifts[:, 0])
        fields = []
        for part, noise in enumerate(network.noises()):
            prior, is_level = network.prior(part), part == LEVEL
            prior = prior._replace(
                slopes=(*prior.slopes, wetness_slope * is_level),
                slope_sds=(*prior.slope_sds, _WETNESS_SD * is_level),
            )
            fields.append(fit_field(positions, drifts, values[:, part], noise, prior))
        pooled = np.mean([each.covariance for each in summaries], axis=0)
        own = np.column_stack(
            [l_moment_statistics(np.sort(column[~np.isnan(column)])) for column in maxima.T]
        )
        coupling = pooled / np.sqrt(np.outer(pooled.diagonal(), pooled.diagonal()))
        return cls(values.T, np.zeros_like(values.T), coupling, tuple(fields), own)

    def own_depths(self, periods: Floats) -> Floats:
        return np.exp(l_moment_log_depths(self.l_moments, periods))

    def log_depths(self, statistics: Floats, periods: Floats) -> Floats:
        return _log_values(statistics, reduced_variate(1 / periods))

    def expected_depths(self, kriged: Kriged, periods: Floats) -> Floats:
        """To second order in the doubt, which is carried from the depth to its reduced variate y."""
        y, (logs, sds) = reduced_variate(1 / periods), self._logs_and_sds(kriged, periods)
        doubt = sds * 0.01 / np.maximum(_log_values(kriged.value, y + 0.01) - logs, 1e-9)
        return np.exp(_log_values(kriged.value, y + np.minimum(doubt, 2) ** 2 / 2 * -np.expm1(-y)))


def with_own_refusals(maxima: Floats, reasons: list[str | None]) -> list[str | None]:
    """The reason for each gauge that has one already, or that cannot be fitted or pooled."""
    records, found = {}, reasons.copy()
    for at in (at for at, reason in enumerate(reasons) if reason is None):
        try:
            records[at] = record_of(maxima[:, at], RAIN)
        except ValueError as error:
            found[at] = str(error)
    for at, summary in zip(records, summarise([*records.values()]), strict=True):
        if summary is None or not summary.is_poolable:
            found[at] = "its maxima are like no gauge's: look for a gross error"
    return found


def _log_values(statistics: Floats, y: Floats) -> Floats:
    """Points × reduced variates."""
    level, spread, tail = statistics[:, :, None]
    curves = parameters_of(level, spread, tail + RAIN.shape + RAIN.per_spread * spread)
    return np.log(np.maximum(value_at(y, curves), 1e-3 * np.exp(level)))

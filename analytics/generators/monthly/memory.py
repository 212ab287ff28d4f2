"""How much of the years' variance is slow, from a record that is too short to say it alone.

A year's normal score is a slow level, which fades by `FADING` a year, plus an AR(1). Each pair of a slow
share and an autoregression on a grid is weighed by its prior and by Whittle's likelihood, which leaves out
the mean. The sites of one record have one slow share, so a region tells more than one river.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.monthly.correlations import pearson

FADING = 0.8
_SHARES = np.linspace(0.025, 0.725, 15)[:, None]
_QUICK = np.linspace(-0.3, 0.8, 12)
_LOG_PRIOR = -_SHARES / 0.12 - ((_QUICK - 0.1) / 0.25) ** 2 / 2


@dataclass(frozen=True, eq=False)
class Memory:
    """Posterior means. By site, `inflation` is the variance of the record's mean over that of as many
    independent years.
    """

    slow_share: float
    lag_one: Floats
    inflation: Floats


def memory_of(totals: Floats) -> Memory:
    """From years × sites, with gaps."""
    weights = np.array([_log_likelihood(series) for series in totals.T]) + _LOG_PRIOR
    prior = special.logsumexp(_LOG_PRIOR, axis=-1)
    # Rivers that rise and fall together are not so many witnesses.
    alike = np.maximum((pearson(totals, totals)[0] ** 2).sum(axis=1), 1)
    shares = special.softmax(prior + (1 / alike) @ (special.logsumexp(weights, axis=-1) - prior))
    posterior = shares[:, None] * special.softmax(weights, axis=-1)
    lags = np.arange(1, max(len(totals), 2))
    correlations = np.tensordot(posterior, _mixed(lambda fading: fading**lags))
    pairs = np.maximum(1 - lags / np.maximum(np.isfinite(totals).sum(axis=0), 1)[:, None], 0)
    inflation = np.maximum(1 + 2 * (pairs * correlations).sum(axis=1), 1)
    return Memory(float(shares @ _SHARES[:, 0]), correlations[:, 0], inflation)


def _mixed(of_autoregression: Callable[[Floats], Floats]) -> Floats:
    """shares × autoregressions × the correlations, or the spectrum, that an AR(1) has."""
    slow, quick = of_autoregression(np.array(FADING)), of_autoregression(_QUICK[:, None])
    return _SHARES[..., None] * slow + (1 - _SHARES[..., None]) * quick


def _log_likelihood(totals: Floats) -> Floats:
    """shares × autoregressions. A gap counts as a middling year."""
    years, is_known = len(totals), np.isfinite(totals)
    known = totals[is_known]
    count, ordered = len(known), np.sort(known)
    if count < 3 or ordered[0] == ordered[-1]:
        return np.zeros_like(_LOG_PRIOR)
    ranks = (np.searchsorted(ordered, known) + np.searchsorted(ordered, known, "right") + 1) / 2
    scores = np.zeros(years)
    scores[is_known] = special.ndtri((ranks - 0.375) / (count + 0.25))
    scores[is_known] -= scores[is_known].mean()
    harmonics = np.arange(1, (years + 1) // 2)
    periodogram = np.abs(np.fft.rfft(scores)[harmonics]) ** 2 + 1e-12
    cosines = np.cos(2 * np.pi * harmonics / years)
    spectra = _mixed(lambda fading: (1 - fading**2) / (1 + fading**2 - 2 * fading * cosines))
    # Scattered gaps whiten a spectrum, where a long one only shortens the record.
    unbroken = (is_known[1:] & is_known[:-1]).sum() / (count - 1)
    spectra = unbroken * spectra + 1 - unbroken
    variance = (periodogram / spectra).mean(axis=-1)
    return -count / years * (len(harmonics) * np.log(variance) + np.log(spectra).sum(axis=-1))

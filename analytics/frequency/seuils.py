"""Diagnostics for the choice of a seuil (Coles 2001, chapter 4; Cunnane 1979 for the dispersion index).

Above a sound seuil the mean excess is a straight line, the generalised Pareto shape and modified scale stay
level, and the yearly counts are Poisson.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, stdtrit

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import check_interval
from oued.analytics.frequency.fitted import FittedBlock, fit_block
from oued.analytics.frequency.intervals import bounds
from oued.analytics.frequency.samples import Samples
from oued.analytics.result import Result

_FEWEST_PEAKS = 10
_CANDIDATES = 20


@dataclass(frozen=True)
class SeuilDiagnostic:
    """One seuil. Each `_lower` and `_upper` pair is an interval, but the dispersion's is the Poisson band.

    `modified_scale` is scale − shape × seuil. `dispersion_index` is the variance of the yearly counts over
    their mean: above its band the peaks come in clusters, and are probably not independent.
    """

    seuil: float
    peaks: int
    events_per_year: float
    mean_excess: float
    mean_excess_lower: float
    mean_excess_upper: float
    shape: float
    shape_lower: float
    shape_upper: float
    modified_scale: float
    modified_scale_lower: float
    modified_scale_upper: float
    dispersion_index: float
    dispersion_lower: float
    dispersion_upper: float


@dataclass(frozen=True)
class SeuilDiagnostics(Result):
    """The candidates are in `rows`, ascending; `skipped` gives the reason for each seuil left out."""

    rows: tuple[SeuilDiagnostic, ...]
    skipped: dict[float, str]


def seuil_diagnostics(
    peaks: ArrayLike,
    peak_years: ArrayLike,
    record_years: ArrayLike,
    *,
    seuils: ArrayLike | None = None,
    level: float = 0.9,
    draws: int = 1000,
    seed: int = 1,
) -> SeuilDiagnostics:
    """Help to choose a seuil (a threshold), from the independent `peaks` strictly above each candidate.

    peaks: in any unit, which the thresholds share.
    peak_years: the year of each peak.
    record_years: every complete year, with or without a peak. The peaks of other years are left out.
    seuils: the thresholds to try. By default twenty, from the smallest peak to the tenth largest.
    level: the confidence level of the intervals, between 0 and 1.
    draws: the number of simulations behind each interval.
    seed: what the simulations are drawn from.

    >>> peaks, years = 80 + np.random.default_rng(1).exponential(40, 90), np.arange(1991, 2021)
    >>> found = seuil_diagnostics(peaks, np.repeat(years, 3), years, seuils=[80, 100, 120], draws=200)
    >>> found.rows[0].events_per_year
    3.0
    """
    check_interval(level, draws)
    values, years, record = floats(peaks), floats(peak_years), np.unique(floats(record_years))
    if values.ndim != 1 or values.shape != years.shape:
        raise ValueError(f"{values.size} peaks and {years.size} peak years: give the year of each peak")
    if len(record) < 2 or np.isnan(record).any():
        raise ValueError("record_years lists two or more complete years, such as range(1991, 2021)")
    kept = ~np.isnan(values) & np.isin(years, record)
    values, year_index = values[kept], np.searchsorted(record, years[kept])
    if np.isinf(values).any():
        raise ValueError("a peak is infinite: correct it, or make it missing (NaN)")

    rows, skipped = [], {}
    for seuil in (_candidates(values) if seuils is None else np.unique(floats(seuils))).tolist():
        over = values > seuil
        samples = Samples([values[over]], seuils=seuil)
        if over.sum() < _FEWEST_PEAKS:
            skipped[seuil] = f"too few peaks above it ({over.sum()}): the diagnostics need {_FEWEST_PEAKS}"
        elif samples.refusals:
            skipped[seuil] = samples.refusals[0]
        else:
            fitted, failures = fit_block(next(samples.blocks()), "gpd", "lmoments")
            if failures:
                skipped[seuil] = failures[0]
                continue
            counts = np.bincount(year_index[over], minlength=len(record))
            rows.append(_diagnose(seuil, fitted, counts, level, draws, seed))
    return SeuilDiagnostics(tuple(rows), skipped)


def _candidates(peaks: Floats) -> Floats:
    """Spaced so that each keeps the same share of the peaks that the one before kept."""
    if len(peaks) <= _FEWEST_PEAKS:
        return np.sort(peaks)[:1]
    above = np.geomspace(len(peaks) - 1, _FEWEST_PEAKS, _CANDIDATES).round().astype(int)
    return np.unique(np.sort(peaks)[::-1][above])


def _diagnose(
    seuil: float, fitted: FittedBlock, counts: np.ndarray, level: float, draws: int, seed: int
) -> SeuilDiagnostic:
    excesses, tail, freedom = fitted.block.values[0] - seuil, (1 - level) / 2, len(counts) - 1
    margin = stdtrit(len(excesses) - 1, 1 - tail) * excesses.std(ddof=1) / np.sqrt(len(excesses))
    _, scale, shape = fitted.parameters.take(0)
    _, scales, shapes = fitted.parameter_draws(draws, seed).take(0)
    figures = (
        counts.mean(),
        *(excesses.mean(), max(excesses.mean() - margin, 0), excesses.mean() + margin),
        *(shape, *bounds(shapes, level)),
        *(scale - shape * seuil, *bounds(scales - shapes * seuil, level)),
        *(counts.var(ddof=1) / counts.mean(), *chdtri(freedom, [1 - tail, tail]) / freedom),
    )
    return SeuilDiagnostic(seuil, len(excesses), *map(float, figures))

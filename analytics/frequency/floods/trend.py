"""A GEV whose location, and optionally scale, moves with time or another covariate (Coles 2001)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import RETURN_PERIODS, annual_periods
from oued.analytics.frequency.floods.quantiles import FloodQuantiles, checked_series, tail_probabilities
from oued.analytics.frequency.gev_likelihood import SHAPE_BOUNDS, maximise_likelihood
from oued.analytics.frequency.law import Parameters
from oued.analytics.frequency.laws.gev import GEV
from oued.analytics.result import Result
from oued.analytics.seeds import stream

_FEWEST_YEARS = 20
_NULL_SAMPLES = 399
_SIGNIFICANCE = 0.05
_DRAWS = 6000
_PROPOSAL_FREEDOM = 5
_FEWEST_EFFECTIVE_DRAWS = 100


@dataclass(frozen=True, eq=False)
class TrendFit(Result):
    """At covariate x: μ = location + location_slope (x − at) and σ = scale exp(log_scale_slope (x − at)).

    `quantiles` are those of a year in which the covariate is `at`. `likelihood_ratio` is twice the
    gain in log likelihood over the stationary GEV, and `p_value` the chance of such a gain without
    a trend.
    """

    quantiles: FloodQuantiles
    stationary_quantiles: FloodQuantiles
    at: float
    location: float
    location_slope: float
    location_slope_interval: tuple[float, float]
    scale: float
    log_scale_slope: float
    shape: float
    log_likelihood: float
    likelihood_ratio: float
    p_value: float
    notes: tuple[str, ...]


def gev_trend(
    maxima: ArrayLike,
    covariate: ArrayLike,
    *,
    at: float | None = None,
    scale_varies: bool = False,
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
    seed: int = 1,
) -> TrendFit:
    """A GEV that moves with a covariate, such as the year, tested against the stationary GEV.

    `at` defaults to the largest covariate, the latest year. Years with a NaN are left out. The null
    law of the test is simulated, because χ² rejects too often on records of ordinary length.

    maxima: annual maxima, in any unit, which the results keep.
    covariate: its value in each year, in any unit.
    at: the value of the covariate to design for.
    scale_varies: whether the spread moves too.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.
    seed: what the simulations are drawn from.

    >>> years = np.arange(1971, 2021)
    >>> found = gev_trend(np.random.default_rng(1).gumbel(50 + 0.6 * (years - 1971), 10), years)
    >>> round(found.location_slope, 1), found.p_value < 0.05
    (0.6, True)
    """
    periods, tails = annual_periods(return_periods), tail_probabilities(level)
    values, x = _pairs(maxima, covariate)
    at = float(x.max() if at is None else at)
    if not np.isfinite(at):
        raise ValueError("`at` must be a finite value of the covariate")
    rng = stream(seed, "gev trend", values.size)
    centre, unit = float(np.median(values)), float(np.abs(values - np.median(values)).mean())
    sample, u, u_at = (values - centre) / unit, (x - x.mean()) / x.std(), (at - x.mean()) / x.std()
    still, moving = _Design(u, 0), _Design(u, 2 if scale_varies else 1)

    (null, fit), (null_likelihood, likelihood) = _fit_both(sample[None], still, moving)
    ratio = float(2 * (likelihood - null_likelihood)[0])
    simulated = GEV.family.quantile(rng.random((_NULL_SAMPLES, u.size)), null[0, -1])
    without, with_trend = _fit_both(simulated, still, moving)[1]
    p_value = (1 + np.sum(2 * (with_trend - without) >= ratio)) / (_NULL_SAMPLES + 1)

    def summarise(design: _Design, best: Floats) -> tuple[FloodQuantiles, Floats]:
        draws, weights = _plausible(sample, design, best[0], rng)
        laws = _Design(np.array([u_at]), design.slopes).laws(np.vstack([best, draws]))
        floods = centre + unit * GEV.quantile(1 - 1 / periods, laws)
        bounds = np.quantile(
            np.column_stack([floods[1:], draws[:, 2]]), tails, axis=0, weights=weights, method="inverted_cdf"
        )
        if (floods[0] < 0).any():
            raise ValueError(
                f"the fit gives a negative maximum at {at:g}: stay nearer the observed covariate"
            )
        # An estimate on a bound of the shape can lie outside the central part of the draws.
        lower, upper = np.clip(bounds[0, :-1], 0, floods[0]), np.maximum(bounds[1, :-1], floods[0])
        return FloodQuantiles(periods, floods[0], lower, upper, level), bounds[:, -1] * unit / x.std()

    quantiles, slope_bounds = summarise(moving, fit)
    location, log_scale, slope, *_, shape = fit[0]
    scale_slope = fit[0, 3] if scale_varies else 0.0
    stationary = summarise(still, null)[0]
    verdict = "significant" if p_value <= _SIGNIFICANCE else "not significant, so design without it"
    notes = [
        f"the trend is {verdict} (p = {p_value:.2g}); these floods are for a covariate of {at:g}, and "
        f"without the trend the {periods[-1]:g}-year one is {stationary.value[-1] / quantiles.value[-1]:.2f} "
        "times as large"
    ]
    if shape in SHAPE_BOUNDS:
        notes.append(f"the shape stopped at its bound of {shape:g}: a GEV describes these maxima poorly")
    elif shape >= 0.5:
        notes.append("the fitted tail is so heavy that the law has no variance: compare with other methods")
    if not x.min() <= at <= x.max():
        notes.append(f"{at:g} is outside the observed covariate: the trend is assumed to go on")
    return TrendFit(
        quantiles,
        stationary,
        at,
        float(centre + unit * (location + slope * u_at)),
        float(unit * slope / x.std()),
        (float(slope_bounds[0]), float(slope_bounds[1])),
        float(unit * np.exp(log_scale + scale_slope * u_at)),
        float(scale_slope / x.std()),
        float(shape),
        float(likelihood[0] - values.size * np.log(unit)),
        ratio,
        float(p_value),
        tuple(notes),
    )


@dataclass(frozen=True, eq=False)
class _Design:
    """Coefficients: location, log scale, then the first `slopes` of their two slopes on the covariate."""

    covariate: Floats
    slopes: int

    def link(self, coefficients: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        zero, size = np.zeros_like(self.covariate), 2 + self.slopes
        location = np.array([zero + 1, zero, self.covariate, zero])[:size]
        log_scale = np.array([zero, zero + 1, zero, self.covariate])[:size]
        return coefficients @ location, coefficients @ log_scale, location, log_scale

    def laws(self, points: Floats) -> Parameters:
        """The GEV at each value of the covariate, for coefficients with the shape last."""
        location, log_scale, _, _ = self.link(points[:, :-1])
        return Parameters(location, np.exp(log_scale), points[:, -1:])

    def fit(self, samples: Floats, start: Floats) -> tuple[Floats, Floats]:
        free = np.full(2 + self.slopes, np.inf)
        return maximise_likelihood(samples, self.link, start, -free, free)


def _pairs(maxima: ArrayLike, covariate: ArrayLike) -> tuple[Floats, Floats]:
    values, x = checked_series(maxima, "maxima"), floats(covariate)
    if x.shape != values.shape or np.isinf(x).any():
        raise ValueError(
            "give one finite value of the covariate for each maximum, or NaN where it is missing"
        )
    known = ~np.isnan(values + x)
    values, x = values[known], x[known]
    if values.size < _FEWEST_YEARS:
        raise ValueError(
            f"a trend needs {_FEWEST_YEARS} years and there are {values.size}: fit a stationary law"
        )
    if np.ptp(x) == 0:
        raise ValueError("the covariate never changes: give another, or fit a stationary law")
    # Many equal values at the bottom, or none off a line, let the likelihood grow without limit.
    if (values == values.min()).mean() > 0.2 or abs(np.corrcoef(x, values)[0, 1]) > 1 - 1e-9:
        raise ValueError(
            "the maxima repeat their lowest value or lie on a line, as no GEV does: check the record, "
            "and fit years without flow as a mass at zero"
        )
    order = np.lexsort((values, x))
    return values[order], x[order]


def _fit_both(samples: Floats, still: _Design, moving: _Design) -> tuple[list[Floats], list[Floats]]:
    """Stationary and moving fits of each sample. The second starts from the first, so is never worse."""
    low, middle, high = np.quantile(samples, [0.1, 0.37, 0.9], axis=1)
    # A wide start keeps the lowest value out of the Gumbel's double exponential tail.
    scale = np.maximum((high - low) / 3, (middle - samples.min(axis=1)) / 3)
    null, null_likelihood = still.fit(samples, np.column_stack([middle, np.log(scale), 0 * scale]))
    fit, likelihood = moving.fit(samples, np.insert(null, [2] * moving.slopes, 0, axis=1))
    return [null, fit], [null_likelihood, likelihood]


def _plausible(
    sample: Floats, design: _Design, best: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Weighted draws of the coefficients in proportion to their likelihood, by importance sampling.

    Their percentiles keep the skew of a rare flood's error, which a standard error loses.
    """
    centre, covariance = best, np.eye(best.size) * 1.5 / sample.size
    covariance[[0, 2] if design.slopes else [0]] *= np.exp(2 * best[1])
    for count in (_DRAWS // 4, _DRAWS // 4, _DRAWS // 4, _DRAWS):
        steps = rng.standard_normal((count, best.size))
        steps /= np.sqrt(rng.chisquare(_PROPOSAL_FREEDOM, (count, 1)) / _PROPOSAL_FREEDOM)
        draws = centre + steps @ np.linalg.cholesky(covariance).T
        with np.errstate(all="ignore"):
            logs = GEV.log_density(sample, design.laws(draws)).sum(axis=1)
        logs += (_PROPOSAL_FREEDOM + best.size) / 2 * np.log1p((steps**2).sum(axis=1) / _PROPOSAL_FREEDOM)
        possible = np.isfinite(logs) & (draws[:, -1] > -1) & (draws[:, -1] < 1)
        draws, weights = draws[possible], np.exp(logs[possible] - logs[possible].max(initial=-np.inf))
        weights /= weights.sum()
        effective = 1 / (weights @ weights) if weights.size else 0.0
        # A round with few effective draws only shrinks the proposal part of the way.
        trust = effective / (effective + 10)
        mean = weights @ draws
        covariance = trust * ((draws - mean).T * weights) @ (draws - mean) + (1 - trust) * covariance / 2
        centre = trust * mean + (1 - trust) * centre
    if effective < _FEWEST_EFFECTIVE_DRAWS:
        raise ValueError("the likelihood is too irregular to give an interval: fit a stationary law")
    return draws, weights

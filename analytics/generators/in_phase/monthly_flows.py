"""A long gauge's months, as shares of their year that follow one another (Visser 1971, equation 11)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.in_phase.equations import (
    STEEPEST,
    Chain,
    Line,
    Term,
    least_squares,
    month_before,
    terms_of,
)
from oued.analytics.generators.in_phase.marginals import Marginals, through
from oued.analytics.generators.in_phase.weather import Wetness, by_month, settled
from oued.analytics.generators.monthly.correlations import lagged
from oued.analytics.generators.monthly.laws import Laws
from oued.analytics.generators.record import Site
from oued.analytics.generators.saving import saved_as

# Across the year's end: last year's weight in what the first month, then the one before, is a share of.
YEAR_BOUNDARIES = {"new-year": (0.0, 0.0), "mean-year": (0.5, 0.5), "classic": (0.0, 1.0)}
_ROUNDS = 5
_MOST_BENT = 1.5


@saved_as("in-phase-monthly-flows")
@dataclass(frozen=True, eq=False)
class MonthlyFlows:
    """`on_year` and `on_last_year` are 12 × sites, and `on_rain` 12 × gauges × sites."""

    laws: Laws
    chain: Chain
    on_year: Floats
    on_last_year: Floats
    on_rain: Floats

    def draw(
        self, last: Floats, years: Floats, totals: Floats, rain: Wetness, noise: Floats
    ) -> tuple[Floats, Floats]:
        """Months that add up to `totals`. `years` has their scores, after that of the year before."""
        scores, last = self.chain.run(last, self.forcing(years, rain), noise)
        return _added_up(self.laws, scores, totals), last

    def forcing(self, years: Floats, rain: Wetness) -> Floats:
        from_years = years[:, 1:, None] * self.on_year + years[:, :-1, None] * self.on_last_year
        return from_years + by_month(rain.monthly, self.on_rain)


@dataclass(frozen=True)
class Pilot:
    """A long run of the earlier stages, and noise for this one."""

    rain: Wetness
    years: Floats
    totals: Floats
    noise: Floats


def fit_monthly_flows(
    months: Floats,
    annual: Marginals,
    annual_laws: Laws,
    sites: Sequence[Site],
    gauges: Sequence[Site],
    leaders: Sequence[int | None],
    rain: Wetness,
    pilot: Pilot,
    *,
    laws: str,
    shares: str,
    year_boundary: str,
) -> tuple[MonthlyFlows, list[Term]]:
    marginals = Marginals.of(months, sites, laws)
    scores, before = marginals.scores, month_before(marginals.scores)
    # The log of a share, over the month's sd, is the month's score less `gearing` × the year's.
    gearing = annual.transformed_sd / np.where(marginals.transformed_sd > 0, marginals.transformed_sd, np.inf)
    on_years, on_rain = np.zeros((2, 12, len(sites))), np.zeros((12, len(gauges), len(sites)))
    lines: list[list[Line]] = [[] for _ in sites]
    for rank, leader in enumerate(leaders):
        years = np.array([annual.scores[:, rank], lagged(annual.scores[:, rank])])
        for season in range(12):
            weights = YEAR_BOUNDARIES[year_boundary] if season == 0 else (0, 0)
            now, then = (gearing[season - lag, rank] * np.array([1 - w, w]) for lag, w in enumerate(weights))
            share = scores[:, season, rank] - _weighted(now, years)
            regressors = [before[:, season, rank] - _weighted(then, years)]
            if shares == "linked":
                regressors.append(years[0])
            line = least_squares(share, regressors)
            if shares == "linked" and leader is not None:
                wet = rain.monthly[:, season, leader]
                with_rain = least_squares(share, [*regressors, wet])
                if with_rain.aicc < least_squares(share + 0 * wet, regressors).aicc:
                    line, on_rain[season, leader, rank] = with_rain, with_rain.slopes[2]
            on_years[:, season, rank] = now - np.clip(line.slopes[0], -STEEPEST, STEEPEST) * then
            on_years[0, season, rank] += line.slopes[1:2].sum()
            lines[rank].append(line)

    stage = MonthlyFlows(marginals.laws, Chain.of(lines), on_years[0], on_years[1], on_rain)
    trial = settled(stage.chain, stage.forcing(pilot.years, pilot.rain), pilot.noise)
    chain = stage.chain.scaled_on(trial)
    tables = marginals.tables | _moments_of_the_long_record(months, annual.laws, annual_laws)
    totals = pilot.totals[:, 1:].reshape(-1, len(sites))
    bent = _unbiased(marginals.laws, trial / chain.scale, totals, tables["mean"], tables["sd"])

    tables |= {"last_month": chain.slope, "year_flow": on_years[0], "noise_sd": chain.noise_sd}
    tables["last_year_flow"] = np.where(on_years[1] == 0, np.nan, on_years[1])
    equations = [*terms_of("monthly_flow", sites, tables)]
    if gauges:
        slopes = {"month_rain": np.where(on_rain.any(axis=1), on_rain.sum(axis=1), np.nan)}
        equations += terms_of("monthly_flow", sites, slopes, [gauges[each or 0] for each in leaders])
    return MonthlyFlows(bent, chain, on_years[0], on_years[1], on_rain), equations


def _weighted(weights: Floats, years: Floats) -> Floats:
    """A year that has no weight may be missing."""
    return weights[weights != 0] @ years[weights != 0]


def _moments_of_the_long_record(months: Floats, measured: Laws, corrected: Laws) -> dict[str, Floats]:
    """The months' means and sds, moved as the year's were, so that the means add up to the year's."""
    mean, sd = np.nanmean(months, axis=0), np.nanstd(months, axis=0, ddof=1)
    sizes = np.abs(mean).sum(axis=0)
    mean = mean + (corrected.mean - mean.sum(axis=0)) * np.abs(mean) / np.where(sizes > 0, sizes, 1)
    return {"mean": mean, "sd": sd * corrected.sd / np.where(measured.sd > 0, measured.sd, np.inf)}


def _added_up(laws: Laws, scores: Floats, totals: Floats) -> Floats:
    """In proportion, or by each month's sd at a site whose flow may be negative."""
    values, totals = through(laws, scores), totals[..., None, :]
    sums = values.sum(axis=-2, keepdims=True)
    sd = laws.sd.reshape(12, -1)
    spread = sd / np.maximum(sd.sum(axis=0), 1e-300)
    # A year of dry months has no proportions either.
    is_shifted = _is_signed(laws) | (sums == 0)
    return np.where(
        is_shifted, values + (totals - sums) * spread, values * totals / np.where(is_shifted, 1, sums)
    )


def _unbiased(laws: Laws, scores: Floats, totals: Floats, mean: Floats, sd: Floats) -> Laws:
    """Adding up moves the months' moments, so each law is bent to a × flow^b until they are the record's."""
    is_free = (sd > 0) & (mean > 0) & ~_is_signed(laws)
    unit = np.where(is_free, mean, 1)
    shape = laws.quantiles / unit.reshape(-1, 1)
    gain, exponent = unit, np.ones_like(unit)
    for _ in range(_ROUNDS):
        values = _added_up(laws, scores, totals)
        got, got_sd = (
            np.where(is_free & (each > 0), each, 1) for each in (values.mean(axis=0), values.std(axis=0))
        )
        # The pilot's own luck is no bias.
        luck = totals.mean(axis=0) / np.where(is_free.any(axis=0), mean.sum(axis=0), 1)
        wider = np.where(is_free, (sd / unit) / (got_sd / got), 1)
        before = Laws(shape ** exponent.reshape(-1, 1)).mean
        exponent = np.clip(exponent * wider, 1 / _MOST_BENT, _MOST_BENT)
        bent = Laws(shape ** exponent.reshape(-1, 1))
        kept = np.divide(before, bent.mean, out=np.ones_like(before), where=is_free.ravel())
        gain = gain * np.where(is_free, luck * unit / got, 1) * kept.reshape(unit.shape)
        laws = Laws(bent.quantiles * gain.reshape(-1, 1))
    return laws


def _is_signed(laws: Laws) -> np.ndarray:
    return laws.quantiles[:, 0].reshape(12, -1).min(axis=0) < 0

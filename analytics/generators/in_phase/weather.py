"""Monthly rain, then temperature and PET on last month's and on that rain (Visser 1971, equations 1 to 8)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.in_phase.equations import (
    Chain,
    Term,
    least_squares,
    mixed,
    month_before,
    root_of,
    terms_of,
)
from oued.analytics.generators.in_phase.marginals import Marginals, through
from oued.analytics.generators.interface import UnsuitableError
from oued.analytics.generators.monthly.correlations import before_laws, pearson
from oued.analytics.generators.monthly.laws import NODES, Laws
from oued.analytics.generators.record import Site
from oued.analytics.generators.saving import saved_as

FEWEST_SHARED_YEARS = 5
_FEWEST_WHOLE_YEARS = 10
_WITHIN_YEAR = np.linspace(-0.05, 0.5, 56)
_IN_ORDER = ("temperature_min", "temperature", "temperature_max")


@dataclass(frozen=True, eq=False)
class Wetness:
    """Rain as the later stages read it, measured or drawn: ... × years [× 12] × gauges.

    `monthly` and `annual` are the standard normal scores of `months` and of their totals.
    """

    months: Floats
    monthly: Floats
    annual: Floats


@saved_as("in-phase-rain")
@dataclass(frozen=True, eq=False)
class Rain:
    """`within_year` is each gauge's correlation between any two months of a year.

    `totals` is the law of the annual totals that this gives.
    """

    laws: Laws
    roots: Floats
    within_year: Floats
    totals: Laws

    def draw(self, noise: Floats) -> Wetness:
        scores = _rain_scores(noise, self.roots, self.within_year)
        months = through(self.laws, scores)
        totals = months.sum(axis=-2)
        annual = [
            np.interp(totals[..., rank], law, NODES) * (law[-1] > law[0])
            for rank, law in enumerate(self.totals.quantiles)
        ]
        return Wetness(months, scores, np.stack(annual, axis=-1))


def fit_rain(
    months: Floats, sites: Sequence[Site], pilot_noise: Floats, laws: str, persistence: bool
) -> tuple[Rain, Wetness, list[Term]]:
    """The stage, the record's rain as it reads it, and its equations."""
    marginals = Marginals.of(months, sites, laws)
    terms = marginals.laws.terms.reshape(-1, 12, len(sites))
    roots = np.array(
        [
            root_of(before_laws(pearson(month, month)[0], terms[:, season], terms[:, season]))
            for season, month in enumerate(months.swapaxes(0, 1))
        ]
    )
    totals = months.sum(axis=1)
    within_year = np.zeros(len(sites))
    for rank, total in enumerate(totals.T):
        if persistence and np.isfinite(total).sum() >= _FEWEST_WHOLE_YEARS:
            sd = marginals.tables["sd"][:, rank]
            within_year[rank] = _within_year(terms[..., rank] * sd, float(np.nanvar(total, ddof=1)))
    pilot = through(marginals.laws, _rain_scores(pilot_noise, roots, within_year)).sum(axis=-2)
    law = np.quantile(pilot.reshape(-1, len(sites)), special.ndtr(NODES), axis=0).T
    annual = np.full_like(totals, np.nan)
    for rank in np.flatnonzero(np.isfinite(totals).sum(axis=0) >= FEWEST_SHARED_YEARS).tolist():
        annual[:, [rank]] = Marginals.of(totals[:, [rank]], [sites[rank]], laws).scores
    equations = terms_of("rain", sites, marginals.tables | {"within_year_correlation": within_year})
    stage = Rain(marginals.laws, roots, within_year, Laws(law))
    return stage, Wetness(months, marginals.scores, annual), list(equations)


def _rain_scores(noise: Floats, roots: Floats, within_year: Floats) -> Floats:
    scores = mixed(noise, roots)
    # The mean of twelve months and the departures from it are independent, so each can be scaled apart.
    apart, together = np.sqrt(1 - within_year), np.sqrt(1 + 11 * within_year)
    year = scores.mean(axis=-2, keepdims=True)
    return apart * scores + (together - apart) * year


def _within_year(terms: Floats, variance: float) -> float:
    """The correlation that gives the totals this variance. `terms` is Hermite terms × months, in mm."""
    between_months = terms.sum(axis=1) ** 2 - (terms**2).sum(axis=1)
    variances = np.polynomial.polynomial.polyval(_WITHIN_YEAR, [(terms**2).sum(), *between_months])
    return float(np.interp(variance, variances, _WITHIN_YEAR)) if between_months[0] > 0 else 0.0


@saved_as("in-phase-climate")
@dataclass(frozen=True, eq=False)
class Climate:
    """`on_rain` is 12 × gauges × sites. Each of `in_order` lists one station's minimum, mean and maximum."""

    laws: Laws
    chain: Chain
    on_rain: Floats
    in_order: list[list[int]]

    def draw(self, last: Floats, rain: Wetness, noise: Floats) -> tuple[Floats, Floats]:
        scores, last = self.chain.run(last, by_month(rain.monthly, self.on_rain), noise)
        values = through(self.laws, scores)
        for ranks in self.in_order:
            values[..., ranks] = np.sort(values[..., ranks], axis=-1)
        return values, last


def by_month(scores: Floats, slopes: Floats) -> Floats:
    """... × 12 × gauges, times each month's gauges × sites."""
    return np.einsum("...mg,mgs->...ms", scores, slopes)


def fit_climate(
    months: Floats,
    sites: Sequence[Site],
    gauges: Sequence[Site],
    rain: Wetness,
    pilot: Wetness,
    pilot_noise: Floats,
    laws: str,
) -> tuple[Climate, list[Term]]:
    marginals = Marginals.of(months, sites, laws)
    scores, before = marginals.scores, month_before(marginals.scores)
    on_rain = np.zeros((12, len(gauges), len(sites)))
    lines, leaders = [], []
    for rank, site in enumerate(sites):
        leader = _leading_gauge(site, scores[..., rank], gauges, rain.monthly)
        regressors = [before[..., rank], *(rain.monthly[..., gauge] for gauge in leader)]
        lines.append([least_squares(scores[:, m, rank], [x[:, m] for x in regressors]) for m in range(12)])
        on_rain[:, leader, rank] = [line.slopes[1:] for line in lines[-1]]
        leaders.append(gauges[leader[0]] if leader else None)
    chain = Chain.of(lines)
    chain = chain.scaled_on(settled(chain, by_month(pilot.monthly, on_rain), pilot_noise))
    rank_of = {(site.station_id, site.variable): rank for rank, site in enumerate(sites)}
    in_order = [
        [rank_of[station, variable] for variable in _IN_ORDER if (station, variable) in rank_of]
        for station in dict.fromkeys(site.station_id for site in sites)
    ]
    tables = marginals.tables | {"last_month": chain.slope, "noise_sd": chain.noise_sd}
    equations = [*terms_of("climate", sites, tables)]
    if gauges:
        equations += terms_of("climate", sites, {"month_rain": on_rain.sum(axis=1)}, leaders)
    return Climate(marginals.laws, chain, on_rain, [each for each in in_order if len(each) > 1]), equations


def settled(chain: Chain, forcing: Floats, noise: Floats) -> Floats:
    """A pilot's years × 12 × sites, without each run's first year."""
    values, _ = chain.run(np.zeros_like(noise[:, 0, 0]), forcing, noise)
    return values[:, 1:].reshape(-1, *values.shape[2:])


def _leading_gauge(site: Site, scores: Floats, gauges: Sequence[Site], rain: Floats) -> list[int]:
    """The station's own rain, or else the most closely linked. Empty if there is no gauge."""
    if not gauges:
        return []
    shared = np.isfinite(scores[..., None] + rain).sum(axis=0).min(axis=0)
    if shared.max() < FEWEST_SHARED_YEARS:
        raise UnsuitableError(
            f"the {site.variable} of {site.station_id} shares under {FEWEST_SHARED_YEARS} years with any "
            "rain, so it cannot be put in phase"
        )
    link = np.abs(pearson(scores.reshape(-1, 1), rain.reshape(scores.size, -1))[0][0])
    link += [gauge.station_id == site.station_id for gauge in gauges]
    return [int(np.where(shared >= FEWEST_SHARED_YEARS, link, -1).argmax())]

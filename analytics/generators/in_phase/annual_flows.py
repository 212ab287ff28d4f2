"""A long gauge's year on the year's rain, corrected for the rain's longer record (Visser 1971, eq. 9)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.in_phase.equations import Term, root_of, terms_of
from oued.analytics.generators.in_phase.marginals import Marginals
from oued.analytics.generators.in_phase.weather import FEWEST_SHARED_YEARS, Wetness
from oued.analytics.generators.interface import UnsuitableError
from oued.analytics.generators.monthly.correlations import before_laws, lagged, pearson
from oued.analytics.generators.monthly.laws import NODES, Laws
from oued.analytics.generators.record import Site
from oued.analytics.generators.saving import saved_as

_MOST_CARRIED = 0.9


@saved_as("in-phase-annual-flows")
@dataclass(frozen=True, eq=False)
class AnnualFlows:
    """score = the rain's × `on_rain` (gauges × sites) + `on_last_year` × last year's + noise × `shock`."""

    laws: Laws
    on_rain: Floats
    on_last_year: Floats
    shock: Floats

    def scores(self, last: Floats, rain: Wetness, noise: Floats) -> Floats:
        """runs × (the year before, then each year) × sites."""
        scores = np.concatenate([last[:, None], rain.annual @ self.on_rain + noise @ self.shock], axis=1)
        for year in range(1, scores.shape[1]):
            scores[:, year] += self.on_last_year * scores[:, year - 1]
        return scores


def fit_annual_flows(
    totals: Floats,
    marginals: Marginals,
    sites: Sequence[Site],
    gauges: Sequence[Site],
    rain: Wetness,
    pilot: Wetness,
    rain_totals: Laws | None,
    *,
    persistence: bool,
    long_record: bool,
) -> tuple[AnnualFlows, list[int | None], list[Term]]:
    """The stage, the gauge that leads each site, and the equations. `totals` is years × sites."""
    quantiles, on_rain = marginals.laws.quantiles.copy(), np.zeros((len(gauges), len(sites)))
    leaders: list[int | None] = [None] * len(sites)
    found, added = np.full(len(sites), np.nan), np.zeros(len(sites))
    if rain_totals is not None:
        links = pearson(rain.months.sum(axis=1), totals)[0]
        shared = np.isfinite(rain.annual).T.astype(int) @ np.isfinite(totals)
        normal = before_laws(links, rain_totals.terms, marginals.laws.terms)
        for rank, site in enumerate(sites):
            leaders[rank] = gauge = _leading_gauge(site, links[:, rank], shared[:, rank])
            found[rank], link = links[gauge, rank], normal[gauge, rank]
            if long_record:
                mean, sd, link, added[rank] = over_the_long_record(
                    marginals.scores[:, rank], rain.annual[:, gauge], link
                )
                quantiles[rank] = np.interp(mean + sd * NODES, NODES, quantiles[rank])
            on_rain[gauge, rank] = link
    laws = Laws(quantiles)
    carried = np.diag(before_laws(pearson(totals, lagged(totals))[0], laws.terms, laws.terms))
    # A negative lag-one correlation is a sample's noise, and to keep it would undersize a reservoir.
    room = np.sqrt(np.maximum(1 - (on_rain**2).sum(axis=0), 0))
    carried = np.clip(carried, 0, _MOST_CARRIED * room) * persistence
    noise_sd = np.sqrt(room**2 - carried**2)

    # The noise supplies what the rain and last year leave of the correlation between rivers.
    from_rain = (pilot.annual @ on_rain).reshape(-1, len(sites))
    between = before_laws(pearson(totals, totals)[0], laws.terms, laws.terms)
    left = between * (1 - np.outer(carried, carried)) - from_rain.T @ from_rain / len(from_rain)
    shock = root_of(np.clip(left / np.maximum(np.outer(noise_sd, noise_sd), 1e-9), -1, 1)) * noise_sd

    tables = {
        "mean": laws.mean / 12,
        "sd": laws.sd / 12,
        "record_mean": np.nanmean(totals, axis=0) / 12,
        "record_sd": np.nanstd(totals, axis=0, ddof=1) / 12,
        "years_added": added,
        "filliben_r": marginals.filliben,
        "last_year": carried,
        "noise_sd": noise_sd,
    }
    equations = [*terms_of("annual_flow", sites, tables)]
    if gauges:
        linked = {"year_rain": on_rain.sum(axis=0), "record_correlation": found}
        equations += terms_of("annual_flow", sites, linked, [gauges[each or 0] for each in leaders])
    return AnnualFlows(laws, on_rain, carried, shock), leaders, equations


def over_the_long_record(flow: Floats, rain: Floats, link: float) -> tuple[float, float, float, int]:
    """The mean and sd of the flow's scores, and their `link` with the rain, once the years that have only
    rain are counted, then the number of those years.

    The mean gains slope × (the long mean of the rain − its short mean), and the variance slope² × (its long
    variance − its short one). That is worth its own error only if r² > 1/(n − 2).
    """
    is_shared, is_added = np.isfinite(flow + rain), np.isnan(flow) & np.isfinite(rain)
    if not is_added.any() or link**2 * (is_shared.sum() - 2) <= 1 or np.ptp(rain[is_shared]) == 0:
        return 0.0, 1.0, link, 0
    spread = flow[is_shared].std(ddof=1)
    slope, unexplained = link * spread / rain[is_shared].std(ddof=1), (1 - link**2) * spread**2
    expected = flow[is_shared].mean() + slope * (rain - rain[is_shared].mean())
    whole = np.where(is_added, expected, flow)
    variance = np.nanvar(whole, ddof=1) + unexplained * is_added.sum() / (np.isfinite(whole).sum() - 1)
    explained = slope * np.nanstd(rain, ddof=1)
    link = explained / np.sqrt(explained**2 + unexplained)
    return float(np.nanmean(whole)), float(np.sqrt(variance)), float(link), int(is_added.sum())


def _leading_gauge(site: Site, links: Floats, shared: Floats) -> int:
    if shared.max() < FEWEST_SHARED_YEARS:
        raise UnsuitableError(
            f"the flow of {site.station_id} shares under {FEWEST_SHARED_YEARS} whole years with any rain, "
            "so it cannot be put in phase"
        )
    # A few shared years give a high correlation by luck, so each is taken at the foot of its Fisher interval.
    sure = np.arctanh(np.clip(links, -0.999, 0.999)) - 1 / np.sqrt(np.maximum(shared - 3, 1))
    return int(np.where(shared >= FEWEST_SHARED_YEARS, sure, -np.inf).argmax())

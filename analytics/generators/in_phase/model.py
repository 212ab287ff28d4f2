"""The method of Bernier and Visser (1971): each stage is drawn given those before it.

Rain leads temperature, PET and the long gauges' years. Those lead their months, and these the short gauges.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.in_phase.annual_flows import AnnualFlows, fit_annual_flows
from oued.analytics.generators.in_phase.equations import Term
from oued.analytics.generators.in_phase.marginals import Marginals
from oued.analytics.generators.in_phase.monthly_flows import (
    YEAR_BOUNDARIES,
    MonthlyFlows,
    Pilot,
    fit_monthly_flows,
)
from oued.analytics.generators.in_phase.short_gauges import LONG_LAGS, OWN_LAGS, ShortGauge, fit_short_gauges
from oued.analytics.generators.in_phase.weather import Climate, Rain, Wetness, fit_climate, fit_rain
from oued.analytics.generators.interface import Option, Streams, UnsuitableError, normals
from oued.analytics.generators.monthly.model import enough_months
from oued.analytics.generators.monthly.uncertainty import monthly_generator
from oued.analytics.generators.record import Record, Site
from oued.analytics.generators.saving import saved_as

_LONG_YEARS, _LONG_WHOLE_YEARS = 10, 6
_PILOT_RUNS, _PILOT_YEARS = 400, 16
_WARM_UP_YEARS = 4
_WEAK_LINK = 0.7
_KINDS = ("rain", "climate", "long", "short")


@saved_as("in-phase")
@dataclass(frozen=True, eq=False)
class InPhase:
    """`ranks` says which of the `sites` are rain, climate, long gauges and short ones."""

    sites: tuple[Site, ...]
    ranks: dict[str, list[int]]
    equations: tuple[Term, ...]
    rain: Rain | None = None
    climate: Climate | None = None
    flows: tuple[AnnualFlows, MonthlyFlows] | None = None
    short_gauges: tuple[ShortGauge, ...] = ()
    short_root: Floats | None = None

    @property
    def summary(self) -> str:
        facts = {(term.site, term.name): term for term in self.equations}
        sentences = ["Each series is drawn given those that lead it."]
        if self.rain is None:
            sentences = ["There is no rain, so the long series are not in phase with any weather."]
        for (site, name), link in facts.items():
            if name != "record_correlation" or link.on is None:
                continue
            if link.equation == "annual_flow":
                sentence = f"The years of {site.station_id} follow the rain of {link.on.station_id}"
                sentence += f" (r = {link.value:.2f})"
                if added := facts[site, "years_added"].value:
                    sentence += f", corrected with {added:.0f} more year(s) of it"
            else:
                sentence = f"{site.station_id} is short, and follows {link.on.station_id}"
                sentence += f" (r = {link.value:.2f} over {facts[site, 'shared_months'].value:.0f} months)"
            sentences.append(sentence + (": a weak link." if link.value < _WEAK_LINK else "."))
        return " ".join(sentences)

    @property
    def parameters(self) -> dict[str, Floats]:
        tables: dict[str, Floats] = {}
        for term in self.equations:
            name = f"annual_{term.name}" if term.equation == "annual_flow" else term.name
            table = tables.setdefault(name, np.full((12, len(self.sites)), np.nan))
            table[slice(None) if term.season is None else term.season, self.sites.index(term.site)] = (
                term.value
            )
        return tables

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        years = self._years([_WARM_UP_YEARS, *(block.years for block in blocks)], streams)
        next(years)
        for values in years:
            yield values.reshape(len(streams), -1, len(self.sites))

    def _years(self, lengths: Sequence[int], streams: Streams) -> Iterator[Floats]:
        runs, ranks = len(streams), self.ranks
        last_climate, last_flow = (np.zeros((runs, len(ranks[kind]))) for kind in ("climate", "long"))
        last_year = normals(streams, len(ranks["long"]) + 1)[:, 1:]
        pasts = [np.zeros((runs, OWN_LAGS + LONG_LAGS)) for _ in self.short_gauges]
        for length in lengths:
            # The thirteenth month's noise is the year's.
            draws = normals(streams, length, 13, len(self.sites))
            noise = {kind: draws[:, :, :12, ranks[kind]] for kind in _KINDS}
            values = np.empty((runs, length, 12, len(self.sites)))
            rain = self.rain.draw(noise["rain"]) if self.rain else _no_rain(noise["rain"])
            values[..., ranks["rain"]] = rain.months
            if self.climate:
                months, last_climate = self.climate.draw(last_climate, rain, noise["climate"])
                values[..., ranks["climate"]] = months
            if self.flows:
                annual, monthly = self.flows
                years = annual.scores(last_year, rain, draws[:, :, 12, ranks["long"]])
                last_year, totals = years[:, -1], annual.laws.from_normal(years[:, 1:])
                months, last_flow = monthly.draw(last_flow, years, totals, rain, noise["long"])
                values[..., ranks["long"]] = months
            if self.short_root is not None:
                shocks = noise["short"] @ self.short_root
                for place, (gauge, rank) in enumerate(zip(self.short_gauges, ranks["short"], strict=True)):
                    values[..., rank], pasts[place] = gauge.draw(pasts[place], months, shocks[..., place])
            yield values


def short_sites(record: Record) -> list[Site]:
    """The flows with too few years for twelve equations of their own."""
    is_known = np.isfinite(record.months())
    is_short = is_known.sum(axis=0).min(axis=0) < _LONG_YEARS
    is_short |= is_known.all(axis=1).sum(axis=0) < _LONG_WHOLE_YEARS
    return [
        site for site, short in zip(record.sites, is_short, strict=True) if short and site.variable == "flow"
    ]


def fit_in_phase(
    record: Record,
    laws: str,
    persistence: bool,
    long_record: bool,
    shares: str,
    year_boundary: str,
    **short: str,
) -> InPhase:
    ranks = _ranks(record)
    sites = {kind: [record.sites[rank] for rank in each] for kind, each in ranks.items()}
    months = {kind: record.months()[..., each] for kind, each in ranks.items()}
    generator = np.random.default_rng(0)

    def noise(kind: str, *shape: int) -> Floats:
        """Half the pilot mirrors the other, which takes most of the luck out of its means."""
        half = generator.standard_normal((_PILOT_RUNS // 2, _PILOT_YEARS, *shape, len(ranks[kind])))
        return np.concatenate([half, -half])

    model = InPhase(record.sites, ranks, ())
    equations: list[Term] = []
    rain_noise = noise("rain", 12)
    rain, pilot = _no_rain(months["rain"]), _no_rain(rain_noise)
    if ranks["rain"]:
        stage, rain, equations = fit_rain(months["rain"], sites["rain"], rain_noise, laws, persistence)
        model, pilot = replace(model, rain=stage), stage.draw(rain_noise)
    if ranks["climate"]:
        climate, terms = fit_climate(
            months["climate"], sites["climate"], sites["rain"], rain, pilot, noise("climate", 12), laws
        )
        model = replace(model, climate=climate)
        equations += terms
    if ranks["long"]:
        totals = months["long"].sum(axis=1)
        marginals = Marginals.of(totals, sites["long"], laws)
        annual, leaders, terms = fit_annual_flows(
            totals,
            marginals,
            sites["long"],
            sites["rain"],
            rain,
            pilot,
            model.rain.totals if model.rain else None,
            persistence=persistence,
            long_record=long_record,
        )
        years = annual.scores(noise("long")[:, 0], pilot, noise("long"))
        monthly, more = fit_monthly_flows(
            months["long"],
            marginals,
            annual.laws,
            sites["long"],
            sites["rain"],
            leaders,
            rain,
            Pilot(pilot, years, annual.laws.from_normal(years[:, 1:]), noise("long", 12)),
            laws=laws,
            shares=shares,
            year_boundary=year_boundary,
        )
        model = replace(model, flows=(annual, monthly))
        equations += terms + more
    if ranks["short"]:
        gauges, root, terms = fit_short_gauges(
            months["short"], sites["short"], months["long"], sites["long"], **short
        )
        model = replace(model, short_gauges=gauges, short_root=root)
        equations += terms
    return replace(model, equations=tuple(equations))


def _ranks(record: Record) -> dict[str, list[int]]:
    ranks: dict[str, list[int]] = {kind: [] for kind in _KINDS}
    short = short_sites(record)
    for rank, site in enumerate(record.sites):
        kind = {"rain": "rain", "flow": "short" if site in short else "long"}.get(site.variable, "climate")
        ranks[kind].append(rank)
    if short and not ranks["long"]:
        raise UnsuitableError(
            f"{short[0].station_id} is short, and there is no long flow record for it to follow: add one "
            f"with each calendar month measured {_LONG_YEARS} times, and {_LONG_WHOLE_YEARS} whole years"
        )
    if weather := ranks["rain"] + ranks["climate"]:
        sites = tuple(record.sites[rank] for rank in weather)
        enough_months(replace(record, values=record.values[:, weather], sites=sites))
    return ranks


def _no_rain(empty: Floats) -> Wetness:
    return Wetness(empty, empty, empty[..., 0, :])


GENERATOR = replace(
    monthly_generator(
        "in-phase",
        "rain, temperature, PET and flows together, with gauges of only three to five years",
        fit_in_phase,
        Option("laws", ("own", "classic"), "each series' own smoothed law, or normal √rain, log flow and °C"),
        Option("persistence", (True, False), "keep the variance of annual rain, and the flow's carry-over"),
        Option("long_record", (True, False), "correct a long gauge's years with the rain's longer record"),
        Option("shares", ("linked", "classic"), "a month's share also follows the year's flow and its rain"),
        Option("year_boundary", tuple(YEAR_BOUNDARIES), "the year of which shares are taken across its end"),
        Option("season", ("auto", "means", "cosine"), "how a short gauge's seasons are taken out"),
        Option("regressors", ("best", "classic", "fiering"), "the terms of a short gauge's equation"),
        Option("short_means", ("regression", "ratio", "own"), "how its means are moved to the long record"),
    ),
    variables=("flow", "rain", "pet", "temperature", "temperature_min", "temperature_max"),
    short_sites=short_sites,
)

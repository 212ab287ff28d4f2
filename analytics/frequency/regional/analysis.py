"""The index-flood method with L-moments (Dalrymple 1960; Hosking and Wallis 1997)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.frequency.choices import RETURN_PERIODS, annual_periods, check_choice, check_interval
from oued.analytics.frequency.intervals import bounds
from oued.analytics.frequency.laws import LAWS
from oued.analytics.frequency.matching import match
from oued.analytics.frequency.regional.curves import CANDIDATES, SKEWNESS_RANGE, growth_factors, standardised
from oued.analytics.frequency.regional.index_flood import IndexLaw
from oued.analytics.frequency.regional.measures import Discordancy, Measures, discordancy, measures
from oued.analytics.frequency.regional.simulation import Simulator
from oued.analytics.frequency.regional.sites import Sites
from oued.analytics.frequency.regional.uncertainty import draw
from oued.analytics.result import Result
from oued.analytics.seeds import stream

SAMPLES = ("annual_maxima", "annual_totals", "dry_years")

_FEW_SITES = 7
_NAMES_IN_A_NOTE = 10


@dataclass(frozen=True, eq=False)
class Bounded:
    """Estimates and their intervals. The last axis is the return periods."""

    value: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def around(cls, value: Floats, drawn: Floats, level: float) -> "Bounded":
        """Internal. `drawn` has the draws on a further, last axis."""
        lower, upper = bounds(drawn, level)
        if not np.isfinite([value, lower, upper]).all():
            raise ValueError("the records are too short or too uneven to bound these values")
        return cls(value, np.minimum(lower, value), np.maximum(upper, value))


@dataclass(frozen=True, eq=False)
class Ungauged(Result):
    """Catchments without a gauge: `index_value` = `coefficient` × Π attribute^`exponents`.

    `design_values` is catchments × return periods, and `notes` has those of each catchment.
    `left_out_errors` has, for each gauged site, the index that the others give over its own, less 1.
    """

    index_value: Bounded
    design_values: Bounded
    coefficient: float
    exponents: Floats
    left_out_errors: Floats
    notes: tuple[tuple[str, ...], ...]
    return_periods: Floats
    level: float


@dataclass(frozen=True, eq=False)
class RegionalAnalysis(Result):
    """A site's design value is its mean, the index flood, times the region's growth factor.

    `measures` takes the sites as independent, as is usual. `dependent_measures` allows for their correlation,
    which hides heterogeneity and makes Z too severe.
    `growth` bounds the region's average curve; `site_growth` bounds that of any one member, which also
    departs from the average. `design_values` is sites × return periods, and adds the error of each mean.
    `at_site` is what each site's own L-moments give under the same law.
    """

    sites: Sites
    discordancy: Discordancy
    measures: Measures
    dependent_measures: Measures
    law: str
    parameters: dict[str, float]
    return_periods: Floats
    level: float
    growth: Bounded
    site_growth: Bounded
    design_values: Bounded
    at_site: Floats
    notes: tuple[str, ...]
    _site_growth_draws: Floats = field(repr=False)

    def ungauged(self, attributes: ArrayLike, at: ArrayLike, *, seed: int = 1) -> Ungauged:
        """Design values of catchments without a gauge, whose index flood is a power law of their attributes.

        The intervals join the regression's error to that of `site_growth`.

        attributes: the sites' areas, or sites × attributes, in any unit. NaN where one is unknown.
        at: the same for the new catchments, in the same units.
        seed: what the simulations are drawn from.

        >>> areas_km2 = np.array([40, 90, 150, 260, 400, 700])
        >>> peaks_m3_s = areas_km2**0.8 * np.random.default_rng(1).gumbel(1, 0.3, (35, 6))
        >>> region = analyse_region(Sites.from_records(peaks_m3_s), draws=200)
        >>> region.ungauged(areas_km2, at=[200]).exponents.round(1)
        array([0.8])
        """
        law = IndexLaw.fit(self.sites, attributes)
        wanted = law.checked(at)
        index, drawn = law.draw(wanted, self._site_growth_draws.shape[-1], stream(seed, "index flood"))
        return Ungauged(
            Bounded.around(index, drawn, self.level),
            Bounded.around(
                index[:, None] * self.growth.value, drawn[:, None] * self._site_growth_draws, self.level
            ),
            float(np.exp(law.coefficients[0])),
            law.coefficients[1:],
            law.left_out_errors,
            law.cautions(wanted),
            self.return_periods,
            self.level,
        )


def analyse_region(
    sites: Sites,
    *,
    law: str = "auto",
    sample: str = "annual_maxima",
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
    draws: int = 1000,
    seed: int = 1,
) -> RegionalAnalysis:
    """Test a region, choose its law, and give its growth curve and its sites' design values.

    sites: the region's `Sites`. Design values are in the unit of their means.
    law: glo, gev, lognormal3, pearson3 or gpd. `auto` takes the GEV for maxima if Z accepts it, else the
        smallest |Z|. Its intervals span all the laws that Z accepts.
    sample: `annual_maxima`, `annual_totals` for wet years, or `dry_years` for the lower tail of totals.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.
    draws: the number of simulations behind each interval.
    seed: what the simulations are drawn from.

    >>> areas_km2 = np.array([40, 90, 150, 260, 400, 700])
    >>> peaks_m3_s = areas_km2**0.8 * np.random.default_rng(1).gumbel(1, 0.3, (35, 6))
    >>> region = analyse_region(Sites.from_records(peaks_m3_s), draws=200)
    >>> elsewhere = region.ungauged(areas_km2, at=[200])
    >>> elsewhere.exponents.round(1)
    array([0.8])
    """
    if not isinstance(sites, Sites):
        raise ValueError("give the region as `Sites`, such as Sites.from_records(table)")
    check_choice("law", law, ("auto", *CANDIDATES))
    check_choice("sample", sample, SAMPLES)
    check_interval(level, draws)
    periods = annual_periods(return_periods)
    probabilities = 1 / periods if sample == "dry_years" else 1 - 1 / periods
    l_cv, skewness, _ = sites.regional_ratios
    if not SKEWNESS_RANGE[0] < skewness < SKEWNESS_RANGE[1]:
        raise ValueError(
            f"the regional L-skewness is {skewness:.2f}, beyond any useful law: look for gross errors, "
            "and leave out sites that are dry in most years"
        )

    is_maxima = sample == "annual_maxima"
    usual = dependent = measures(sites, Simulator(sites, 0, is_maxima), draws, stream(seed, "measures"))
    simulator = Simulator(sites, sites.correlation or 0, is_maxima)
    if sites.correlation:
        dependent = measures(sites, simulator, draws, stream(seed, "dependent measures"))
    # Among laws that all fit, the smallest |Z| is luck, and would often give maxima a tail that is too light.
    preferred = "gev" if is_maxima and "gev" in dependent.accepted_laws else usual.closest_law
    chosen = preferred if law == "auto" else law
    laws = sorted({chosen, *dependent.accepted_laws}) if law == "auto" else [law]

    parts = []
    for name, share in zip(
        laws, np.array_split(np.arange(max(draws, 20 * len(laws))), len(laws)), strict=True
    ):
        drawn = draw(sites, simulator, name, len(share), stream(seed, "intervals", name))
        ratios = np.concatenate([drawn.region[:, None], drawn.new_site[:, None], drawn.sites], axis=1).T
        factors = growth_factors(name, probabilities, np.exp(np.minimum(ratios[0], 0)), ratios[1])
        factors[:, 2:] *= drawn.means.T
        parts.append(factors)
    spread = np.concatenate(parts, axis=-1).swapaxes(0, 1)

    growth = np.maximum(1 + l_cv * standardised(chosen, probabilities, skewness), 0)
    own = 1 + sites.l_cv[:, None] * standardised(chosen, probabilities, sites.l_skewness[:, None])
    fitted = match(LAWS[chosen], "lmoments", (np.ones(()), l_cv, skewness))
    outliers = discordancy(sites)
    return RegionalAnalysis(
        sites=sites,
        discordancy=outliers,
        measures=usual,
        dependent_measures=dependent,
        law=chosen,
        parameters={name: float(value) for name, value in LAWS[chosen].named(fitted).items()},
        return_periods=periods,
        level=level,
        growth=Bounded.around(growth, spread[0], level),
        site_growth=Bounded.around(growth, spread[1], level),
        design_values=Bounded.around(sites.mean[:, None] * growth, spread[2:], level),
        at_site=sites.mean[:, None] * np.maximum(own, 0),
        notes=_notes(sites, outliers, usual, dependent, chosen, periods),
        _site_growth_draws=spread[1].copy(),
    )


def _notes(
    sites: Sites, outliers: Discordancy, usual: Measures, dependent: Measures, law: str, periods: Floats
) -> tuple[str, ...]:
    discordant = [sites.names[site] for site in np.flatnonzero(outliers.is_discordant).tolist()]
    listed = ", ".join(discordant[:_NAMES_IN_A_NOTE]) + ", ..." * (len(discordant) > _NAMES_IN_A_NOTE)
    h1, hidden = usual.heterogeneity[0], dependent.heterogeneity[0]
    applies = {
        f"the region is {usual.verdict} (H1 = {h1:.1f}): the intervals allow for it, "
        "but smaller regions may give better estimates": h1 >= 1,
        f"dependence between the sites hides heterogeneity: with it, H1 is {hidden:.1f}": h1 < 1
        and hidden >= 2,
        f"{len(discordant)} discordant site(s), whose records should be checked: {listed}": bool(discordant),
        f"{law} does not fit the region's L-kurtosis (Z = {dependent.z[law]:.1f}): "
        "the long return periods are less sure than their intervals say": law not in dependent.accepted_laws,
        "the sites are taken as independent: the intervals are too narrow if they share their storms": (
            sites.correlation is None
        ),
        f"only {len(sites)} sites: the tests have little power": len(sites) < _FEW_SITES,
        f"{sites.years.sum():.0f} site-years are few for {periods.max():g} years: five times as many as the "
        "return period is usual": sites.years.sum() < 5 * periods.max(),
    }
    return tuple(text for text, is_so in applies.items() if is_so)

"""The monthly default, for reservoirs that carry water over from year to year.

It is `persistent` with four things more: the variance and the persistence that a short sample hides, a slow
level that makes long droughts, dry years as dry as the record's, and the doubt about its own parameters.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.interface import Generator, Option, Streams, normals
from oued.analytics.generators.monthly.correlations import after_laws, lagged, pearson, power, unit_diagonal
from oued.analytics.generators.monthly.doubt import Doubt
from oued.analytics.generators.monthly.dry_years import DryYears
from oued.analytics.generators.monthly.laws import Laws
from oued.analytics.generators.monthly.memory import FADING, Memory, memory_of
from oued.analytics.generators.monthly.model import Translated, enough_months
from oued.analytics.generators.monthly.persistent import Moments, linked_years, remarks
from oued.analytics.generators.monthly.process import Process
from oued.analytics.generators.monthly.sequence import Observed
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

# A run keeps its parameters for a design life. A longer one draws them again, and so keeps the record's mean.
_YEARS_PER_DRAW = 100
# Past this many years the allowances for a short record fade quickly: a long one is reproduced as it is.
_LONG_RECORD = 45
_LARGEST_LOSS = 0.35
_TRUST_IN_POSTERIOR = 0.3
UNCERTAINTY = Option(
    "uncertainty", (True, False), "give each run its own plausible means and spread of years"
)


@saved_as("carryover")
@dataclass(frozen=True, eq=False)
class Carryover:
    """`best` is the model at its likeliest parameters, before its years are scaled."""

    best: Translated
    doubt: Doubt
    dry_years: DryYears

    @property
    def summary(self) -> str:
        return self.best.summary

    @property
    def parameters(self) -> dict[str, Floats]:
        return self.best.parameters

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        lengths = [block.years for block in blocks]
        doubts = normals(streams, -(-sum(lengths) // _YEARS_PER_DRAW), self.doubt.noise_size)
        for block, normal in zip(blocks, self.best.process.draw(lengths, streams), strict=True):
            draws = (block.first_year - 1 + np.arange(block.years)) // _YEARS_PER_DRAW
            for draw in np.unique(draws):
                self.doubt.add(
                    normal[:, slice(*np.searchsorted(draws, [draw, draw + 1]))], doubts[:, draw, None]
                )
            months = self.best.laws.from_normal(normal).reshape(len(streams), block.years, 12, -1)
            self.dry_years.scale(months)
            yield months.reshape(len(streams), 12 * block.years, -1)


def fit_carryover(record: Record, uncertainty: bool, by_ranks: bool = False) -> Carryover:
    """`by_ranks` links the months as their ranks are, which suits low flows, and not as their values are."""
    months = enough_months(record)
    totals, years = months.sum(axis=1), np.isfinite(months).sum(axis=(0, 1)) / 12
    memory, allowance = memory_of(totals), np.minimum(_LONG_RECORD / years, 1) ** 3
    moments = Moments.of(months)
    moments = _unbiased(_ranked(moments, months) if by_ranks else moments, months, memory, years, allowance)
    year, across = moments.normal(tolerance=0.003)
    index = moments.index(year)
    # The slow level is a share of how wet each site's year is, and reaches the months as that does.
    slow = np.sqrt(memory.slow_share) * year @ index @ power(index.T @ year @ index, -0.5)
    process = _with_slow_level(*linked_years(moments, year, across, slow @ slow.T, FADING), slow)
    variables = [site.variable for site in record.sites]
    doubt = Doubt.of(year, index, variables, uncertainty * allowance / years, _variation(moments))
    followed = np.where([name in ("flow", "rain") for name in variables], totals, np.nan)

    summary = (
        "Each year is drawn whole, given the year before and a slow level that holds "
        f"{100 * memory.slow_share:.0f} % of the years' variance."
    )
    if uncertainty:
        summary += " Each run has its own plausible means and spread of years."
    ones = np.ones(months.shape[1:])
    tables = {"slow_share": memory.slow_share * ones, "annual_lag_one": moments.annual_lag_one * ones}
    best = Translated(process, moments.laws, summary + remarks(record), tables)
    return Carryover(best, doubt, DryYears.of(moments.laws, year, doubt, followed))


def _variation(moments: Moments) -> Floats:
    """Each site's sd of annual totals over their mean size."""
    sd, mean = (each.reshape(12, -1) for each in (moments.laws.sd, np.abs(moments.laws.mean)))
    spread = np.sqrt(np.diag(moments.annual)) * np.linalg.norm(sd, axis=0)
    return np.divide(spread, mean.sum(axis=0), out=np.zeros_like(spread), where=mean.any(axis=0))


def _ranked(moments: Moments, months: Floats) -> Moments:
    scores, terms = Observed(months.reshape(len(months), -1), moments.laws).scores(), moments.laws.terms
    within, across = (
        after_laws(pearson(scores, other)[0], terms, terms) for other in (scores, lagged(scores))
    )
    np.fill_diagonal(within, 1)
    return replace(moments, within=within, across=across)


def _unbiased(moments: Moments, months: Floats, memory: Memory, years: Floats, allowance: Floats) -> Moments:
    """Those of a model whose typical sample has the record's variance and persistence.

    A sample is measured from its own mean, so it loses that mean's variance, from the variance and from the
    covariance with the year before alike. The terms in 1 / years are for the median of skewed estimates.
    """
    loss = np.minimum(memory.inflation / years, _LARGEST_LOSS)
    extra = allowance * ((1 - 1 / years) / (1 - loss) - 1 + 1.5 / years)
    # Persistence weighs most on storage, so its allowance fades the least.
    lag_one = moments.annual_lag_one
    lag_one = lag_one + np.cbrt(allowance) * (loss * (1 - lag_one) + 3 * lag_one / years)
    lag_one += allowance * _TRUST_IN_POSTERIOR * (memory.lag_one - lag_one)

    # Each month takes of the extra variance as it takes of its year's.
    with_totals = moments.within @ moments.weights
    with_totals /= np.sqrt(np.maximum(np.diag(moments.weights.T @ with_totals), 1e-12))
    shares = (np.clip(with_totals, -1, 1) * np.sqrt(extra) * np.tile(np.eye(len(years)), (12, 1))).sum(axis=1)
    widening = np.sqrt(1 + shares**2)
    added = np.outer(shares, shares) * np.tile(unit_diagonal(moments.annual), (12, 12))
    weights = moments.weights * widening[:, None]
    scale = np.maximum(np.linalg.norm(weights, axis=0), 1e-12)
    growth = np.sqrt(1 + extra) / scale
    return replace(
        moments,
        laws=Laws.matching(moments.laws.quantiles, months.reshape(len(months), -1).T, widening),
        within=(moments.within + added) / np.outer(widening, widening),
        across=(moments.across + added) / np.outer(widening, widening),
        weights=weights / scale,
        annual=moments.annual * np.outer(growth, growth),
        annual_lag_one=np.clip(lag_one, -0.9, 0.9),
    )


def _with_slow_level(outputs: Floats, transition: Floats, slow: Floats) -> Process:
    """Add `slow` × an AR(1) of unit variance. Its state follows the other's, and so does its noise."""
    size, sites = len(transition), slow.shape[1]
    level = np.kron([FADING, np.sqrt(1 - FADING**2)], np.eye(sites))
    own = np.r_[size : size + sites, outputs.shape[1] + sites : outputs.shape[1] + 2 * sites]
    others = np.setdiff1d(np.arange(own[-1] + 1), own)
    joint = np.zeros((len(outputs) + size + sites, own[-1] + 1))
    joint[:-sites, others] = np.vstack([outputs, transition])
    joint[: len(outputs), own], joint[-sites:, own] = slow @ level, level
    return Process.standardised(joint[: len(outputs)], joint[len(outputs) :])


GENERATOR = Generator(
    "carryover",
    "the monthly default: persistent, with long droughts, dry years and the doubt about its parameters",
    fit_carryover,
    options=(UNCERTAINTY,),
    is_candidate=True,
    for_storage=True,
)

"""What the disaggregation models share: the annual model above them, and months that add up to it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.interface import Option, Streams, UnsuitableError
from oued.analytics.generators.monthly.correlations import lagged, pearson, repaired
from oued.analytics.generators.monthly.laws import Laws
from oued.analytics.generators.monthly.model import enough_months, strangers
from oued.analytics.generators.monthly.process import Process
from oued.analytics.generators.monthly.sequence import Drawn, Observed, Year, build
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

ANNUAL_ORDER = Option(
    "annual_order", ("auto", 0, 1), "of the annual autoregression; auto takes the least AIC"
)
FEWEST_WHOLE_YEARS = 10
_PILOT_YEARS = 4000
_BIAS_WORTH_SAYING = 0.05
# The laws are not linear, so a year is not quite a weighted sum of its months' normal variables.
_NEARLY_ONE = 0.995

# Draws the 12 months, given the model's annual values and its last month of the year before.
Splitter = Callable[[Year, "Months", Drawn, Drawn], list[Drawn]]
Annual = Callable[[Year, Drawn], Drawn]


@dataclass(frozen=True, eq=False)
class Months:
    """The normal correlations of a year's site-months: together, with the year, and across its start.

    `weights` (site-months × sites) is the slope of each value on its normal variable. The year's variable
    is taken as the sum so weighted: estimated apart, its correlations would not fit with the others.
    """

    within: Floats
    with_year: Floats
    with_last: Floats
    weights: Floats

    @classmethod
    def of(cls, months: Observed) -> "Months":
        within = repaired(months.within())
        weights = (months.laws.sd * months.laws.terms[0])[:, None] * np.tile(
            np.eye(len(within) // 12), (12, 1)
        )
        sd = np.sqrt(np.maximum(np.diag(weights.T @ within @ weights), 0))
        weights = weights / np.where(sd > 0, sd, 1)
        first, *_, last = months.by_month()
        return cls(within, _NEARLY_ONE * within @ weights, first.against(last.year_before()), weights)


@saved_as("disaggregated")
@dataclass(frozen=True, eq=False)
class Disaggregated:
    """`process` and `laws` go through the months at each site, then the years. A staged model has the
    months of all sites together in between, and a single year.

    Scaling months to their year shifts their means. `tilt`, a log factor on each value, makes up for that.
    """

    process: Process
    laws: Laws
    tilt: Floats
    is_total: tuple[bool, ...]
    is_staged: bool
    summary: str

    @property
    def parameters(self) -> dict[str, Floats]:
        size = 12 * len(self.is_total)
        tables = {"mean": self.laws.mean, "sd": self.laws.sd, "mean_correction": np.exp(self.tilt)}
        return {name: values[:size].reshape(12, -1) for name, values in tables.items()}

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        draws = self.process.draw([block.years for block in blocks], streams)
        return (self.finish(normal, block)[0] for block, normal in zip(blocks, draws, strict=True))

    def finish(self, normal: Floats, block: Calendar) -> tuple[Floats, Floats]:
        """The months, and the annual values that they add up to: runs × years × sites (one, if staged)."""
        runs, years, _ = normal.shape
        values = self.adjusted(self.laws.from_normal(normal), block)
        size = 12 * len(self.is_total)
        annual = values[..., size + 12 * self.is_staged :]
        return values[..., :size].reshape(runs, 12 * years, -1), annual

    def adjusted(self, values: Floats, block: Calendar) -> Floats:
        """runs × years × outputs, once each stage adds up to the one above."""
        size, shape = 12 * len(self.is_total), (*values.shape[:2], 12, -1)
        values = values * np.where(values < 0, np.exp(-self.tilt), np.exp(self.tilt))
        typical, weights = np.abs(self.laws.mean), month_weights(block, self.is_total)
        months, usual = values[..., :size].reshape(shape), typical[:size].reshape(12, -1)
        if self.is_staged:
            basin, annual = values[..., size:-1, None], values[..., None, -1:]
            basin[:] = _shared(annual, basin, weights[..., :1], typical[size:-1, None], axis=-2)
            months = _shared(basin, months, np.ones(1), usual, axis=-1)
        else:
            months = _shared(values[..., None, size:], months, weights, usual, axis=-2)
        values[..., :size] = months.reshape(*shape[:2], size)
        return values


def month_weights(calendar: Calendar, is_total: Sequence[bool]) -> Floats:
    """years × 12 × sites. A year's depth is the sum of its months', and its rate their mean over its days."""
    days = np.diff(calendar.at("day").month_edges).reshape(-1, 12, 1)
    return np.where(is_total, 1.0, days / days.sum(axis=1, keepdims=True))


def observe(record: Record, fewest: int = FEWEST_WHOLE_YEARS) -> tuple[Observed, Observed]:
    """The record's months and years."""
    months = enough_months(record)
    weights = month_weights(record.calendar, [site.is_total for site in record.sites])
    annual = (months * weights).sum(axis=1)
    counts = np.isfinite(annual).sum(axis=0)
    if counts.min() < fewest:
        station_id = record.sites[counts.argmin()].station_id
        raise UnsuitableError(f"{station_id} has {counts.min()} whole years, and {fewest} are needed")
    observed = Observed.of(months)
    means = (observed.laws.mean.reshape(12, -1) * weights.mean(axis=0)).sum(axis=0)
    return observed, centred_on(means, annual)


def centred_on(means: Floats, totals: Floats) -> Observed:
    """Totals have more gaps than their parts, so they are given the mean that the parts add up to."""
    size = np.nanmean(np.abs(totals), axis=0)
    miss = (means - np.nanmean(totals, axis=0)) / np.where(size > 0, size, np.inf)
    return Observed.of(totals + np.abs(totals) * miss)


def annual_autoregression(annual: Observed, order: int | str) -> tuple[Annual, str]:
    """AR(0) or AR(1) at all sites together (Matalas 1967), and its name."""
    if order == "auto":
        scores = annual.scores()
        lag_one, counts = map(np.diag, pearson(scores, lagged(scores)))
        order = int((counts * np.log(1 - 0.999 * lag_one**2) + 2).sum() < 0)
    within, cross = annual.within(), annual.against(annual.year_before())

    def draw(year: Year, before: Drawn) -> Drawn:
        return year.draw(within, before.sites, [(before, cross)] if order else [])

    return draw, f"annual AR({order})"


def fit_disaggregation(record: Record, annual_order: int | str, split: Splitter, name: str) -> Disaggregated:
    months, annual = observe(record)
    draw_annual, annual_name = annual_autoregression(annual, annual_order)
    return assemble(record, months, annual, draw_annual, split, f"{name} under an {annual_name}.")


def assemble(
    record: Record, months: Observed, annual: Observed, draw_annual: Annual, split: Splitter, summary: str
) -> Disaggregated:
    """The first noise of each year is the annual model's."""
    sites, targets = np.arange(len(record.sites)), Months.of(months)

    def plan(year: Year) -> tuple[list[Drawn], list[Drawn]]:
        whole = draw_annual(year, year.remembered(0, sites))
        parts = split(year, targets, whole, year.remembered(len(sites), sites))
        return [*parts, whole], [whole, parts[-1]]

    process, _ = build(plan, 2 * len(sites), 13 * len(sites))
    return unbiased(record, process, [months, annual], summary)


def unbiased(record: Record, process: Process, stages: Sequence[Observed], summary: str) -> Disaggregated:
    """Tilt the months until, in a pilot run, adding up leaves their means where they were."""
    laws = Laws(np.vstack([stage.laws.quantiles for stage in stages]))
    is_total = tuple(site.is_total for site in record.sites)
    tilt = np.zeros(len(laws.quantiles))
    model = Disaggregated(process, laws, tilt, is_total, len(stages) == 3, summary + strangers(record))
    block = Calendar("month", 1, 40, water_year_start=record.calendar.water_year_start)
    # Few sites are cheap, and get a longer run.
    runs = _PILOT_YEARS * max(1, 4 // len(is_total)) // block.years
    pilot = laws.from_normal(next(process.draw([block.years], np.random.default_rng(0).spawn(runs))))
    wanted, size = pilot.mean(axis=(0, 1)), np.abs(pilot).mean(axis=(0, 1))
    for _ in range(7):
        miss = (wanted - model.adjusted(pilot, block).mean(axis=(0, 1))) / np.where(size > 0, size, np.inf)
        model = replace(model, tilt=model.tilt + np.clip(miss, -0.5, 0.5))
    if (worst := np.abs(miss).max()) > _BIAS_WORTH_SAYING:
        note = f" Adding up to the year still shifts a month's mean by as much as {100 * worst:.0f} %."
        return replace(model, summary=model.summary + note)
    return model


def _shared(total: Floats, parts: Floats, weights: Floats, usual: Floats, axis: int) -> Floats:
    """Spread what is missing over the parts in proportion to their size, or if all are zero, as is usual."""
    sizes = np.abs(parts)
    sizes = np.where(sizes.any(axis=axis, keepdims=True), sizes, usual)
    whole = (sizes * weights).sum(axis=axis, keepdims=True)
    shares = sizes / np.where(whole > 0, whole, np.inf)
    # Parts that are all positive are only rescaled, so that no rounding takes one below zero.
    is_positive = (parts >= 0).all(axis=axis, keepdims=True)
    rest = np.where(is_positive, 0, parts - shares * (parts * weights).sum(axis=axis, keepdims=True))
    return rest + shares * total

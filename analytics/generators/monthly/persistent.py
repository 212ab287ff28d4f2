"""Months that keep the persistence from one year to the next.

A year (12 months × sites) is one Gaussian vector, drawn given the last month and the total of the year
before. Its correlations are chosen so that the values, after each month's law, have the record's.
"""

from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.monthly.correlations import (
    after_laws,
    before_laws,
    lagged,
    pearson,
    power,
    unit_diagonal,
)
from oued.analytics.generators.monthly.laws import Laws
from oued.analytics.generators.monthly.model import Translated, enough_months, strangers
from oued.analytics.generators.monthly.process import Process
from oued.analytics.generators.monthly.regression import Regression
from oued.analytics.generators.monthly.uncertainty import monthly_generator
from oued.analytics.generators.record import Record

FEWEST_WHOLE_YEARS = 10
_REPAIR_STEPS = 40
# The record's correlations are held by springs, so that those out of the laws' reach do not wreck the rest.
_SLACK = 0.002


@dataclass(frozen=True, eq=False)
class Moments:
    """What the years must have. `within` and `across` are the correlations of a year's site-months with its
    own and with the year before's, each measured in `counts` years. `weights` has each site's months in its
    total, scaled to a unit vector, and `annual` is the covariance of the totals so scaled.
    """

    laws: Laws
    within: Floats
    within_counts: Floats
    across: Floats
    across_counts: Floats
    weights: Floats
    annual: Floats
    annual_lag_one: Floats

    @classmethod
    def of(cls, months: Floats, widening: float = 1) -> "Moments":
        """Those of years × 12 × sites, with every sd raised by `widening`."""
        years, _, sites = months.shape
        columns = months.reshape(years, -1)
        laws = Laws.smoothed(columns, widening)
        within, within_counts = pearson(columns, columns)
        across, across_counts = pearson(columns, lagged(columns))
        np.fill_diagonal(within, 1)
        weights = laws.sd[:, None] * np.tile(np.eye(sites), (12, 1))
        scale = np.linalg.norm(weights, axis=0)
        scale[scale == 0] = 1
        weights /= scale
        annual = _annual_targets(months.sum(axis=1) / scale * widening, weights, within, across)
        return cls(laws, within, within_counts, across, across_counts, weights, *annual)

    def normal(self, tolerance: float = 0) -> tuple[Floats, Floats]:
        """The normal correlations within a year, repaired to `tolerance`, and a first guess of those with the
        year before.
        """
        terms = self.laws.terms
        normal = before_laws(self.within, terms, terms)
        np.fill_diagonal(normal, 1)
        between_sites = _pooled(normal, self.within_counts, "mimj->ij")
        np.fill_diagonal(between_sites, 1)
        first = _shrunk(normal, self.within_counts, between_sites)
        np.fill_diagonal(first, 1)
        year = _repaired_year(
            first, normal, self.within_counts > 0, self.annual, self.weights, terms, tolerance
        )
        return year, _shrunk(before_laws(self.across, terms, terms), self.across_counts, between_sites)

    def index(self, year: Floats) -> Floats:
        """site-months × sites: the sum of a site's normal variables that best follows its total."""
        linear = self.weights * self.laws.terms[0][:, None]
        return linear / np.sqrt(np.maximum(np.diag(linear.T @ year @ linear), 1e-12))


def fit_persistent(record: Record) -> Translated:
    months = enough_months(record)
    years = len(months)
    # A sample understates sds and lag-one correlations (Kendall 1954), which undersizes reservoirs. Both
    # biases are given back, but only so far that a short record is still reproduced.
    moments = Moments.of(months, 1 + min(0.25 / years, 0.005))
    lag_one = moments.annual_lag_one
    moments = replace(moments, annual_lag_one=lag_one + np.clip((1 + 4 * lag_one) / years, 0, 0.015))
    process = Process.standardised(*linked_years(moments, *moments.normal()))
    summary = "Each year is drawn whole, given the last month and the total of the year before."
    return Translated(process, moments.laws, summary + remarks(record), {})


def remarks(record: Record) -> str:
    """Sentences for the summary, on what the record cannot tell."""
    size, years = 12 * len(record.sites), record.calendar.years
    shrunk = (
        f" With {size} site-months and {years} years, the correlations between different months "
        "are shrunk towards their mean over the sites."
    )
    return shrunk * (size > years) + strangers(record)


def _annual_targets(totals: Floats, weights: Floats, within: Floats, across: Floats) -> tuple[Floats, Floats]:
    """The totals' covariance and lag-one correlation: of whole years, or else as the months imply."""
    implied = weights.T @ within @ weights
    implied_sd = np.sqrt(np.maximum(np.diag(implied), 1e-12))
    sd = implied_sd.copy()
    has_enough = np.isfinite(totals).sum(axis=0) >= FEWEST_WHOLE_YEARS
    sd[has_enough] = np.nanstd(totals[:, has_enough], axis=0, ddof=1)
    between, counts = pearson(totals, totals)
    between = np.where(counts >= FEWEST_WHOLE_YEARS, between, unit_diagonal(implied))
    lag_one, counts = map(np.diag, pearson(totals, lagged(totals)))
    implied_lag_one = np.clip(np.diag(weights.T @ across @ weights) / implied_sd**2, -0.9, 0.9)
    return between * np.outer(sd, sd), np.where(counts >= FEWEST_WHOLE_YEARS, lag_one, implied_lag_one)


def _pooled(matrix: Floats, counts: Floats, subscripts: str) -> Floats:
    """The mean of a site-month matrix over months or over sites, weighted by the years measured."""
    shape = (12, len(matrix) // 12) * 2
    total = np.einsum(subscripts, (matrix * counts).reshape(shape))
    return total / np.maximum(np.einsum(subscripts, counts.reshape(shape)), 1)


def _shrunk(normal: Floats, counts: Floats, between_sites: Floats) -> Floats:
    """Towards a separable matrix, by as much as the years fall short of the matrix's size."""
    trust = np.minimum(counts / len(normal), 1)
    return trust * normal + (1 - trust) * np.kron(_pooled(normal, counts, "mini->mn"), between_sites)


def _repaired_year(
    first: Floats,
    normal: Floats,
    is_known: np.ndarray,
    annual: Floats,
    weights: Floats,
    terms: Floats,
    tolerance: float,
) -> Floats:
    """The true correlation matrix nearest `first` that keeps what matters most, by ascent on the dual.

    That is each site's link from month to month, each month's links between sites, and the covariance
    of the annual totals.
    """
    sites = weights.shape[1]
    month, site = np.divmod(np.arange(len(first)), sites)
    apart = np.abs(month[:, None] - month)
    is_same_site = site[:, None] == site
    is_kept = is_known & np.where(is_same_site, apart == 1, apart == 0)
    is_kept |= np.eye(len(first), dtype=bool)
    dual = ahead = np.zeros_like(first)
    for step in range(_REPAIR_STEPS):
        nearest = power(first + ahead, 1)
        year = unit_diagonal(nearest)
        if step % 5 == 0:
            # What the laws take off the totals' covariance changes slowly, and is the dearest to compute.
            aim = annual - weights.T @ (after_laws(year, terms, terms) - year) @ weights
        miss = is_kept * (normal - nearest) + weights @ (aim - weights.T @ nearest @ weights) @ weights.T
        miss -= _SLACK * ahead
        if step % 5 == 0 and np.abs(miss).max() < tolerance:
            break
        dual, before = ahead + 0.5 * miss, dual
        ahead = dual + min(step / (step + 3), 0.9) * (dual - before)
    return year


def linked_years(
    moments: Moments, year: Floats, first: Floats, slow: Floats | None = None, fading: float = 0
) -> tuple[Floats, Floats]:
    """The outputs and the transition of a `Process` that keeps each site's step across the year's end, and
    the lag-one correlation of its totals.

    It leaves room for another process to be added, of covariance `slow` and lag-one correlation `fading`.
    """
    weights, terms, annual_lag_one = moments.weights, moments.laws.terms, moments.annual_lag_one
    size, sites = weights.shape
    annual_variance = np.diag(weights.T @ after_laws(year, terms, terms) @ weights)
    linear = moments.index(year)
    slow = np.zeros_like(year) if slow is None else slow
    year, carried = year - slow, fading * slow
    state = np.vstack([np.eye(size)[-sites:], linear.T])
    on_year = np.hstack([np.eye(size)[:, :sites], linear])
    cross = (first - carried) @ state.T
    regression = Regression(year, state @ year @ state.T, cross, on_year, np.eye(2 * sites), 0.98)
    step = before_laws(moments.across[:sites, -sites:], terms[:, :sites], terms[:, -sites:])
    step, given = np.diag(step - carried[:sites, -sites:]), np.diag(linear.T @ carried @ linear)
    aim = annual_lag_one
    for _ in range(10):
        slope, shock = regression.solve(np.concatenate([step, aim - given]))
        got = np.diag(weights.T @ after_laws(slope @ state @ year + carried, terms, terms) @ weights)
        miss = annual_lag_one - got / np.maximum(annual_variance, 1e-12)
        if np.abs(miss).max() < 1e-3:
            break
        aim = np.clip(aim + miss, np.maximum(annual_lag_one - 0.2, -0.95), 0.95)
    outputs = np.hstack([slope, shock])
    return outputs, state @ outputs


GENERATOR = monthly_generator(
    "persistent",
    "keeps each month's law, the links between sites, and annual persistence",
    fit_persistent,
    is_candidate=True,
)

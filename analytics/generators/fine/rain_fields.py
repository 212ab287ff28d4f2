"""Daily rain at several sites from two Gaussian fields: one says where it rains, the other how much.

This follows Wilks (1998), but both fields are vector autoregressions driven by the same shocks, so
that rain is heavy in the middle of a wet area or spell, and light at its edge.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar, Integers
from oued.analytics.generators.fine import laws
from oued.analytics.generators.record import Record

_ANGLES = np.linspace(-1, 1, 401) * np.arcsin(0.999)
_FEWEST_PAIRS = 60
_TRIAL_YEARS = 150
_TRIALS = 6
# Daily rain has a tail of about this shape the world over (Papalexiou and Koutsoyiannis 2013).
_USUAL_SHAPE = 0.11
_USUAL_SHAPE_WORTH = 200


@dataclass(frozen=True, eq=False)
class RainFields:
    """Arrays go by month, but for the shapes. Links are correlations among (today, yesterday) × sites."""

    wet_share: Floats
    amounts: Floats
    tail_shapes: Floats
    occurrence_links: Floats
    amount_links: Floats

    def rain(self, calendar: Calendar) -> Floats:
        """days × sites, from a fixed seed. Each month has its wet share and law of amounts exactly."""
        seasons = calendar.season
        shocks = np.random.default_rng(0).standard_normal((len(seasons), self.wet_share.shape[1]))
        where, how_much = (
            _field(links, seasons, shocks) for links in (self.occurrence_links, self.amount_links)
        )
        rain = np.zeros_like(shocks)
        for season, shares in enumerate(self.wet_share):
            days = np.flatnonzero(seasons == season)
            for site, count in enumerate(np.rint(shares * len(days)).astype(int)):
                wet = days[np.argsort(-where[days, site])[:count]]
                scores = special.ndtri((np.arange(count) + 0.5) / max(count, 1))
                rain[wet[np.argsort(how_much[wet, site])], site] = laws.draw(
                    self.amounts[season], scores, site
                )
        return rain


def fit_rain_fields(record: Record) -> RainFields:
    """Occurrence has tetrachoric links. Those of amounts are tuned until the rain has the record's."""
    values, seasons = record.values, record.calendar.season
    wet = np.where(np.isnan(values), np.nan, values > 0)
    wet_share = np.array([np.nanmean(wet[seasons == season], axis=0) for season in range(12)])
    samples = [[rain[rain > 0] for rain in values[seasons == season].T] for season in range(12)]
    shapes = np.array([_tail_shape(list(months)) for months in zip(*samples, strict=True)])
    amounts = [
        [
            laws.with_upper_tail(rain if len(rain) else np.zeros(1), shape)
            for rain, shape in zip(sites, shapes, strict=True)
        ]
        for sites in samples
    ]
    occurrence = np.array(
        [tetrachoric(*month) for month in zip(_links(wet, seasons), np.tile(wet_share, 2), strict=True)]
    )
    fields = RainFields(wet_share, np.array(amounts), shapes, _repaired(occurrence), _repaired(occurrence))
    wanted, trial = _links(values, seasons), replace(record.calendar, first_year=1, years=_TRIAL_YEARS)
    for _ in range(_TRIALS):
        miss = np.nan_to_num(wanted - _links(fields.rain(trial), trial.season))
        fields = replace(fields, amount_links=_repaired(fields.amount_links + 0.8 * miss))
    return fields


def tetrachoric(pearson: Floats, shares: Floats) -> Floats:
    """The correlations of normal variables whose exceedances, of those frequencies, have `pearson`.

    The covariance of two exceedances is the integral of the normal density over ρ (Pearson 1900).
    """
    levels, spread = special.ndtri(np.clip(shares, 1e-6, 1 - 1e-6)), np.sqrt(shares * (1 - shares))
    normal = np.zeros_like(pearson)
    for row, level in enumerate(levels):
        others = levels[:, None]
        density = np.exp(
            (2 * level * others * np.sin(_ANGLES) - level**2 - others**2) / (2 * np.cos(_ANGLES) ** 2)
        )
        covariance = (density.cumsum(axis=1) - density / 2) * (_ANGLES[1] - _ANGLES[0]) / (2 * np.pi)
        covariance -= covariance[:, [len(_ANGLES) // 2]]
        for column in np.flatnonzero(~np.isnan(pearson[row])):
            wanted = pearson[row, column] * spread[row] * spread[column]
            normal[row, column] = np.sin(np.interp(wanted, covariance[column], _ANGLES))
    return normal


def _tail_shape(months: list[Floats]) -> float:
    """The Pareto shape of the months' scaled excesses, by L-moments, drawn towards the usual one."""
    scaled = []
    for rain in months:
        top = np.sort(rain)[-int(np.sqrt(len(rain))) - 1 :]
        if len(top) > 5 and top[-1] > top[0]:
            scaled.extend((top[1:] - top[0]) / (top[1:] - top[0]).mean())
    if not scaled:
        return _USUAL_SHAPE
    excesses, count = np.sort(scaled), len(scaled)
    shape = 2 - excesses.mean() / np.mean(excesses * np.linspace(-1, 1, count))
    return float(np.clip(np.average([shape, _USUAL_SHAPE], weights=[count, _USUAL_SHAPE_WORTH]), 0, 0.3))


def _links(values: Floats, seasons: Integers) -> Floats:
    """Each month's correlations, each over the days that both of its series have. NaN if they are too few."""
    sites = values.shape[1]
    both = np.hstack([values[1:], values[:-1]])
    links = np.empty((12, 2 * sites, 2 * sites))
    for season, month in enumerate(links):
        days = both[seasons[1:] == season]
        known, filled = (~np.isnan(days)).astype(float), np.nan_to_num(days)
        counts = known.T @ known
        counts[counts < _FEWEST_PAIRS] = np.nan
        means = filled.T @ known / counts
        variances = (filled**2).T @ known / counts - means**2
        variances[~(variances > 1e-12 * means**2)] = np.nan
        month[:] = (filled.T @ filled / counts - means * means.T) / np.sqrt(variances * variances.T)
    return links


def _repaired(links: Floats) -> Floats:
    """Near correlation matrices that are positive definite, and the same for today as for yesterday."""
    links, sites = links.copy(), links.shape[1] // 2
    diagonal = np.arange(2 * sites)
    for _ in range(20):
        links[:, sites:, sites:] = links[:, :sites, :sites]
        links[:, diagonal, diagonal] = 1
        values, vectors = np.linalg.eigh(links)
        links = (vectors * np.maximum(values, 1e-4)[:, None]) @ vectors.mT
        links[:, :sites, :sites] = (links[:, :sites, :sites] + links[:, sites:, sites:]) / 2
    links[:, sites:, sites:] = links[:, :sites, :sites]
    links += np.maximum(1e-4 - np.linalg.eigvalsh(links)[:, :1, None], 0) * np.eye(2 * sites)
    spread = np.sqrt(links[:, diagonal, diagonal])
    return links / spread[:, :, None] / spread[:, None]


def _field(links: Floats, seasons: Integers, shocks: Floats) -> Floats:
    """The autoregression runs on uncorrelated coordinates, so that it is stationary across a month's end."""
    from oued.analytics.generators.fine.kernels import autoregression  # numba is slow to import

    sites = shocks.shape[1]
    roots = np.array([laws.square_root(month) for month in links[:, :sites, :sites]])
    inverses = np.linalg.inv(roots)
    slopes = inverses @ links[:, :sites, sites:] @ inverses
    gains = np.array([laws.square_root(np.eye(sites) - slope @ slope.T) for slope in slopes])
    return autoregression(slopes, gains, roots, seasons, shocks)

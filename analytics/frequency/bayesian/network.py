"""What a station's neighbours say of its level, spread and tail.

Each is a field over the network, kriged from the other stations' records. The network's own data set the
field's mean, range and roughness, and so how far neighbours are trusted.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from oued.analytics.arrays import Floats
from oued.analytics.frequency import kriging
from oued.analytics.frequency.bayesian.priors import Habits
from oued.analytics.frequency.bayesian.records import Record
from oued.analytics.frequency.bayesian.student import yielding_variance
from oued.analytics.frequency.bayesian.summaries import LEVEL, SPREAD, Summary, summarise
from oued.analytics.frequency.shared_storms import shared_errors

FEWEST_STATIONS = 3
_TILE, _MARGIN = 300, 80
# The correlation of two stations' errors in level, spread and tail, as powers of that of their maxima.
_POWERS = (1.0, 1.5, 2.0)
# Of the effect of a kilometre of altitude on each.
_ALTITUDE_SDS = (0.5, 0.15, 0.03)
# A record that is further from the others than this many deviations is pooled as if it stood there.
_OUTLYING = 3.0
# One whose spread is this far from the median is not pooled at all.
_STRAY = 5.0
_MOST_TIMES_USUAL = 8
# What neighbours say is rounded, so that a new year far away seldom moves a station's values at all.
_GRAIN = 0.004
_IS_LEVEL = np.arange(3) == LEVEL


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Internal. What `count` other stations add to the usual prior on one's level, spread and tail.

    It is as a measurement of each, with its standard deviation, which is infinite where they add nothing.
    """

    mean: Floats
    sd: Floats
    count: int


@dataclass(frozen=True, eq=False)
class Network:
    """Internal. `steadied` and `variances` are stations × 3, from `Summary`. `maxima` is years × stations.

    `positions` are in km. An unknown elevation is NaN.
    """

    habits: Habits
    steadied: Floats
    variances: Floats
    maxima: Floats
    positions: Floats
    elevation_m: Floats

    def take(self, members: NDArray[np.intp]) -> "Network":
        maxima = self.maxima[:, members]
        return Network(
            self.habits,
            self.steadied[members],
            self.variances[members],
            maxima[np.isfinite(maxima).any(axis=1)],
            self.positions[members],
            self.elevation_m[members],
        )

    def noises(self) -> list[Floats]:
        """The covariance between stations of the sampling errors of level, spread and tail."""
        is_measured = np.isfinite(self.maxima)
        years = is_measured.sum(axis=0)
        ranks = np.argsort(np.argsort(self.maxima, axis=0, kind="stable"), axis=0)
        scores = np.where(is_measured, ndtri(np.minimum((ranks + 0.5) / years, 0.999)), np.nan)
        shared = shared_errors(scores, scipy.spatial.distance.cdist(self.positions, self.positions))
        shares = is_measured / years
        overlaps = shares.T @ shares
        # A record's own variance rises with its values: weighed by it, the field would sink under them all.
        each = self.variances * years[:, None]
        yearly = np.minimum(each, _MOST_TIMES_USUAL * np.median(each, axis=0)).mean(axis=0)
        return [variance * overlaps * shared**power for power, variance in zip(_POWERS, yearly, strict=True)]

    def prior(self, part: int) -> kriging.Prior:
        mean = (None, self.habits.spread_moments[0], 0.0)[part]
        sd = self.habits.within[part] or 0
        return kriging.Prior(sd, (0,), (_ALTITUDE_SDS[part],), mean, self.habits.between[part], freedom=4)


def neighbours_of(
    records: Sequence[Record | None],
    maxima: Floats,
    positions: Floats,
    elevation_m: Floats,
    factors: Floats | float = 1.0,
) -> list[Neighbours | None]:
    """For each station that has a record and a position, if there are enough. `maxima` is years × stations.

    `factors` make the stations' levels comparable, as between daily gauges and sliding windows.
    """
    is_placed = np.isfinite(positions.sum(axis=1))
    usable = {at: record for at, record in enumerate(records) if record is not None and is_placed[at]}
    if len(usable) < FEWEST_STATIONS:
        return [None] * len(records)
    summaries = {
        at: each
        for at, each in zip(usable, summarise([*usable.values()]), strict=True)
        if each and each.is_poolable
    }
    summaries = _without_strays(summaries)
    if len(summaries) < FEWEST_STATIONS:
        return [None] * len(records)
    members = np.array([*summaries])
    shifts = np.log(factors * np.ones(len(records)))[members, None] * _IS_LEVEL
    network = Network(
        usable[members[0]].habits,
        np.array([each.steadied for each in summaries.values()]) + shifts,
        np.array([each.steadied_variances for each in summaries.values()]),
        maxima[:, members],
        positions[members],
        elevation_m[members],
    )
    found = {
        at: replace(others, mean=others.mean - shift)
        for at, others, shift in zip(summaries, _neighbours_in(network), shifts, strict=True)
    }
    return [found.get(at) for at in range(len(records))]


def _without_strays(summaries: dict[int, Summary]) -> dict[int, Summary]:
    """A spread that is like no other's tells of a gross error, which would move the whole network's mean."""
    if not summaries:
        return summaries
    spreads, variances = np.array(
        [(each.steadied, each.steadied_variances) for each in summaries.values()]
    ).T[SPREAD]
    gaps = np.abs(spreads - np.median(spreads))
    reach = _STRAY * np.hypot(1.48 * np.median(gaps), np.sqrt(np.median(variances)))
    return {at: each for (at, each), gap in zip(summaries.items(), gaps, strict=True) if gap < reach}


def _neighbours_in(network: Network) -> list[Neighbours]:
    """A large network is taken in tiles, each with a margin."""
    found: dict[int, Neighbours] = {}
    for core, margin in _tiles(network.positions):
        tile = network.take(np.r_[core, margin])
        count = len(tile.positions)
        means, sds = np.zeros((count, 3)), np.full((count, 3), np.inf)
        is_known = np.isfinite(tile.elevation_m)
        heights = np.zeros((count, 1))
        if is_known.any():
            heights[is_known, 0] = (tile.elevation_m[is_known] - tile.elevation_m[is_known].mean()) / 1000
        for part, noise in enumerate(tile.noises()):
            if part != LEVEL or network.habits.within[LEVEL]:
                values = tile.steadied[:, part]
                field = kriging.fit_field(tile.positions, heights, values, noise, tile.prior(part))
                means[:, part], sds[:, part] = _beyond_the_prior(field, *_from_the_others(field, values))
                lasting = network.habits.lasting[part] * np.median(noise.diagonal())
                sds[:, part] = np.sqrt(sds[:, part] ** 2 + lasting)
        means = tile.steadied * _IS_LEVEL + _GRAIN * np.round((means - tile.steadied * _IS_LEVEL) / _GRAIN)
        sds = np.exp(10 * _GRAIN * np.round(np.log(sds) / 10 / _GRAIN))
        found |= {row: Neighbours(means[at], sds[at], count - 1) for at, row in enumerate(core.tolist())}
    return [found[row] for row in range(len(found))]


def _from_the_others(field: kriging.Field, values: Floats) -> tuple[Floats, Floats]:
    """The mean and deviation of the prior that, times the station's own likelihood, gives its kriged value.

    This allows for the storms that the others shared with it, which leaving the station out would not.
    """
    diagonal, own = field.precision.diagonal(), field.noise.diagonal()
    limits = _OUTLYING * np.sqrt(diagonal)
    excess = (field.dual - np.clip(field.dual, -limits, limits)) / diagonal
    to_errors = field.noise @ field.precision
    explained = np.clip((to_errors * field.noise).sum(axis=1), 1e-9 * own, 0.999 * own)
    errors = field.noise @ field.dual - to_errors @ excess
    gaps, variance = excess + errors * own / explained, own * (own / explained - 1)
    # Stations differ from their neighbours as Student's t does, so that a true local difference survives.
    return values - gaps, np.sqrt(yielding_variance(variance, gaps, own))


def _beyond_the_prior(field: kriging.Field, means: Floats, sds: Floats) -> tuple[Floats, Floats]:
    """Less what the field's own prior gave. Neighbours that are vaguer than it count as one more opinion."""
    prior = field.prior
    if prior.mean is None:
        return means, sds
    precisions = np.maximum(sds**-2 - 1 / (prior.sd**2 + prior.mean_sd**2), 0.25 * sds**-2)
    return prior.mean + (means - prior.mean) / sds**2 / precisions, precisions**-0.5


def _tiles(positions: Floats) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    everyone = np.arange(len(positions))
    for core in kriging.blocks(positions, everyone, _TILE if len(everyone) > _TILE + _MARGIN else np.inf):
        rest = np.setdiff1d(everyone, core)
        distances = scipy.spatial.KDTree(positions[core]).query(positions[rest])[0]
        yield core, rest[np.argsort(distances, kind="stable")[:_MARGIN]]


def by_year(years: Sequence[ArrayLike], values: Sequence[ArrayLike]) -> Floats:
    """Years × stations, NaN where a station has no value."""
    every = np.unique(np.concatenate(years))
    table = np.full((len(every), len(years)), np.nan)
    for column, own, maxima in zip(table.T, years, values, strict=True):
        column[np.searchsorted(every, own)] = maxima
    return table

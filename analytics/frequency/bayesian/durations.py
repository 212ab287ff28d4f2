"""One smooth model for all the durations of a rain gauge.

Level, spread and tail are Gaussian processes over the logarithm of the duration. Each duration's record
observes them with errors that the durations share, since one storm often gives several of a year's maxima.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from oued.analytics.arrays import Floats
from oued.analytics.frequency.bayesian.curves import log_value_and_slopes, reduced_variate
from oued.analytics.frequency.bayesian.network import Neighbours
from oued.analytics.frequency.bayesian.records import Record
from oued.analytics.frequency.bayesian.student import yielding_variance
from oued.analytics.frequency.bayesian.summaries import LEVEL, SPREAD, TAIL, Summary

# Distances are in units of ln duration. Errors of level, spread and tail decorrelate over these.
_ERROR_RANGES = np.array([4.0, 2.6, 2.0])
_NEIGHBOURS_RANGE = 6.0
# The variance of a mean over the durations, as a share of the best known one's.
_JOINT_NOISE = 0.7
# Each part bends by so much, over so long a distance.
_BEND_SDS = np.array([0.5, 0.25, 0.08])
_BEND_RANGES = np.array([3.5, 2.0, 2.5])
_IN_ORDER_AT = reduced_variate(1 / np.array([2, 20, 1000]))


class Joint(NamedTuple):
    """`mean` is durations × 3, and `covariances` durations × 3 × 3."""

    mean: Floats
    covariances: Floats


def joined(
    durations: Floats,
    records: Sequence[Record],
    summaries: Sequence[Summary],
    neighbours: Sequence[Neighbours | None],
) -> tuple[Joint, Joint]:
    """The posterior without the neighbours, and with them. The durations ascend.

    The tail is counted from each record's `tail`, which may be the user's.
    """
    x, count = np.log(durations), len(durations)
    apart = np.abs(x - x[:, None])
    own = [own_likelihood(record, summary) for record, summary in zip(records, summaries, strict=True)]
    seen = np.array([mean for mean, _ in own])
    mean, covariance = _prior(x, apart, records, seen, _yielding(records, summaries))
    years = np.array([len(record.values) for record in records])
    overlaps = np.sqrt(np.minimum.outer(years, years) / np.maximum.outer(years, years))
    # Each duration's errors are taken apart from the tail down, and like parts are correlated.
    roots = np.linalg.cholesky(np.array([doubt[::-1, ::-1] for _, doubt in own]))[:, ::-1, ::-1]
    shared = overlaps * np.exp(-apart / _ERROR_RANGES[:, None, None])
    noise = np.einsum("aik,kab,bjk->aibj", roots, shared, roots).reshape(3 * count, 3 * count)
    state = _observed((mean, covariance), np.eye(3 * count), seen.ravel(), noise)
    for row, record in enumerate(records):
        if record.knowledge.quantile is not None:
            state = _with_quantile(state, row, record)
    alone = state
    values = np.ravel([others.mean if others else np.zeros(3) for others in neighbours])
    sds = np.ravel([others.sd if others else np.full(3, np.inf) for others in neighbours])
    if (kept := np.isfinite(sds)).any():
        alike = np.kron(np.exp(-apart / _NEIGHBOURS_RANGE), np.eye(3))[np.ix_(kept, kept)]
        noise = alike * np.outer(sds[kept], sds[kept])
        state = _observed(state, np.eye(3 * count)[kept], values[kept], noise)
    return _by_duration(alone), _by_duration(_in_order(state, x, records))


def own_likelihood(record: Record, summary: Summary) -> tuple[Floats, Floats]:
    """The summary, with its tail counted from the one that the record is fitted with."""
    usual, tail = record.usual_tail, record.tail
    change = np.eye(3)
    change[TAIL, SPREAD] = usual.slope - tail.slope
    shift = np.array([0, 0, usual.offset - tail.offset])
    return change @ summary.mean + shift, change @ summary.covariance @ change.T


State = tuple[Floats, Floats]


def _yielding(records: Sequence[Record], summaries: Sequence[Summary]) -> Floats:
    """The deviations of the priors on spread and tail, once widened for a gauge that is far from them."""
    habits = records[0].habits
    spread, spread_sd = habits.spread_moments
    weights = 1 / np.array([each.steadied_variances[SPREAD:] for each in summaries])
    seen = np.average([each.steadied[SPREAD:] for each in summaries], axis=0, weights=weights)
    usual = np.array([spread_sd, habits.shape_sd]) ** 2
    return np.sqrt(yielding_variance(usual, seen - [spread, 0], _JOINT_NOISE / weights.max(axis=0)))


def _prior(x: Floats, apart: Floats, records: Sequence[Record], seen: Floats, sds: Floats) -> State:
    (spread, usual_sd), (spread_sd, tail_sd) = records[0].habits.spread_moments, sds
    centred = x - x.mean()
    tail_sds = np.array([record.tail.sd if record.knowledge.shape else tail_sd for record in records])
    mean = np.column_stack([seen[:, LEVEL].mean() + 0.3 * centred, np.full_like(x, spread), np.zeros_like(x)])
    scaled = np.sqrt(5) * apart / _BEND_RANGES[:, None, None]
    bends = (1 + scaled + scaled**2 / 3) * np.exp(-scaled)
    spread_share, tail_share = (_BEND_SDS[SPREAD:] / [usual_sd, records[0].usual_tail.sd]) ** 2
    parts = [
        100 + 0.25 * np.outer(centred, centred) + _BEND_SDS[LEVEL] ** 2 * bends[LEVEL],
        spread_sd**2 * (1 + spread_share * (bends[SPREAD] - 1)),
        np.outer(tail_sds, tail_sds) * (1 + tail_share * (bends[TAIL] - 1)),
    ]
    return mean.ravel(), np.einsum("iab,ij->aibj", np.array(parts), np.eye(3)).reshape(mean.size, -1)


def _observed(state: State, design: Floats, values: Floats, noise: Floats) -> State:
    mean, covariance = state
    across = design @ covariance
    gain = np.linalg.solve(across @ design.T + noise, across).T
    after = covariance - gain @ across
    return mean + gain @ (values - design @ mean), (after + after.T) / 2


def _with_quantile(state: State, row: int, record: Record) -> State:
    assert record.knowledge.quantile is not None
    period, value, sd = record.knowledge.quantile
    y, found = float(reduced_variate(1 / period / (1 - record.zero_share))), state
    for _ in range(4):
        point, design = found[0].reshape(-1, 3)[row], np.zeros((1, state[0].size))
        log_value, slopes = log_value_and_slopes(y, point, np.array(record.tail.offset), record.tail.slope)
        design[0, 3 * row : 3 * row + 3] = slopes
        wanted = np.array([np.log(value) - log_value + slopes @ point])
        found = _observed(state, design, wanted, np.array([[np.log1p((sd / value) ** 2)]]))
    return found


def _in_order(state: State, x: Floats, records: Sequence[Record]) -> State:
    """Given that depth rises with duration and intensity falls: each limit cuts the normal in its turn."""
    mean, covariance = state
    offsets, slope = np.array([record.tail.offset for record in records]), records[0].tail.slope
    for y in _IN_ORDER_AT.tolist():
        start = mean
        logs, slopes = log_value_and_slopes(y, mean.reshape(-1, 3), offsets, slope)
        designs = np.diff((np.eye(len(x))[:, :, None] * slopes).reshape(len(x), -1), axis=0)
        for design, rise, room in zip(designs, np.diff(logs), np.diff(x), strict=True):
            across, rise = covariance @ design, rise + design @ (mean - start)
            sd, side = np.sqrt(max(float(design @ across), 1e-12)), 1 if rise < room / 2 else -1
            if (clear := (rise if side > 0 else room - rise) / sd) < 4:
                hazard = np.exp(-(clear**2) / 2 - log_ndtr(clear)) / np.sqrt(2 * np.pi)
                mean = mean + side * hazard / sd * across
                covariance = covariance - min(hazard * (hazard + clear), 0.99) / sd**2 * np.outer(
                    across, across
                )
    return mean, covariance


def _by_duration(state: State) -> Joint:
    mean, rows = state[0].reshape(-1, 3), np.arange(state[0].size // 3)
    return Joint(mean, state[1].reshape(len(rows), 3, len(rows), 3)[rows, :, rows])

"""What the record, the prior, the other durations and the neighbours each gave, and where they disagree."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.bayesian.curves import log_value_and_slopes, reduced_variate
from oued.analytics.frequency.bayesian.durations import own_likelihood
from oued.analytics.frequency.bayesian.network import Neighbours
from oued.analytics.frequency.bayesian.records import Record
from oued.analytics.frequency.bayesian.summaries import SPREAD, TAIL, Summary
from oued.analytics.result import Result

_Y100 = float(reduced_variate(0.01))


@dataclass(frozen=True)
class Contributions(Result):
    """The shares of the precision of the 100-year value, which add up to one, in the order they are added.

    The `record` includes its historical floods, and the `prior` the user's own. `neighbour_count` stations
    were pooled. `record_shape` is the ξ that the record alone points to, and `prior_shape` the one that the
    prior and the neighbours expect, each with its standard deviation. `disagreement` is how far the record's
    100-year value lies above what they expect, or its shape if that is further, in standard deviations.
    """

    record: float
    prior: float
    durations: float
    neighbours: float
    neighbour_count: int
    record_shape: float
    record_shape_sd: float
    prior_shape: float | None
    prior_shape_sd: float | None
    disagreement: float


class Together(NamedTuple):
    """A duration's covariance in the joint model, before and after the most neighbours that any one has."""

    alone: Floats
    whole: Floats
    neighbour_count: int


def contributions(
    record: Record,
    summary: Summary,
    others: Neighbours | None,
    centre: Floats,
    together: Together | None,
) -> Contributions:
    """In the normal approximation, about the estimate's level, spread and shape."""
    (offset, slope, tail_sd), knowledge = record.tail, record.knowledge
    point = centre - np.array([0, 0, offset + slope * centre[SPREAD]])
    _, slopes = log_value_and_slopes(_Y100, point, np.array(offset), slope)
    own, doubt = own_likelihood(record, summary)
    spread, spread_sd = record.habits.spread_moments
    mean, usual = np.array([0, spread, 0]), np.array([0, spread_sd**-2, tail_sd**-2])
    if knowledge.flat:
        usual *= [0, 0, knowledge.shape is not None]
    pooled = usual
    if others is not None:
        pooled = usual + others.sd**-2
        mean = (usual * mean + others.mean / others.sd**2) / np.maximum(pooled, 1e-300)
    precision = np.linalg.inv(doubt)
    disagreement = max(
        (_disagreement(own - mean, doubt, pooled, each) for each in (slopes, np.eye(3)[TAIL])), key=abs
    )
    if knowledge.quantile is not None:
        period, value, sd = knowledge.quantile
        log_value, lean = log_value_and_slopes(
            float(reduced_variate(1 / period)), point, np.array(offset), slope
        )
        gap = (log_value + lean @ (own - point) - np.log(value)) / np.sqrt(
            lean @ doubt @ lean + (sd / value) ** 2
        )
        disagreement = max(disagreement, gap, key=abs)
        precision += np.outer(lean, lean) * (value / sd) ** 2
    with_prior, whole = np.linalg.inv(precision + np.array([np.diag(usual), np.diag(pooled)]))
    stages = np.array([doubt, with_prior, *(together[:2] if together else (with_prior, whole))])
    gained = np.maximum.accumulate(1 / (stages @ slopes @ slopes))
    count = others.count if others else together.neighbour_count if together else 0
    if not count:
        gained[2] = gained[3]
    shares = np.diff(gained, prepend=0) / gained[-1]
    to_shape, has_prior = np.array([0, slope, 1]), bool(pooled[TAIL])
    return Contributions(
        **dict(zip(("record", "prior", "durations", "neighbours"), shares.tolist(), strict=True)),
        neighbour_count=count,
        record_shape=float(offset + to_shape @ own),
        record_shape_sd=float(np.sqrt(to_shape @ doubt @ to_shape)),
        prior_shape=float(offset + slope * centre[SPREAD] + mean[TAIL]) if has_prior else None,
        prior_shape_sd=float(pooled[TAIL] ** -0.5) if has_prior else None,
        disagreement=float(disagreement),
    )


def _disagreement(gaps: Floats, doubt: Floats, precisions: Floats, slopes: Floats) -> float:
    """Over those of level, spread and tail of which anything is expected."""
    weights = slopes * (precisions > 0)
    variance = weights @ doubt @ weights + weights**2 @ (1 / np.maximum(precisions, 1e-300))
    return float(weights @ gaps / np.sqrt(variance)) if variance else 0.0

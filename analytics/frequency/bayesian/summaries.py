"""What a record alone says of its level, spread and tail, as a normal likelihood that others can pool."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.bayesian.density import Prior
from oued.analytics.frequency.bayesian.records import Record
from oued.analytics.frequency.bayesian.sampling import Draws, sample

LEVEL, SPREAD, TAIL = range(3)
_DRAWS = 512
_VAGUE_SPREAD_SD = 3.0
_WILD_SPREAD = 4.6


@dataclass(frozen=True, eq=False)
class Summary:
    """Internal. `mean` and `covariance` owe nothing to the prior. The tail is counted from the usual one.

    `steadied` and `steadied_variances` are the same but that level and spread assume a tail that is likely.
    `slopes` are the covariates' effects on the logarithms, with their standard deviations.
    """

    mean: Floats
    covariance: Floats
    steadied: Floats
    steadied_variances: Floats
    slopes: Floats
    slope_sds: Floats

    @property
    def is_poolable(self) -> bool:
        """Not if its 10-year value is a hundred times its median, or hardly above it: it would mislead."""
        return bool(abs(self.steadied[SPREAD]) < _WILD_SPREAD)


def summarise(records: Sequence[Record]) -> list[Summary | None]:
    """None where no GEV can give the record. The seed is fixed: these are integrals, and not simulations."""
    found = _summaries(records, _VAGUE_SPREAD_SD)
    if all(found):
        return found
    # On a very dry river, so vague a prior lets the median sink towards zero without end.
    firmer = iter(
        _summaries([record for record, each in zip(records, found, strict=True) if each is None], 1.0)
    )
    return [each or next(firmer) for each in found]


def _summaries(records: Sequence[Record], spread_sd: float) -> list[Summary | None]:
    priors = [Prior(record.habits.spread, spread_sd, spread_sd, *record.usual_tail) for record in records]
    return list(map(_summary, records, sample(records, priors, _DRAWS, seed=1)))


def _summary(record: Record, drawn: Draws) -> Summary | None:
    """The posterior under the usual tail, with that prior divided out."""
    if not drawn.effective_count > 30:
        return None
    offset, slope, sd = record.usual_tail
    points = np.hstack([drawn.points, drawn.slopes])
    points[:, TAIL] -= offset + slope * points[:, SPREAD]
    mean = drawn.weights @ points
    covariance = (points - mean).T * drawn.weights @ (points - mean)
    slopes, slope_sds = mean[3:], np.sqrt(covariance.diagonal()[3:])
    mean, covariance = mean[:3], covariance[:3, :3]
    doubt = covariance[TAIL, TAIL]
    variance = _tail_variance(len(record.values), offset + slope * mean[SPREAD])
    if record.bounds.size:
        variance = 1 / max(1 / variance, 1 / doubt - 1 / sd**2)
    tail, lean = mean[TAIL] * (1 + variance / sd**2), covariance[TAIL] / doubt
    return Summary(
        mean + lean * (tail - mean[TAIL]),
        covariance + np.outer(lean, lean) * (variance - doubt),
        np.r_[mean[:TAIL], tail],
        np.r_[covariance.diagonal()[:TAIL], variance],
        slopes,
        slope_sds,
    )


def _tail_variance(years: int, shape: float) -> float:
    """Its mean over simulated records. A short record's own curvature is too erratic to weigh it by."""
    return (0.85 + 1.6 * max(shape - 0.1, 0) + 9 / years) / years

"""Whether an ensemble is kinder to a reservoir than the record was, which would undersize it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.planning.conditions import Conditions
from oued.analytics.planning.performance import reservoir_yield
from oued.analytics.planning.reservoir import Reservoir

_RARE, _MUCH = 0.1, 1.1


@dataclass(frozen=True, eq=False)
class YieldBias:
    """Each array has one value for each reservoir. A yield is the one that never fails, in hm³ a year.

    The ensemble is cut into `stretches` as long as the record, since a longer run holds a worse drought.
    `ensemble_yield` is their median, and `share_as_harsh` the share that yield no more than the record.
    """

    stretches: int
    record_yield: Floats
    ensemble_yield: Floats
    share_as_harsh: Floats

    @property
    def is_much_kinder(self) -> NDArray[np.bool_]:
        """The record's drought is rare in the ensemble, and the yield is over a tenth higher for it."""
        return (self.share_as_harsh <= _RARE) & (self.ensemble_yield > _MUCH * self.record_yield)


def compare_with_record(
    reservoirs: Sequence[Reservoir], record: Conditions, ensemble: Conditions
) -> YieldBias:
    alike = ensemble.stretches(len(record.months) // 12)
    recorded = np.array([reservoir_yield(reservoir, record)[0] for reservoir in reservoirs])
    drawn = np.array([reservoir_yield(reservoir, alike) for reservoir in reservoirs])
    as_harsh = (drawn <= recorded[:, None]).mean(axis=1)
    return YieldBias(drawn.shape[1], recorded, np.median(drawn, axis=1), as_harsh)

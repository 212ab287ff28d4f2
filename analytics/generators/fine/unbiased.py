"""Cut a model's negative values, measure what that and its transforms do to the mean, and put it right."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.interface import Model, Option, Streams, UnsuitableError
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

KEEP_MEAN = Option("keep_mean", (True, False), "scale each month so that its mean is the record's")
# The years of each run, and the runs, of the trial that measures the bias.
_TRIAL = {"month": (1000, 20), "day": (100, 20), "hour": (8, 40)}
_LARGEST_RATIO = 5


@saved_as("unbiased")
@dataclass(frozen=True, eq=False)
class Unbiased:
    """max(model, floor) × factor + shift. `factor`, `shift` and `bias` are 12 months × sites."""

    model: Model
    floor: Floats
    factor: Floats
    shift: Floats
    bias: Floats
    remark: str = ""

    @property
    def summary(self) -> str:
        return f"{self.model.summary} {self.remark}"

    @property
    def parameters(self) -> dict[str, Floats]:
        return self.model.parameters | {"uncorrected_bias": self.bias, "mean_factor": self.factor}

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        for block, values in zip(blocks, self.model.simulate(blocks, streams), strict=True):
            seasons = block.season
            yield np.maximum(values, self.floor) * self.factor[seasons] + self.shift[seasons]


def unbiased(model: Model, record: Record, keep_mean: bool) -> Unbiased:
    """Series that may be negative are shifted, and the others scaled, which leaves their zeros alone."""
    is_signed = np.array([site.allow_negative for site in record.sites])
    zeros = np.zeros((12, len(record.sites)))
    cut = Unbiased(model, np.where(is_signed, -np.inf, 0.0), zeros + 1, zeros, zeros)
    years, runs = _TRIAL[record.step]
    trial = replace(record.calendar, first_year=1, years=years)
    total = sum(next(cut.simulate([trial], [np.random.default_rng(run)]))[0] for run in range(runs))
    simulated = _monthly_means(np.asarray(total) / runs, trial)
    observed = _monthly_means(record.values, record.calendar)
    size = np.abs(observed).mean(axis=0)
    errors = (simulated - observed).mean(axis=0) / np.where(size > 0, size, 1)
    if not (errors[~is_signed] < _LARGEST_RATIO - 1).all():
        raise UnsuitableError(
            f"its mean would be over {_LARGEST_RATIO} times the record's: try another transform or variant"
        )
    remark = f"Left alone, its mean is off by {100 * errors[np.abs(errors).argmax()]:+.1f} %"
    if not keep_mean:
        return replace(cut, bias=simulated - observed, remark=f"{remark}, which is not corrected.")
    return replace(
        cut,
        factor=np.divide(observed, simulated, out=zeros + 1, where=~is_signed & (simulated > 0)),
        shift=np.where(is_signed, observed - simulated, 0),
        bias=simulated - observed,
        remark=f"{remark}: each month is brought back to the record's mean.",
    )


def _monthly_means(values: Floats, calendar: Calendar) -> Floats:
    seasons = calendar.season
    return np.array([np.nanmean(values[seasons == season], axis=0) for season in range(12)])

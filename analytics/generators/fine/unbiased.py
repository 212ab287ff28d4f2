"""Cut a model's negative values, measure what that and its transforms do to the mean, and put it right."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.interface import Model, Option, Streams, UnsuitableError
from oued.analytics.generators.limits import value_limits
from oued.analytics.generators.periods import period_maxima
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

KEEP_MEAN = Option("keep_mean", (True, False), "scale each month so that its mean is the record's")
# The years of each run, and the runs, of the trial that measures the bias.
_TRIAL = {"month": (1000, 20), "day": (100, 20), "hour": (8, 40)}
_LARGEST_RATIO = 5
_CORRECTIONS = 4
_NOTABLE_ERROR = 0.25
_NOTABLE_CUTS_A_YEAR, _MOST_CUTS_A_YEAR = 0.005, 0.2
_TAMED = "Beyond the record's largest value, the transform is undone along a straight line."
_REMEDY = "try another transform or variant"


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


@dataclass(frozen=True, eq=False)
class _Outcome:
    """Of a trial, by site: the means of the 12 months, the standard error of their mean, the mean of each
    year's largest step, and how many steps a year are cut at the upper limit.
    """

    means: Floats
    standard_error: Floats
    maximum: Floats
    cuts: Floats

    @classmethod
    def of(cls, runs: Iterable[Floats], calendar: Calendar, limits: Floats) -> "_Outcome":
        total, means, maxima, cuts = np.zeros(()), [], [], []
        for run in runs:
            held = run.clip(*limits)
            total = total + held
            means.append(held.mean(axis=0))
            maxima.append(_mean_maximum(held, calendar))
            cuts.append((run > limits[1]).sum(axis=0) / calendar.years)
        standard_error = np.std(means, axis=0, ddof=1) / np.sqrt(len(means))
        by_month = _monthly_means(total / len(means), calendar)
        return cls(by_month, standard_error, np.mean(maxima, axis=0), np.mean(cuts, axis=0))


def unbiased(model: Model, record: Record, keep_mean: bool, tamed: Model | None = None) -> Unbiased:
    """Series that may be negative are shifted, and the others scaled, which leaves their zeros alone.

    The trial is held within the limits that the ensemble will be, so that the summary is true of that.
    A model that often meets them gives way to its `tamed` form, if it has one.
    """
    is_signed = np.array([site.allow_negative for site in record.sites])
    zeros, limits = np.zeros((12, len(record.sites))), value_limits(record)
    cut = Unbiased(model, np.where(is_signed, -np.inf, 0.0), zeros + 1, zeros, zeros)
    years, runs = _TRIAL[record.step]
    trial = replace(record.calendar, first_year=1, years=years)
    drawn = [next(cut.simulate([trial], [np.random.default_rng(run)]))[0] for run in range(runs)]
    observed, outcome = _monthly_means(record.values, record.calendar), _Outcome.of(drawn, trial, limits)
    if tamed and outcome.cuts.max() >= _NOTABLE_CUTS_A_YEAR:
        other = unbiased(tamed, record, keep_mean)
        return replace(other, remark=f"{_TAMED} {other.remark}")
    size = np.where(observed.any(axis=0), np.abs(observed).mean(axis=0), 1)
    bias = outcome.means - observed
    errors = bias.mean(axis=0) / size
    if not (errors[~is_signed] < _LARGEST_RATIO - 1).all():
        raise UnsuitableError(f"its mean would be over {_LARGEST_RATIO} times the record's: {_REMEDY}")

    factor, shift, seasons = zeros + 1, zeros, trial.season
    for _ in range(_CORRECTIONS if keep_mean else 0):
        is_scaled = ~is_signed & (outcome.means > 0)
        factor = factor * np.divide(observed, outcome.means, out=zeros + 1, where=is_scaled)
        shift = shift + np.where(is_signed, observed - outcome.means, 0)
        outcome = _Outcome.of((run * factor[seasons] + shift[seasons] for run in drawn), trial, limits)
        if np.allclose(outcome.means, observed, rtol=0, atol=1e-3 * size):
            break
    if outcome.cuts.max() > _MOST_CUTS_A_YEAR:
        raise UnsuitableError(f"it would often give values far beyond any that were recorded: {_REMEDY}")

    remark = f"Left alone, its mean is off by {100 * errors[np.abs(errors).argmax()]:+.1f} %"
    left = (np.abs((outcome.means - observed).mean(axis=0)) + 3 * outcome.standard_error) / size
    restored = f": scaling each month brings it within {np.ceil(100 * left.max()):.0f} % of the record's."
    remark += restored if keep_mean else ", which is not corrected."
    return replace(cut, factor=factor, shift=shift, bias=bias, remark=remark + _cautions(outcome, record))


def _cautions(outcome: _Outcome, record: Record) -> str:
    recorded = _mean_maximum(record.values, record.calendar)
    is_amount = np.array([not site.allow_negative for site in record.sites]) & (recorded > 0)
    ratios = np.divide(outcome.maximum, recorded, out=np.ones_like(recorded), where=is_amount)
    worst, text = ratios[np.abs(ratios - 1).argmax()], ""
    if abs(worst - 1) > _NOTABLE_ERROR:
        text += f" Beware: its annual maxima are {worst:.1f} times the record's."
    if (cuts := outcome.cuts.max()) >= _NOTABLE_CUTS_A_YEAR:
        text += f" Once in {1 / cuts:.0f} years, a value is cut at the limit of what is possible."
    return text


def _mean_maximum(values: Floats, calendar: Calendar) -> Floats:
    """By site, over the years that are nearly whole. NaN if there is none."""
    maxima = period_maxima(values.T[None], calendar.month_edges[::12])[0]
    counts = np.isfinite(maxima).sum(axis=1)
    return np.nansum(maxima, axis=1) / np.where(counts > 0, counts, np.nan)


def _monthly_means(values: Floats, calendar: Calendar) -> Floats:
    seasons = calendar.season
    return np.array([np.nanmean(values[seasons == season], axis=0) for season in range(12)])

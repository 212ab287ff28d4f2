"""The record and a model's runs in one form, so that the same code measures both."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar, Step
from oued.analytics.generators.fitted import Fitted
from oued.analytics.generators.periods import period_means
from oued.analytics.generators.record import Record

# The scoreboard has its own seed, so that the choice of a model does not hang on the user's.
_SEED = 0
_INTERMITTENT_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Series:
    """`values` is runs × sites × steps. `is_total` is sites × 1."""

    values: Floats
    calendar: Calendar
    is_total: Floats

    @classmethod
    def of(cls, record: Record) -> "Series":
        is_total = np.array([[float(site.is_total)] for site in record.sites])
        return cls(np.ascontiguousarray(record.values.T)[None], record.calendar, is_total)

    def at(self, step: Step) -> "Series":
        """A day or month with up to a tenth missing is scaled up, or scattered gaps would leave no year."""
        if step == self.calendar.step:
            return self
        edges = self.calendar.month_edges if step == "month" else np.arange(0, len(self.calendar) + 1, 24)
        values = period_means(self.values, edges) * np.diff(edges) ** self.is_total
        return Series(values, self.calendar.at(step), self.is_total)

    def years(self) -> Floats:
        """runs × sites × years: the total or the plain mean of twelve months."""
        months = self.at("month").values
        return months.reshape(*months.shape[:2], -1, 12).mean(axis=-1) * 12**self.is_total

    def wet_above(self) -> Floats:
        """sites × 1. Half the least amount recorded where there are zeros, and elsewhere the median."""
        limits = []
        for values in self.values[0]:
            known = values[~np.isnan(values)]
            if (known > 0).any() and known.min() == 0 and np.mean(known == 0) >= _INTERMITTENT_SHARE:
                limits.append(known[known > 0].min() / 2)
            else:
                limits.append(np.median(known) if len(known) else np.nan)
        return np.array(limits)[:, None]


def runs_of(fitted: Fitted, years: int, runs: int) -> Iterator[Series]:
    """Whole runs, a few at a time."""
    is_total = np.array([[float(site.is_total)] for site in fitted.sites])
    for _, chunks in groupby(fitted.chunks(years, runs, seed=_SEED), lambda chunk: chunk.first_run):
        values = np.concatenate([chunk.values for chunk in chunks], axis=1)
        if not np.isfinite(values).all():
            raise ArithmeticError("it gives values that are not finite")
        yield Series(np.ascontiguousarray(values.mT), fitted.calendar(years), is_total)


def runs_like(fitted: Fitted, record: Record, runs: int) -> Iterator[Series]:
    """Runs of the record's length, with its gaps on the same dates."""
    ours, theirs = fitted.calendar(record.calendar.years).month_edges, record.calendar.month_edges
    month = np.repeat(np.arange(len(ours) - 1), np.diff(ours))
    # Leap years need not line up: a 29 February that the record lacks is taken as its step before.
    same_date = np.minimum(theirs[month] + np.arange(ours[-1]) - ours[month], theirs[month + 1] - 1)
    is_missing = np.isnan(record.values[same_date].T)
    for series in runs_of(fitted, record.calendar.years, runs):
        np.copyto(series.values, np.nan, where=is_missing)
        yield series

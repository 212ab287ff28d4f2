"""Ragged samples, sorted and grouped by size, and the link between return period and probability."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincinv, gammaincinv

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import check_choice
from oued.analytics.frequency.positions import plotting_positions

TAILS = ("upper", "lower")
READINGS = ("recurrence", "annual", "unadjusted")
SMALLEST_SAMPLE = 5


@dataclass(frozen=True)
class Block:
    """Internal. Samples of one size. `values` has a sorted row for each, without the zeros set apart."""

    rows: NDArray[np.intp]
    values: Floats
    zeros: NDArray[np.intp]
    events_per_year: Floats
    seuils: Floats | None
    floors: Floats
    tail: str
    reading: str
    totals: bool

    @property
    def size(self) -> int:
        return self.values.shape[1]

    @property
    def zero_share(self) -> Floats:
        return self.zeros / (self.zeros + self.size)

    def take(self, index: NDArray[np.bool_] | slice) -> "Block":
        return replace(
            self,
            rows=self.rows[index],
            values=self.values[index],
            zeros=self.zeros[index],
            events_per_year=self.events_per_year[index],
            seuils=None if self.seuils is None else self.seuils[index],
            floors=self.floors[index],
        )

    def event_probability(self, periods: Floats) -> Floats:
        """The chance that one event goes beyond the T-year value: samples × periods."""
        rate = self.events_per_year[:, None]
        if self.reading == "unadjusted":
            return np.ones_like(rate) / periods
        if self.reading == "recurrence":
            return 1 / (rate * periods)
        with np.errstate(divide="ignore"):
            poisson = -np.log1p(-np.minimum(1 / periods, 1)) / rate
        return np.where(self._is_annual[:, None], 1 / periods, poisson)

    def unreadable(self, periods: Floats) -> dict[int, str]:
        """The reason for each row whose events are too rare to give the shortest of these return periods."""
        is_rare = self.event_probability(periods).max(axis=1) >= 1
        cause = f"a return period of {periods.min():g} years is too short"
        remedy = "ask for longer ones" + ("" if self.seuils is None else ", or lower the seuil")
        return {
            int(row): f"{cause} for {rate:.3g} values a year: {remedy}"
            for row, rate in zip(self.rows[is_rare], self.events_per_year[is_rare], strict=True)
        }

    def return_period(self, event_probability: Floats) -> Floats:
        """The inverse of `event_probability`."""
        yearly = event_probability * (1 if self.reading == "unadjusted" else self.events_per_year[:, None])
        if self.reading == "annual":
            yearly = np.where(self._is_annual[:, None], yearly, -np.expm1(-yearly))
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / yearly

    def observed(self, formula: str) -> dict[str, Floats]:
        """A row for each value, ascending within each sample, zeros included. `row` is the sample's."""
        parts = []
        for zeros in np.unique(self.zeros).tolist():
            alike, size = self.take(self.zeros == zeros), self.size + zeros
            # Ranked from the studied end, so that California's record is once in n, not never.
            rank = np.arange(size, 0, -1) if self.tail == "upper" else np.arange(1, size + 1)
            beyond = plotting_positions(size, formula=formula)[rank - 1]
            columns = {
                "row": alike.rows[:, None],
                "rank": rank,
                "value": np.pad(alike.values, ((0, 0), (zeros, 0))),
                "probability": 1 - beyond if self.tail == "upper" else beyond,
                "return_period_years": alike.return_period(beyond),
            }
            parts.append([column.ravel() for column in np.broadcast_arrays(*columns.values())])
        return dict(zip(columns, map(np.concatenate, zip(*parts, strict=True)), strict=True))

    def probability(self, periods: Floats, uniforms: Floats | None = None) -> Floats:
        """Non-exceedance under the law of the non-zero values: samples × periods × draws.

        With `uniforms`, each draw has its own share of zeros or rate of exceedances, from the Jeffreys law
        of that count. A result of 0 or less falls among the zeros, or under the seuil.
        """
        beyond = self.event_probability(periods)[:, :, None]
        zero_share = self.zero_share[:, None, None]
        if uniforms is not None and self.seuils is not None and self.reading != "unadjusted":
            beyond = beyond * self.size / gammaincinv(self.size + 0.5, uniforms)
        if uniforms is not None and self.zeros.any():
            counts, which = np.unique(self.zeros, return_inverse=True)
            drawn = betaincinv(counts[:, None] + 0.5, self.size + 0.5, uniforms)[which, None]
            zero_share = np.where(zero_share > 0, drawn, 0)
        return ((1 - beyond if self.tail == "upper" else beyond) - zero_share) / (1 - zero_share)

    @property
    def _is_annual(self) -> NDArray[np.bool_]:
        return (self.events_per_year == 1) & (self.seuils is None)


class Samples:
    """Samples for `analyse` and `fit_many` that are not plain annual maxima: minima, totals, or peaks.

    values: one sequence per sample, or a matrix with a row per sample. NaN is a missing value.
    events_per_year: λ, for all samples or for each: 1 for annual values, r for the r largest of each year,
        count / years of record over a seuil.
    seuils: the threshold of all samples or of each, when they are the values (not the excesses) over one.
    tail: "upper" for maxima and wet years, "lower" for minima and dry years.
    reading: how T years becomes a probability F. "recurrence": F = 1 − 1/(λT), the value passed once in T
        years on average. "annual": exp(−λ(1 − F)) = 1 − 1/T, comparable with annual maxima. "unadjusted": F =
        1 − 1/T whatever λ, which understates design values and serves only to reproduce old studies.
    non_negative: in a sample with no negative value, zeros are an atom beside the law of the other values,
        and no result is negative. Turn it off for temperatures and levels.
    totals: the values are yearly totals or means, not extremes. One law then serves wet and dry years.
    drop_repeats: keep each value once. It changes the law, and serves only to reproduce old studies.

    >>> minima = Samples([[3.1, 2.4, 4.0, 1.8, 2.9, 3.5, 2.2, 2.7, 3.8, 2.0]], tail="lower")
    >>> fit_many(minima, "lognormal").design_values([5]).round(1)
    array([[2.2]])
    """

    def __init__(
        self,
        values: Iterable[ArrayLike],
        *,
        events_per_year: ArrayLike = 1.0,
        seuils: ArrayLike | None = None,
        tail: str = "upper",
        reading: str = "recurrence",
        non_negative: bool = True,
        totals: bool = False,
        drop_repeats: bool = False,
    ) -> None:
        check_choice("tail", tail, TAILS)
        check_choice("reading", reading, READINGS)
        if seuils is not None and tail == "lower":
            raise ValueError("a seuil bounds the upper tail: negate the values and the seuil to study minima")
        if seuils is not None and totals:
            raise ValueError("totals are one value a year and have no seuil: leave out one of the two")
        table = np.sort(_padded(values), axis=1)
        self.tail, self.reading = tail, reading
        self.kind = "totals" if totals else tail if seuils is None else "seuil"
        self.events_per_year = _per_sample("events_per_year", events_per_year, len(table))
        self._seuils = None if seuils is None else _per_sample("seuils", seuils, len(table))
        if drop_repeats:
            before = np.maximum(np.count_nonzero(~np.isnan(table), axis=1), 1)
            table[:, 1:][table[:, 1:] == table[:, :-1]] = np.nan
            table.sort(axis=1)
            kept = np.count_nonzero(~np.isnan(table), axis=1) / before
            self.events_per_year = np.where(self.events_per_year == 1, 1, self.events_per_year * kept)
        self.sizes = np.count_nonzero(~np.isnan(table), axis=1)
        self._floors = np.where(non_negative & (table[:, 0] >= 0), 0, -np.inf)
        self.zeros = np.zeros_like(self.sizes)
        if non_negative and seuils is None:
            mixed = np.flatnonzero(table[:, 0] == 0)
            self.zeros[mixed] = np.count_nonzero(table[mixed] == 0, axis=1)
            table[mixed] = np.sort(np.where(table[mixed] == 0, np.nan, table[mixed]), axis=1)
        self._table = table
        self.refusals = self._refusals()

    def __len__(self) -> int:
        return len(self._table)

    def blocks(self) -> Iterator[Block]:
        """Internal. The samples that are not refused, by size."""
        sizes = self.sizes - self.zeros
        sizes[list(self.refusals)] = 0
        for size in np.unique(sizes[sizes > 0]):
            rows = np.flatnonzero(sizes == size)
            yield Block(
                rows,
                self._table[rows, :size],
                self.zeros[rows],
                self.events_per_year[rows],
                None if self._seuils is None else self._seuils[rows],
                self._floors[rows],
                self.tail,
                self.reading,
                self.kind == "totals",
            )

    def _refusals(self) -> dict[int, str]:
        sizes = self.sizes - self.zeros
        least, most = self._table[:, 0], self._table[np.arange(len(self)), np.maximum(sizes - 1, 0)]
        with np.errstate(invalid="ignore"):
            is_constant = most - least <= 1e-10 * np.abs(most)
        too_few = f"a law needs {SMALLEST_SAMPLE} or more"
        faults = [
            (np.isinf(least) | np.isinf(most), "a value is infinite: correct it, or make it missing (NaN)"),
            (self.sizes < SMALLEST_SAMPLE, "too few values ({size}): " + too_few),
            (sizes < SMALLEST_SAMPLE, "too few values above zero ({size}): " + too_few),
            (is_constant, "the values to fit all equal {least:g}: a law needs some spread"),
            (
                ~(np.isfinite(self.events_per_year) & (self.events_per_year > 0)),
                "the number of events a year must be above zero",
            ),
        ]
        if self._seuils is not None:
            is_over = np.isfinite(self._seuils) & (least >= self._seuils)
            faults.append((~is_over, "{least:g} is not over the seuil: give the values, not the excesses"))
        return {
            int(row): reason.format(size=sizes[row], least=least[row])
            for is_faulty, reason in reversed(faults)
            for row in np.flatnonzero(is_faulty)
        }


def _padded(samples: Iterable[ArrayLike]) -> Floats:
    if isinstance(samples, np.ndarray) and samples.ndim == 2 and samples.size:
        return floats(samples)
    if isinstance(samples, Mapping) or not isinstance(samples, Iterable):
        raise ValueError("give a list of samples, each a sequence of numbers")
    if hasattr(samples, "columns"):
        raise ValueError("a data frame is ambiguous: pass [frame[name] for name in frame.columns]")
    rows = [floats(sample) for sample in samples]
    table = np.full((len(rows), max([1, *(row.size for row in rows)])), np.nan)
    for target, row in zip(table, rows, strict=True):
        if row.ndim != 1:
            raise ValueError("each sample is a sequence of numbers: pass a lone sample as [values]")
        target[: row.size] = row
    return table


def _per_sample(name: str, given: ArrayLike, count: int) -> Floats:
    values = floats(given).copy()
    if values.shape not in ((), (count,)):
        raise ValueError(f"{name} has {values.size} entries for {count} samples: give one, or one for each")
    return np.broadcast_to(values, (count,))

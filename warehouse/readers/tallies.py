"""Running counts of a plain table's rows: enough to tell that more rows change no verdict on the record.

The readers judge a record whole: its step, whether dry steps are listed, whether it is a running total.
Each test here is a sufficient condition for one of those verdicts, and names the module that gives it.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from oued.warehouse.readers.missing import SUSPECT_NINES
from oued.warehouse.readers.plain_rows import PlainRows
from oued.warehouse.readers.plain_table import is_a_record
from oued.warehouse.readers.spacing import RUN_OF_A_LONGER_STEP

MINUTE_US = 60_000_000
DAY_US = 1440 * MINUTE_US
_PRIMES_OF_A_DAY = (2, 3, 5)


@dataclass(frozen=True)
class Tally:
    rows: int = 0
    first_us: int = 0
    last_us: int = 0
    values: int = 0
    largest: float | None = None
    codes: list[float] = field(default_factory=list)
    wet: int = 0
    dry: int = 0
    rises: int = 0
    falls: int = 0
    last_wet: float | None = None
    # Of a record at a fixed step.
    steady_spacings: int = 0
    unsteady_run: int = 0
    longest_unsteady_run: int = 0
    # Of tips.
    whole_values: int = 0
    minutes_by_phase: list[int] = field(default_factory=lambda: [0] * 30)

    def with_values(self, rows: PlainRows, is_code: NDArray[np.bool_]) -> "Tally":
        """To be called last, since it moves `last_us`."""
        is_given = ~np.isnan(rows.values)
        measured = rows.values[is_given & ~is_code]
        wet = rows.values[rows.values > 0]
        changes = np.diff(wet if self.last_wet is None else np.append(self.last_wet, wet))
        largest = [self.largest, float(measured.max()) if len(measured) else None]
        return replace(
            self,
            rows=self.rows + len(rows.values),
            first_us=self.first_us if self.rows else int(rows.stamps_us[0]),
            last_us=int(rows.stamps_us[-1]),
            values=self.values + _count(is_given),
            largest=max((value for value in largest if value is not None), default=None),
            codes=sorted({*self.codes, *rows.values[is_code].tolist()}),
            wet=self.wet + len(wet),
            dry=self.dry + _count(measured == 0),
            rises=self.rises + _count(changes > 0),
            falls=self.falls + _count(changes < 0),
            last_wet=float(wet[-1]) if len(wet) else self.last_wet,
        )

    def with_steps(self, rows: PlainRows, step_us: int) -> "Tally | None":
        """None unless the stamps go forward on the clock's own grid."""
        spacings = np.diff(self._from_last(rows))
        if (spacings <= 0).any() or (rows.stamps_us % step_us).any():
            return None
        steady = np.flatnonzero(spacings == step_us)
        runs = np.diff(np.concatenate([[-1 - self.unsteady_run], steady, [len(spacings)]])) - 1
        return replace(
            self,
            steady_spacings=self.steady_spacings + len(steady),
            unsteady_run=int(runs[-1]),
            longest_unsteady_run=max(self.longest_unsteady_run, int(runs.max())),
        )

    def with_tips(self, rows: PlainRows) -> "Tally | None":
        """None if the stamps go back."""
        stamps_us = self._from_last(rows)
        if (np.diff(stamps_us) < 0).any():
            return None
        minutes = (stamps_us + MINUTE_US // 2) // MINUTE_US
        new = minutes[np.diff(minutes, prepend=minutes[0] - (self.rows == 0)) > 0]
        return replace(
            self,
            whole_values=self.whole_values + _count(np.abs(rows.values - rows.values.round()) < 1e-9),
            minutes_by_phase=(np.bincount(new % 30, minlength=30) + self.minutes_by_phase).tolist(),
        )

    def is_plain_record(self, is_rain: bool) -> bool:
        """Not a list of peaks (maxima_table) or a running total (rain_habits), with no suspect code."""
        may_be_a_total = is_rain and self.wet > 0.5 * self.values and self.rises >= 10 * max(1, self.falls)
        return (
            is_a_record(self.rows, self.last_us - self.first_us)
            and self.largest not in SUSPECT_NINES
            and not may_be_a_total
        )

    def keeps_step(self, step_us: int) -> bool:
        """This is the commonest spacing, no other makes a step, and most steps have a row (spacing)."""
        return (
            self.steady_spacings > 0.6 * self.rows
            and self.longest_unsteady_run < RUN_OF_A_LONGER_STEP
            and self.rows * step_us >= 0.5 * (self.last_us - self.first_us)
        )

    def lists_dry_steps(self) -> bool:
        """As spacing and rain_habits see it."""
        return self.dry > 2 and self.dry > 0.021 * self.values

    def is_to_the_minute(self) -> bool:
        """Any coarser grid lies on that of 2, 3 or 5 minutes (spacing)."""
        counts = np.array(self.minutes_by_phase)
        return all(counts.reshape(-1, prime).sum(0).max() < 0.98 * counts.sum() for prime in _PRIMES_OF_A_DAY)

    def _from_last(self, rows: PlainRows) -> NDArray[np.int64]:
        return np.append(self.last_us, rows.stamps_us) if self.rows else rows.stamps_us


def _count(is_so: NDArray[np.bool_]) -> int:
    return int(np.count_nonzero(is_so))

"""The rain of several steps booked on the last, because the gauge was not read. It inflates short maxima."""

from collections.abc import Iterator

import numpy as np

from oued.quality.rules.arrays import runs, sums_between
from oued.quality.rules.records import Flag, Neighbourhood, Record
from oued.quality.rules.rule import RecordRule
from oued.warehouse.steps import DAY_MIN

LONGEST_DAYS = 10
LEAST_MM = 15
# A value that follows a gap is suspect on its own when it is among this share of the largest wet values.
HEAVIEST_SHARE = 0.01


def _check(record: Record) -> Iterator[Flag]:
    if record.step_min > DAY_MIN:
        return
    found = {flag.starts_at: flag for flag in _after_gaps(record)}
    if record.around and record.step_min == DAY_MIN:
        found |= {flag.starts_at: flag for flag in _against_neighbours(record, record.around)}
    yield from found.values()


def _after_gaps(record: Record) -> Iterator[Flag]:
    if np.count_nonzero(record.values > 0) < 1 / HEAVIEST_SHARE:
        return
    resumes, gaps = record.periods[1:, 0], record.periods[1:, 0] - record.periods[:-1, 1]
    index = np.minimum(np.searchsorted(record.at, resumes), len(record.at) - 1)
    is_suspect = (record.at[index] == resumes) & (record.values[index] > 0) & (gaps <= 31 * DAY_MIN)
    if not is_suspect.any():
        return
    wet = np.compress(record.values > 0, record.values)
    is_suspect &= record.values[index] > np.quantile(wet, 1 - HEAVIEST_SHARE)
    for at, gap in zip(index[is_suspect], gaps[is_suspect], strict=True):
        yield record.flag(
            at,
            at,
            f"{record.values[at]:g} mm, more than {100 - 100 * HEAVIEST_SHARE:g} % of the wet steps, follows "
            f"{gap // record.step_min} missing step(s) and may hold their rain.",
        )


def _against_neighbours(record: Record, around: Neighbourhood) -> Iterator[Flag]:
    days, beside = record.days, np.fmax(around.median, 0)
    blanks = runs(~(days[:-1] > 0))
    blanks = blanks[days[blanks[:, 1] + 1] >= LEAST_MM]
    day = blanks[:, 1] + 1
    first = np.maximum(blanks[:, 0], day - LONGEST_DAYS)
    missed = sums_between(beside, np.append(np.column_stack([first, day]), len(days)))[::2]
    # The day before alone may be a matter of the hour of reading, unless it is missing.
    earlier = np.where(np.isnan(days[day - 1]), missed, missed - beside[day - 1])
    is_suspect = (
        (around.count[day] >= 2)
        & (earlier >= np.maximum(3, 0.07 * days[day]))
        & (missed >= 10)
        & (days[day] - beside[day] >= 0.3 * missed)
        & (days[day] >= 1.3 * beside[day])
        & (days[day] <= 3.5 * (missed + beside[day]))
    )
    for at, start, before in zip(day[is_suspect], first[is_suspect], missed[is_suspect], strict=True):
        yield record.flag_days(
            at,
            at,
            f"{days[at]:g} mm may be a total of several days. The neighbours had {beside[at]:.1f} mm that "
            f"day, and {before:.1f} mm in the {at - start} day(s) before, when this gauge gives none.",
        )


RULE = RecordRule("accumulation", ("rain",), _check)

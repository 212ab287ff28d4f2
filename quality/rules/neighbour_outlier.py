"""A day that none of the neighbours comes near, on that day or, for rain, on those beside it."""

from collections.abc import Iterator

import numpy as np

from oued.quality.rules.arrays import runs, spread
from oued.quality.rules.records import TEMPERATURES, Flag, Neighbourhood, Record
from oued.quality.rules.rule import RecordRule

RAIN_EXCESS_MM, RAIN_TIMES = 45, 2.5
MISSED_RAIN_MM = 25
LEAST_DEGREES, TIMES_SCATTER = 10, 5


def _check(record: Record) -> Iterator[Flag]:
    if record.around:
        yield from (_in_rain if record.variable == "rain" else _in_temperature)(record, record.around)


def _in_rain(record: Record, around: Neighbourhood) -> Iterator[Flag]:
    days, lowest = record.days, around.lowest
    # What a neighbour has on the day before or after, and this gauge has not, may be the same rain.
    highest = np.fmax(around.highest, _widened(around.highest - np.fmax(days, 0)))
    is_judged = around.count >= 2
    for day in np.flatnonzero(
        is_judged & (days > RAIN_TIMES * highest) & (days > highest + RAIN_EXCESS_MM)
    ).tolist():
        yield record.flag_days(
            day,
            day,
            f"{days[day]:g} mm, while none of {around.count[day]} neighbours accounts for over "
            f"{highest[day]:.1f} mm ({_named(around, day)}). A local storm can do that.",
        )
    for day in np.flatnonzero(
        is_judged & (days == 0) & (_widened(days) == 0) & (lowest >= MISSED_RAIN_MM)
    ).tolist():
        yield record.flag_days(
            day,
            day,
            f"No rain within a day, while each of {around.count[day]} neighbours has {lowest[day]:.1f} mm or "
            f"more ({_named(around, day)}).",
        )


def _in_temperature(record: Record, around: Neighbourhood) -> Iterator[Flag]:
    departure = around.own - around.median
    if not np.isfinite(departure).any():
        return
    limit = max(LEAST_DEGREES, TIMES_SCATTER * spread(departure[np.isfinite(departure)]))
    # An inversion or a foehn sets a station apart from most of its neighbours, but seldom from all.
    beyond = np.fmax(around.own - around.highest, around.lowest - around.own)
    for first, last in runs((np.abs(departure) > limit) & (beyond > 0.75 * limit)):
        day = first + np.abs(departure[first : last + 1]).argmax()
        side = "above" if departure[day] > 0 else "below"
        yield record.flag_days(
            first,
            last,
            f"{f'For {last - first + 1} days it stands apart. At worst, ' if last > first else ''}"
            f"{record.days[day]:g} °C is {abs(departure[day]):.1f} °C {side} "
            f"what {around.count[day]} neighbours lead one to expect ({_named(around, day)}).",
        )


def _widened(days: np.ndarray) -> np.ndarray:
    padded = np.concatenate([[np.nan], days, [np.nan]])
    return np.asarray(np.fmax(np.fmax(padded[:-2], padded[2:]), days))


def _named(around: Neighbourhood, day: int) -> str:
    return ", ".join(np.array(around.station_ids)[np.isfinite(around.days[:, day])])


RULE = RecordRule("neighbour_outlier", ("rain", *TEMPERATURES), _check)

"""A daily gauge's design table, carried to shorter durations by a region's coefficients."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.idf.curves import regional_curve
from oued.analytics.idf.intensities import checked_durations
from oued.analytics.idf.table import DesignTable
from oued.analytics.units import DAY_MIN


def extend_below_a_day(table: DesignTable, durations_min: ArrayLike, *, a: float, b: float) -> DesignTable:
    """Add shorter durations to a daily gauge's design table, with the region's coefficients of M0.

    Up to a day, depth = a t^b × the table's daily depth, with t in hours, and so for its bounds.
    M0's 24 hours slide, so they replace the gauge's fixed day, and longer durations are moved as little as
    keeps the table in order. The bounds leave out the error of a and b. Any step correction of the day is
    taken out, since M0 would count it twice.

    table: a design table whose shortest duration is a day.
    durations_min: those to add, in minutes.
    a, b: the region's coefficients, for durations in hours.

    >>> daily = design_table(np.random.default_rng(1).gumbel(50, 12, (30, 1)), [1440])
    >>> extend_below_a_day(daily, [60, 360], a=0.35, b=0.37).durations_min
    array([  60.,  360., 1440.])
    """
    if table.durations_min[:1].tolist() != [DAY_MIN] or table.regional_coefficients:
        raise ValueError("regional coefficients extend a table that starts at one day")
    asked = checked_durations(durations_min)
    short = np.union1d(asked[asked < DAY_MIN], DAY_MIN)
    curve = regional_curve([1], [2], a=a, b=b, offered_min=(short[0], DAY_MIN))
    ratios = curve.depth_at(short, 2) / table.step_factors[0]
    durations = np.concatenate([short, table.durations_min[1:]])

    def extended(depths: Floats) -> Floats:
        rows = np.vstack([ratios[:, None] * depths[0], depths[1:]])
        for at in range(len(short), len(rows)):
            rows[at] = rows[at].clip(rows[at - 1], rows[at - 1] * durations[at] / durations[at - 1])
        return rows

    return replace(
        table,
        durations_min=durations,
        depth_mm=extended(table.depth_mm),
        lower_mm=extended(table.lower_mm),
        upper_mm=extended(table.upper_mm),
        expected_mm=None if table.expected_mm is None else extended(table.expected_mm),
        at_site_mm=extended(table.at_site_mm),
        _curves_mm=None if table._curves_mm is None else extended(table._curves_mm),
        largest_mm=np.r_[np.zeros(len(short) - 1), table.largest_mm],
        step_factors=np.r_[np.ones(len(short)), table.step_factors[1:]],
        regional_coefficients=(a, b),
        laws=table.laws[:1] * len(short) + table.laws[1:],
        methods=table.methods[:1] * len(short) + table.methods[1:],
        years=table.years[:1] * len(short) + table.years[1:],
        skipped={duration: reason for duration, reason in table.skipped.items() if duration not in short},
    )

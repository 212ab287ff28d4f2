"""How often the design table's 90 % intervals miss, on synthetic storms whose true quantiles are known.

python benchmarks/idf_coverage.py [RECORDS]
"""

import sys
import time
from itertools import product

import numpy as np
from scipy import optimize, stats

from oued.analytics.idf import design_table

DURATIONS = np.array([5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320])
PERIODS = (2, 10, 100)
CASES = ((15, 0.1), (30, 0), (30, 0.1), (30, 0.2), (60, 0.1))
# Kinds of storm: length in minutes, number a year, and scale in mm of the generalised Pareto depth.
LENGTHS, RATES, SCALES = np.array(
    [(15, 8, 2.2), (45, 8, 3.6), (180, 8, 4.6), (720, 8, 6.5), (2160, 6, 9.5), (4320, 4, 11)]
).T
# The share of a storm's depth in its wettest window of each duration.
SHARES = np.minimum(DURATIONS / LENGTHS[:, None], 1) ** 0.6


def annual_maxima(rng, years, shape):
    """One storm may set the maxima of several durations, as in a real record. No column is exactly a GEV."""
    exceedance = -np.log(rng.random((years, RATES.size))) / RATES
    deepest = stats.genpareto.isf(np.minimum(exceedance, 1), shape, scale=SCALES)
    return (deepest[:, :, None] * SHARES).max(axis=1)


def true_depths(shape):
    def surplus(depth, shares, period):
        return RATES @ stats.genpareto.sf(depth / shares, shape, scale=SCALES) + np.log1p(-1 / period)

    return np.array(
        [[optimize.brentq(surplus, 0, 1e4, (shares, period)) for period in PERIODS] for shares in SHARES.T]
    )


def study(records, years, shape, method):
    """Per cent of intervals wholly too low and too high, RMS error of the table and of lone fits, and the
    median excess of the upper bound over the truth. Each is [duration, period].
    """
    rng, truth = np.random.default_rng(years), true_depths(shape)
    tables = [
        design_table(annual_maxima(rng, years, shape), DURATIONS, return_periods=PERIODS, method=method)
        for _ in range(records)
    ]
    lower, upper, depth, alone = (
        np.array([getattr(table, name) for table in tables]) / truth - 1
        for name in ("lower_mm", "upper_mm", "depth_mm", "at_site_mm")
    )
    errors = np.sqrt(np.mean(np.square([depth, alone]), axis=1))
    return 100 * np.array(
        [(upper < 0).mean(axis=0), (lower > 0).mean(axis=0), *errors, np.median(upper, axis=0)]
    )


def main(records):
    print(
        "| method | years | shape | T | too low (range) | too high (range) | RMSE | lone | upper | CPU ms |"
    )
    for method, (years, shape) in product(("auto", "lmoments", "shape_prior"), CASES):
        started = time.process_time()
        figures = study(records, years, shape, method)
        cost = 1000 * (time.process_time() - started) / records
        for period, (low, high, *errors) in zip(PERIODS, figures.transpose(2, 0, 1), strict=True):
            misses = [f"{m.mean():.1f} ({m.min():.1f}–{m.max():.1f})" for m in (low, high)]
            cells = method, years, shape, period, *misses, *(f"{e.mean():.1f}" for e in errors), round(cost)
            print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)

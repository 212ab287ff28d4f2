"""What no ensemble may pass: a size, and values that cannot be."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Step
from oued.analytics.generators.counts import require_count
from oued.analytics.generators.record import Record

MOST_RUNS = MOST_YEARS = 1_000_000
MOST_VALUES = 1_000_000_000
_STEPS_A_YEAR = {"month": 12, "day": 365.25, "hour": 8766}
# The most ever measured, in mm: Holt in 1947, Foc-Foc in 1966, and Cherrapunji in 1861.
_WORLD_RECORD_RAIN = {"hour": 305, "day": 1825, "month": 9300}
_SKEWED = ("rain", "flow", "stage")
_ORDINARY_YEARS = 40


def require_size(step: Step, sites: int, years: int, runs: int) -> None:
    require_count("years", years)
    require_count("runs", runs)
    for name, count, most in (("runs", runs, MOST_RUNS), ("years", years, MOST_YEARS)):
        if count > most:
            raise ValueError(f"an ensemble has {most:,} {name} at most, not {count:,}")
    if (values := round(int(runs) * int(years) * _STEPS_A_YEAR[step] * sites)) > MOST_VALUES:
        raise ValueError(
            f"{runs:,} run(s) of {years:,} year(s) by the {step}, for {sites:,} series, are {values:,} "
            f"values, and the limit is {MOST_VALUES:,}"
        )


def value_limits(record: Record) -> Floats:
    """The least and the greatest value that a step may take, 2 × sites.

    They lie so far beyond the record that a sound model hardly meets them, and further for a short one.
    """
    limits = []
    edges = record.calendar.month_edges[:-1:12]
    for site, values in zip(record.sites, record.values.T, strict=True):
        least, most = np.nanmin(values), np.nanmax(values)
        years = np.isfinite(values).mean() * record.calendar.years
        is_skewed = site.variable in _SKEWED
        reach = (most - least) * (2 if is_skewed else 0.5) * np.sqrt(max(_ORDINARY_YEARS / years, 1))
        ceiling = most + reach
        if is_skewed:
            # Hershfield's envelope of annual maxima.
            maxima = np.fmax.reduceat(values, edges)
            ceiling = max(ceiling, np.nanmean(maxima) + 15 * np.nanstd(maxima))
        if site.variable == "rain" and most < _WORLD_RECORD_RAIN[record.step]:
            ceiling = min(ceiling, _WORLD_RECORD_RAIN[record.step])
        limits.append((least - reach if site.allow_negative else 0.0, ceiling))
    return np.array(limits).T

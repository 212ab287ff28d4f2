"""How well reservoirs serve their demands (Hashimoto, Stedinger and Loucks 1982), and what they yield."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.planning.conditions import Conditions
from oued.analytics.planning.reservoir import Batch, Reservoir, in_batches, require_some
from oued.analytics.result import Result

_HALVINGS = 20


@dataclass(frozen=True, eq=False)
class Performance(Result):
    """Reliability, resilience and vulnerability. Each array is reservoirs × demands × runs.

    Months that ask for nothing are left out: they are no success, and they end no spell of shortage.
    `resilience` is spells over months short, or the chance that a month short is the last of its spell.
    `vulnerability` is the mean, over spells, of the deepest shortage as a share of its month's demand.
    Both are NaN where nothing is ever short. `shortage_hm3` is a year's mean, and `worst_year_shortage`
    a share of that year's demand.
    """

    reliability_time: Floats
    reliability_volume: Floats
    reliability_year: Floats
    resilience: Floats
    vulnerability: Floats
    shortage_hm3: Floats
    worst_year_shortage: Floats


def assess(reservoirs: Sequence[Reservoir], conditions: Conditions) -> Performance:
    """How well each reservoir serves each demand, when it is run as `operate` does.

    reservoirs: the `Reservoir`s to compare.
    conditions: the inflows, demands and evaporation, as `Conditions`.

    >>> months = np.arange("1991-01", "2021-01", dtype="datetime64[M]")
    >>> town = Conditions(months, np.random.default_rng(1).lognormal(1, 1, 360), [3.5])
    >>> served = assess([Reservoir(10), Reservoir(40)], town)
    >>> served.reliability_year.shape
    (2, 1, 1)
    """
    require_some(reservoirs)
    parts = [
        np.stack([_totals(batch, reservoir) for reservoir in reservoirs], axis=1)
        for batch in in_batches(conditions)
    ]
    totals = np.concatenate(parts, axis=-1)
    months, months_short, spells, depths, years_short, wanted, lacking, worst_year = totals
    years = len(conditions.months) // 12
    with np.errstate(invalid="ignore"):
        return Performance(
            reliability_time=1 - months_short / np.maximum(months, 1),
            reliability_volume=1 - np.nan_to_num(lacking / wanted),
            reliability_year=1 - years_short / years,
            resilience=spells / months_short,
            vulnerability=depths / spells,
            shortage_hm3=12 * lacking / conditions.is_known.sum(axis=1),
            worst_year_shortage=worst_year,
        )


def reservoir_yield(reservoir: Reservoir, conditions: Conditions, *, reliability: float = 1.0) -> Floats:
    """Each run's largest draft, in hm³ a year, that is met in full in `reliability` of the years.

    The draft is a multiple of all the demands together, without their reserves. It is found to a millionth
    of the run's mean inflow and never exceeds it, since a larger one would live off the first filling.

    reservoir: a `Reservoir`.
    conditions: the inflows, demands and evaporation, as `Conditions`.
    reliability: the share of the years, up to 1.

    >>> months = np.arange("1991-01", "2001-01", dtype="datetime64[M]")
    >>> wet_winters = Conditions(months, np.tile([10] * 6 + [0] * 6, 10), [1])
    >>> reservoir_yield(Reservoir(12), wet_winters).round()
    array([24.])
    """
    if not 0 < reliability <= 1:
        raise ValueError(f"a reliability is a share above 0 and at most 1, not {reliability}")
    shared, batches = replace(reservoir, reserves_hm3=()), in_batches(conditions, as_one_demand=True)
    found = np.concatenate([_largest_draft(batch, shared, reliability) for batch in batches])
    # Months that were stepped over drew nothing, and the yield is that of a year without a gap.
    pattern = np.sum(conditions.series[1], axis=0)
    return found * conditions.yearly(pattern) / (12 * pattern.mean())


def _largest_draft(batch: Batch, reservoir: Reservoir, reliability: float) -> Floats:
    years = len(batch.inflow) // 12
    if not batch.wanted.any(axis=1).all():
        raise ValueError("a run asks for no water at all, so its demand gives a yield no pattern")
    pattern = batch.wanted * years / batch.wanted.sum(axis=1)
    met, step = np.zeros(batch.inflow.shape[1]), np.maximum(batch.inflow.sum(axis=0), 0) / years
    for _ in range(_HALVINGS):
        step /= 2
        np.multiply(pattern, met + step, out=batch.wanted)
        years_short = _totals(batch, reservoir)[4, 0]
        met += step * (years_short <= (1 - reliability) * years + 1e-9)
    return met


def _totals(batch: Batch, reservoir: Reservoir) -> Floats:
    """The rows of `tally` × demands × runs."""
    from oued.analytics.planning.kernels import tally  # numba is slow to import

    batch.route(reservoir)
    totals = np.zeros((len(batch.wanted), 8, batch.wanted.shape[-1]))
    for wanted, supplied, rows in zip(batch.wanted, batch.supplied, totals, strict=True):
        tally(wanted, supplied, rows)
    return totals.swapaxes(0, 1)

"""What tells one run from another: its volume, its droughts, and the storage that it needs."""

from numbers import Integral, Real

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats, floats

CRITERIA = (
    "mean", "sd",
    "run_length_max", "run_length_mean", "run_length_sd",
    "run_deficit_max", "run_deficit_mean", "run_deficit_sd",
    "adjusted_range", "rescaled_range", "hurst",
)  # fmt: skip


def run_criteria(annual: ArrayLike, threshold: float, *, moving_average_years: int = 1) -> dict[str, Floats]:
    """The volume, droughts and need of storage of annual values: one series, or runs × years. These are
    the eleven `CRITERIA` of Rasmussen et al. (1996, section 4.3), and a year below `threshold` is dry.

    A dry run is a spell of dry years, and its deficit is all that they lack of the threshold. A spell
    cut by either end counts as it is. A moving average, which keeps one fair year from splitting a
    drought, applies to the spells alone. Statistics of too few spells are zero.

    The adjusted range R is that of the cumulative departures from the series' own mean. It is rescaled by
    the sd s with divisor n, and Hurst's (1951) K is ln(R/s) / ln(n/2). A constant series gets R/s = 1.

    annual: a value a year, in any unit, which the deficits keep.
    threshold: in that unit.
    moving_average_years: the length of the moving average, in years.

    >>> float(run_criteria([8, 7, 12, 9, 13, 14, 6, 8, 9, 14], threshold=10)["run_length_max"])
    3.0
    """
    values = floats(annual)
    years = values.shape[-1] if values.ndim else 0
    if years < 3:
        raise ValueError(f"the criteria need runs of at least 3 years, not {years}")
    if not isinstance(threshold, Real):
        raise ValueError(f"the threshold is one number, not {threshold!r}")
    if not (np.isfinite(values).all() and np.isfinite(threshold)):
        raise ValueError("the series or their threshold have missing values")
    if not (isinstance(moving_average_years, Integral) and 1 <= moving_average_years < years):
        raise ValueError(f"a moving average spans 1 to {years - 1} years here, not {moving_average_years}")
    runs = values.reshape(-1, years)
    smooth = sliding_window_view(runs, moving_average_years, axis=1).mean(axis=2)
    is_dry = smooth < threshold
    sums = (runs - runs.mean(axis=1, keepdims=True)).cumsum(axis=1)
    varies = np.ptp(runs, axis=1) > 0
    adjusted = np.ptp(sums, axis=1) * varies
    rescaled = np.divide(adjusted, runs.std(axis=1), out=np.ones(len(runs)), where=varies)
    found = (
        runs.mean(axis=1),
        runs.std(axis=1, ddof=1),
        *_over_spells(is_dry, np.ones_like(smooth)),
        *_over_spells(is_dry, threshold - smooth),
        adjusted,
        rescaled,
        np.log(rescaled) / np.log(years / 2),
    )
    return {name: each.reshape(values.shape[:-1]) for name, each in zip(CRITERIA, found, strict=True)}


def _over_spells(is_dry: NDArray[np.bool_], amounts: Floats) -> tuple[Floats, Floats, Floats]:
    """The maximum, mean and sd, in each run, of the dry spells' total amounts."""
    spell = (np.diff(is_dry.astype(int), axis=1, prepend=0) == 1).cumsum(axis=1)
    counts = spell[:, -1]
    totals = np.zeros_like(amounts)
    np.add.at(totals, (is_dry.nonzero()[0], spell[is_dry] - 1), amounts[is_dry])
    means = totals.sum(axis=1) / counts.clip(1)
    is_spell = np.arange(totals.shape[1]) < counts[:, None]
    squares = ((totals - means[:, None]) ** 2 * is_spell).sum(axis=1)
    return totals.max(axis=1), means, np.sqrt(squares / (counts - 1).clip(1))

"""The storage that a draft needs if it is never to fail: the sequent peak of Thomas and Burden (1963)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.planning.months import Floats, Months, as_months, volumes


@dataclass(frozen=True, eq=False)
class StorageYield:
    """Each array has one value for each draft.

    The deepest drawdown runs from `drawdown_first_month` to `drawdown_last_month`, which are NaT
    if no storage is needed. It ends before it starts if it goes round from the record's end to its start.
    `missing_months` counts the gaps within it. Whatever flowed in the record's gaps, the draft needs at
    least `lower_hm3`, as if each had filled the reservoir, and at most `upper_hm3`, as if each had been dry.
    """

    draft_fraction: Floats
    draft_m3_s: Floats
    storage_hm3: Floats
    lower_hm3: Floats
    upper_hm3: Floats
    drawdown_first_month: Months
    drawdown_last_month: Months
    missing_months: NDArray[np.int64]


def storage_yield(
    flows_m3_s: ArrayLike,
    months: ArrayLike,
    draft_fractions: ArrayLike = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
) -> StorageYield:
    """The sequent peak of a record of monthly mean flows, run twice, for steady shares of its mean flow.

    The mean is the known volume over the known time. A month that is NaN or absent is stepped over: it
    neither fills nor draws.
    """
    dates, flows = _unbroken(as_months(months), np.asarray(flows_m3_s, dtype=float))
    fractions = np.atleast_1d(np.asarray(draft_fractions, dtype=float))
    if not ((fractions > 0) & (fractions <= 1)).all():
        raise ValueError("a draft is a share of the mean flow, above 0 and at most 1")
    is_missing = np.isnan(flows)
    inflows, of_unit_flow = volumes(flows, dates), volumes(1, dates)
    mean = inflows[~is_missing].sum() / of_unit_flow[~is_missing].sum()
    if mean <= 0:
        raise ValueError("its mean flow is not above zero")
    drafts = fractions[:, None] * mean * of_unit_flow
    below = _drawdowns(inflows, drafts, twice=True)
    storage = below.max(axis=-1)
    # The second round repeats the first one's drawdowns, but for rounding.
    ends = (below >= storage[:, None] * (1 - 1e-9)).argmax(axis=-1)
    steps, gaps = np.arange(below.shape[-1]), np.tile(is_missing, 2)
    last_full = np.where((below == 0) & (steps < ends[:, None]), steps, -1).max(axis=-1)
    starts = last_full + 1
    refilled = np.where(is_missing, 2 * storage[:, None] + drafts, inflows)
    starts_on, ends_on = (
        np.where(storage > 0, dates[at % len(dates)], np.datetime64("NaT", "M")) for at in (starts, ends)
    )
    return StorageYield(
        draft_fraction=fractions,
        draft_m3_s=fractions * mean,
        storage_hm3=storage,
        lower_hm3=np.minimum(sequent_peak(refilled, drafts), storage),
        upper_hm3=np.maximum(sequent_peak(np.nan_to_num(inflows), drafts), storage),
        drawdown_first_month=starts_on,
        drawdown_last_month=ends_on,
        missing_months=(gaps & (steps >= starts[:, None]) & (steps < ends[:, None])).sum(axis=-1),
    )


def sequent_peak(inflows: ArrayLike, draft: ArrayLike, *, twice: bool = True) -> Floats:
    """The least storage that meets `draft` at every step, without evaporation, from a full start.

    Both are volumes a step, in any one unit, with time on the last axis: `inflows` may be runs × steps,
    and `draft` is whatever broadcasts against it. The result has no time axis. The series is run `twice`,
    so that a drought at its end goes on into its start; a draft above the mean inflow is then met for
    those two rounds only. A step that is NaN neither fills nor draws, and a negative inflow is a loss.
    """
    return _drawdowns(inflows, draft, twice=twice).max(axis=-1)


def _drawdowns(inflows: ArrayLike, draft: ArrayLike, *, twice: bool) -> Floats:
    """How far below full a bottomless reservoir is at the end of each step. NaN if no step is known."""
    gains = np.asarray(inflows, dtype=float) - np.asarray(draft, dtype=float)
    if gains.ndim == 0 or gains.shape[-1] == 0:
        raise ValueError("the inflows are a series, with time on the last axis")
    if np.isinf(gains).any():
        raise ValueError("an inflow or a draft is infinite")
    is_missing = np.isnan(gains)
    gains[is_missing & ~is_missing.all(axis=-1, keepdims=True)] = 0
    balance = np.tile(gains, 1 + twice).cumsum(axis=-1)
    return np.maximum.accumulate(np.maximum(balance, 0), axis=-1) - balance


def _unbroken(months: Months, flows: Floats) -> tuple[Months, Floats]:
    """Every month from the first that is known to the last."""
    if flows.shape != months.shape or (np.diff(months).astype(int) < 1).any():
        raise ValueError("the flows are one series, with one value for each month, in order")
    if not (is_known := ~np.isnan(flows)).any():
        raise ValueError("no month has a flow")
    known = months[is_known]
    steps = (known - known[0]).astype(int)
    spread = np.full(steps[-1] + 1, np.nan)
    spread[steps] = flows[is_known]
    return known[0] + np.arange(len(spread)), spread

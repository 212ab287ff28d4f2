"""The storage that a draft needs if it is never to fail: the sequent peak of Thomas and Burden (1963)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats, floats
from oued.analytics.planning.months import Months, as_months, ranks_of, volumes
from oued.analytics.result import Result

_NOTABLE_SHIFT = 0.05


@dataclass(frozen=True, eq=False)
class StorageYield(Result):
    """The live storage that each draft needs. Each array has one value for each draft.

    The deepest drawdown runs from `drawdown_first_month` to `drawdown_last_month`, which are NaT
    if no storage is needed. It ends before it starts if it goes round from the record's end to its start.
    Whatever flowed in the record's gaps, the draft needs at least `lower_hm3`, as if each had filled the
    reservoir, and at most `upper_hm3`, as if each had been dry.
    """

    draft_fraction: Floats
    draft_m3_s: Floats
    storage_hm3: Floats
    lower_hm3: Floats
    upper_hm3: Floats
    drawdown_first_month: Months
    drawdown_last_month: Months
    drawdown_missing_months: NDArray[np.int64]
    notes: tuple[str, ...]


def storage_yield(
    dates: ArrayLike,
    flow_m3_s: ArrayLike,
    *,
    draft_fractions: ArrayLike = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
) -> StorageYield:
    """The storage that steady shares of the mean flow need, from a record of monthly means.

    It is the sequent peak of the record run twice. The mean is the known volume over the known time.
    A month that is NaN or absent is stepped over: it neither fills nor draws.

    dates: a date in each month.
    flow_m3_s: monthly mean flows, in m³/s.
    draft_fractions: shares of the mean flow.

    >>> months = np.arange("1991-01", "2021-01", dtype="datetime64[M]")
    >>> needed = storage_yield(months, np.random.default_rng(1).lognormal(1, 1, 360))
    >>> len(needed.storage_hm3)
    7
    """
    months, flows = _unbroken(as_months(dates), floats(flow_m3_s))
    fractions = np.atleast_1d(floats(draft_fractions))
    if fractions.ndim > 1 or not fractions.size or not ((fractions > 0) & (fractions <= 1)).all():
        raise ValueError("a draft is a share of the mean flow, above 0 and at most 1")
    is_missing = np.isnan(flows)
    if unseen := sorted(set(range(1, 13)) - set((ranks_of(months[~is_missing]) + 1).tolist())):
        raise ValueError(f"month(s) {', '.join(map(str, unseen))} of the year are never complete")
    inflows, of_unit_flow = volumes(months, flows), volumes(months, 1)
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
        np.where(storage > 0, months[at % len(months)], np.datetime64("NaT", "M")) for at in (starts, ends)
    )
    return StorageYield(
        draft_fraction=fractions,
        draft_m3_s=fractions * mean,
        storage_hm3=storage,
        lower_hm3=np.minimum(sequent_peak(refilled, drafts), storage),
        upper_hm3=np.maximum(sequent_peak(np.nan_to_num(inflows), drafts), storage),
        drawdown_first_month=starts_on,
        drawdown_last_month=ends_on,
        drawdown_missing_months=(gaps & (steps >= starts[:, None]) & (steps < ends[:, None])).sum(axis=-1),
        notes=_notes(months, flows),
    )


def sequent_peak(inflow_hm3: ArrayLike, draft_hm3: ArrayLike, *, twice: bool = True) -> Floats:
    """The least storage that meets a draft at every step, without evaporation. Time is on the last axis.

    Both are volumes a step, and any other unit does as well. The inflow may be runs × steps, and the draft is
    whatever broadcasts against it. The result has no time axis. From a full start, the series is run `twice`,
    so that a drought at its end goes on into its start; a draft above the mean inflow is then met for
    those two rounds only. A step that is NaN neither fills nor draws, and a negative inflow is a loss.

    inflow_hm3, draft_hm3: in hm³ a step.
    twice: whether to run the series a second time.

    >>> float(sequent_peak([10, 2, 1, 9], 5))
    7.0
    """
    inflows, draft = floats(inflow_hm3), floats(draft_hm3)
    # Of a table of one column, each row would pass for a run.
    if inflows.ndim == 0 or inflows.shape[-1] < 2:
        raise ValueError("the inflows are a series of two steps or more, with time on the last axis")
    return _drawdowns(inflows, draft, twice=twice).max(axis=-1)


def _drawdowns(inflows: Floats, draft: Floats, *, twice: bool) -> Floats:
    """How far below full a bottomless reservoir is at the end of each step. NaN if no step is known."""
    gains = inflows - draft
    if np.isinf(gains).any():
        raise ValueError("an inflow or a draft is infinite")
    is_missing = np.isnan(gains)
    gains[is_missing & ~is_missing.all(axis=-1, keepdims=True)] = 0
    balance = np.tile(gains, 1 + twice).cumsum(axis=-1)
    return np.maximum.accumulate(np.maximum(balance, 0), axis=-1) - balance


def _notes(months: Months, flows: Floats) -> tuple[str, ...]:
    notes, is_known = [], ~np.isnan(flows)
    if missing := (~is_known).sum():
        notes.append(f"{missing} month(s) without a value were stepped over: they neither fill nor draw.")
    ranks, known = ranks_of(months[is_known]), flows[is_known]
    balanced = np.mean(np.bincount(ranks, known) / np.bincount(ranks))
    if balanced > 0 and abs(shift := known.mean() / balanced - 1) > _NOTABLE_SHIFT:
        notes.append(
            f"Some seasons were measured more than others, which shifts the mean flow by {shift:+.0%}."
        )
    return tuple(notes)


def _unbroken(months: Months, flows: Floats) -> tuple[Months, Floats]:
    """Every month from the first that is known to the last."""
    if flows.shape != months.shape:
        raise ValueError("the flows are one series, with one value for each month")
    if not (is_known := ~np.isnan(flows)).any():
        raise ValueError("no month has a flow")
    known = months[is_known]
    steps = (known - known[0]).astype(int)
    spread = np.full(steps[-1] + 1, np.nan)
    spread[steps] = flows[is_known]
    return known[0] + np.arange(len(spread)), spread

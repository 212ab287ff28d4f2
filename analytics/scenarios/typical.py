"""From an ensemble to its typical scenarios: aggregate, describe, condense, classify, choose."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.generators.calendar import Integers
from oued.analytics.multivariate import pca, varimax
from oued.analytics.planning.cascade.river import River, monthly_runs
from oued.analytics.planning.storage import sequent_peak
from oued.analytics.result import Result
from oued.analytics.scenarios.aggregation import Aggregation, station_weights
from oued.analytics.scenarios.classes import Cuts, balance, classify, near_members, probabilities
from oued.analytics.scenarios.criteria import CRITERIA, run_criteria
from oued.analytics.scenarios.fidelity import Fidelity, fidelity
from oued.analytics.units import HM3_PER_M3_S_DAY

KNOWN_CRITERIA = (*CRITERIA, "storage")

_MOST_CLASSES = 100
_FEW_RUNS_A_CLASS = 10
_NOTABLE_SHIFT = 0.03


@dataclass(frozen=True, eq=False)
class Scenarios(Result):
    """The runs at positions `chosen`, from the driest to the wettest. `flow_m3_s` is those runs as they
    were given, and `weights` their classes' shares of the ensemble. Of every run it keeps the `annual`
    aggregate (in hm³ like `threshold`, or GWh for `energy`), the `criteria`, the factor `scores`, its class
    on each axis (`classes`, from 1), and the position of the scenario that stands for it (`scenario_of`).
    `loadings` is the `used` criteria × factors.

    Without factors, `loadings` and `scores` have no column.
    """

    chosen: Integers
    weights: Floats
    flow_m3_s: Floats
    fidelity: dict[str, Fidelity]
    threshold: float
    annual: Floats
    criteria: dict[str, Floats]
    used: tuple[str, ...]
    loadings: Floats
    scores: Floats
    classes: Integers
    scenario_of: Integers
    notes: tuple[str, ...]


def typical_scenarios(
    flow_m3_s: ArrayLike,
    record_m3_s: ArrayLike,
    river: River | None = None,
    *,
    aggregation: Aggregation = "local",
    heads_m: Mapping[str, float] | None = None,
    criteria: str | Sequence[str] = CRITERIA,
    moving_average_years: int = 1,
    draft_fraction: float = 0.8,
    axes: Literal["factors", "criteria"] = "factors",
    classes: int | Sequence[Cuts] = (3, 3),
    representative: Literal["balanced", "nearest"] = "balanced",
    water_year_start: int = 1,
) -> Scenarios:
    """A few weighted runs that stand for an ensemble of flows, runs × months × stations (Rasmussen et al.
    1996). The record is months × stations and may have gaps. Both start in the month `water_year_start`.

    The record's mean is the threshold of droughts, and `draft_fraction` of it is the draft of a twelfth
    criterion, `storage`. Several stations need a `river`. `classes` cuts the first varimax factors of the
    criteria, or with `axes="criteria"` the criteria themselves: an entry is a number of equal classes, or
    the shares of the runs below each cut. The `nearest` run to a class's centroid is the authors' choice;
    `balanced` takes, among the nearest quarter, those that together best match the ensemble on all eleven
    criteria.

    flow_m3_s, record_m3_s: monthly mean flows, in m³/s.
    river: a `River`.
    aggregation: how the stations make one annual series: "local", "routed" or "energy".
    heads_m: for "energy", the head in m by station.
    criteria: the names in `CRITERIA` that tell runs apart.
    moving_average_years: as in `run_criteria`, in years.
    draft_fraction: a share of the mean flow, up to 1.
    axes: "factors" or "criteria".
    classes: an entry for each axis.
    representative: "balanced" or "nearest".
    water_year_start: the month, from 1 to 12, in which years start.

    >>> flows_m3_s = np.random.default_rng(1).lognormal(1, 0.5, (61, 240, 1))
    >>> few = typical_scenarios(flows_m3_s[1:], flows_m3_s[0], classes=[2, 2])
    >>> len(few.chosen), round(few.weights.sum())
    (4, 1)
    """
    flows, days = monthly_runs(flow_m3_s, water_year_start)
    if not isinstance(river, River | None):
        raise ValueError("the river is a River, which names the stations and says which drains to which")
    if river is None and flows.shape[2] > 1:
        raise ValueError("several stations need a River, or water that passes two would be counted twice")
    river = river or River(list(heads_m or "1")[:1])
    if flows.shape[2] != len(river.stations):
        raise ValueError(f"the flows have {flows.shape[2]} stations, and the river {len(river.stations)}")
    criteria = [criteria] if isinstance(criteria, str) else list(criteria)
    cuts = checked_cuts(
        criteria, axes, list(classes) if isinstance(classes, Iterable) else [classes], len(flows)
    )
    if representative not in ("balanced", "nearest"):
        raise ValueError(f"the representative is balanced or nearest, not {representative!r}")
    if not 0 < draft_fraction <= 1:
        raise ValueError(f"the draft is a fraction of the mean, above 0 and up to 1, not {draft_fraction}")

    worth = station_weights(river, aggregation, heads_m or {}) * HM3_PER_M3_S_DAY
    monthly = flows @ worth * days
    annual = monthly.reshape(len(flows), -1, 12).sum(axis=2)
    threshold = float(_monthly_means(record_m3_s, river) @ worth @ days.reshape(-1, 12).mean(axis=0))
    found = run_criteria(annual, threshold, moving_average_years=moving_average_years)
    found["storage"] = sequent_peak(monthly, draft_fraction * threshold * days / days.sum() * annual.shape[1])

    varying = [name for name, values in found.items() if np.ptp(values) > 1e-9 * np.abs(values).max()]
    used = tuple(name for name in criteria if name in varying)
    constant = ", ".join(name for name in criteria if name not in used)
    if not used or (constant and axes == "criteria"):
        raise ValueError(f"all the runs have the same {constant}, which cannot sort them")
    table = np.column_stack([found[name] for name in used])
    loadings, scores = _factors(table, len(cuts)) if axes == "factors" else (table.T[:, :0], table[:, :0])
    places = scores[:, : len(cuts)] if axes == "factors" else table
    cells = classify(places, cuts)
    groups = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    weights = np.bincount(groups) / len(groups)
    near = near_members(places, groups)
    chosen = np.array([members[0] for members in near])
    if representative == "balanced":
        # On all eleven, whichever make the classes: runs sorted by their mean alone may have any droughts.
        aims = [found[name] for name in varying if name in (*CRITERIA, *used)]
        chosen = balance(near, weights, np.column_stack(aims))

    order = np.argsort(found["mean"][chosen], kind="stable")
    chosen, weights = chosen[order], weights[order]
    report = {name: fidelity(name, name in used, each, each[chosen], weights) for name, each in found.items()}
    notes = (
        *([f"Left out, being the same in every run: {constant}."] if constant else []),
        *_class_notes(np.bincount(groups), math.prod(len(each) + 1 for each in cuts)),
        *_record_notes(report["mean"].ensemble_mean, threshold),
        *_fidelity_notes(report),
        *river.remarks(flows),
    )
    return Scenarios(
        chosen, weights, flows[chosen], report, threshold, annual, found, used, loadings, scores, cells,
        scenario_of=order.argsort()[groups], notes=notes,
    )  # fmt: skip


def checked_cuts(criteria: Sequence[str], axes: str, classes: Sequence[Cuts], runs: int) -> list[Floats]:
    for name in criteria:
        if name not in KNOWN_CRITERIA:
            raise ValueError(f"{name!r} is not a criterion: use {', '.join(KNOWN_CRITERIA)}")
    if axes not in ("factors", "criteria"):
        raise ValueError(f"the axes are factors or criteria, not {axes!r}")
    if not 0 < len(criteria) == len(set(criteria)) or not len(classes):
        raise ValueError("name at least one criterion, each once, and the classes of at least one axis")
    if axes == "criteria" and len(classes) != len(criteria):
        raise ValueError(f"{len(criteria)} criteria as axes need as many entries in classes")
    cuts = [probabilities(each) for each in classes]
    count = math.prod(len(each) + 1 for each in cuts)
    if count > min(runs, _MOST_CLASSES):
        raise ValueError(f"{count} classes are too many: at most one a run ({runs}), and {_MOST_CLASSES}")
    return cuts


def _monthly_means(record_m3_s: ArrayLike, river: River) -> Floats:
    """12 × stations. Month by month, so that gaps in one season do not shift the year's mean."""
    record = floats(record_m3_s)
    record = record[:, None] if record.ndim == 1 else record
    if record.ndim != 2 or record.shape[1] != len(river.stations):
        raise ValueError(f"the record is months × {len(river.stations)} stations, not {record.shape}")
    if np.isinf(record).any():
        raise ValueError("the record has infinite values: make them NaN")
    months = [record[month::12] for month in range(12)]
    for station, *values in zip(river.stations, *(month.T for month in months), strict=True):
        if any(np.isnan(each).all() for each in values):
            raise ValueError(f"the record of station {station} needs each of the twelve months at least once")
    return np.array([np.nanmean(month, axis=0) for month in months])


def _factors(table: Floats, needed: int) -> tuple[Floats, Floats]:
    """Loadings and scores of the components with eigenvalues above 1, or of as many as are to be cut."""
    found = pca(table)
    if len(found.eigenvalues) < needed:
        raise ValueError(
            f"classes has {needed} entries, but these criteria give {len(found.eigenvalues)} factor(s)"
        )
    kept = max(int((found.eigenvalues > 1).sum()), needed)
    turned = varimax(found.loadings[:, :kept])
    return turned.loadings, found.scores[:, :kept] @ turned.rotation


def _class_notes(sizes: Integers, asked: int) -> list[str]:
    notes = []
    if len(sizes) < asked:
        notes.append(f"{asked - len(sizes)} of the {asked} classes hold no run, and so have no scenario.")
    if few := int((sizes < _FEW_RUNS_A_CLASS).sum()):
        notes.append(f"Under {_FEW_RUNS_A_CLASS} runs stand behind {few} of the weights: draw more runs.")
    return notes


def _record_notes(mean: float, threshold: float) -> list[str]:
    if not threshold > 0 or abs(shift := mean / threshold - 1) <= _NOTABLE_SHIFT:
        return []
    return [
        f"The ensemble's mean is {100 * shift:+.0f} % off the record's, below which a year counts as dry."
    ]


def _fidelity_notes(report: dict[str, Fidelity]) -> list[str]:
    notes = [
        f"The weighted scenarios miss the ensemble's {label} by {100 * error:+.1f} %."
        for name, label, limit in (("mean", "mean", 0.01), ("adjusted_range", "mean adjusted range", 0.05))
        if abs(error := report[name].relative_error) > limit
    ]
    drier, needier = report["mean"].share_below, report["storage"].share_above
    if drier or needier:
        notes.append(
            f"{100 * drier:.3g} % of the runs are drier than every scenario, and {100 * needier:.3g} % need "
            "more storage: judge reliability on the whole ensemble."
        )
    return notes

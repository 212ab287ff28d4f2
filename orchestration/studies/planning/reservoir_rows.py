"""A reservoir study's rows on one basis: its designs, their performance and operation, and its yields."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from oued.analytics import planning
from oued.analytics.arrays import Floats
from oued.analytics.planning.reservoir import Operation
from oued.orchestration.analyses.results import Results
from oued.orchestration.studies.planning.bases import Basis
from oued.orchestration.studies.planning.reservoir_inputs import Areas, economics_of, sizes_of
from oued.warehouse.settings.studies.planning import Reservoir

Row = dict[str, Any]


def add_performance(results: Results, block: Reservoir, basis: Basis, areas: Areas) -> list[Row]:
    found = [
        {"basis": basis.name, "area_ha": area_ha} | row
        for area_ha, conditions in areas.items()
        for row in _performance(block, sizes_of(block), conditions)
    ]
    for row in found:
        results.add_row("results.reservoir_performance", **row)
    return found


def add_designs(results: Results, block: Reservoir, basis: Basis, areas: Areas) -> Row | None:
    """Gives the design that is worth most, if there are economics."""
    sizes, economics = sizes_of(block), economics_of(block)
    designs = []
    for area_ha, each in areas.items():
        keys = {"basis": basis.name, "area_ha": area_ha}
        worths = _worths(sizes, each, economics) if economics else [{}] * len(sizes)
        for size, worth in zip(sizes, worths, strict=True):
            designs.append((keys | {"capacity_hm3": size.capacity_hm3}, worth, size, each))
    best = max(designs, key=lambda design: design[1]["npv"])[0] if economics else None
    for keys, worth, size, each in designs:
        done = planning.operate(size, each)
        state = {"full_level_m": _known(size.level_m(size.capacity_hm3)), "is_best": best and keys is best}
        results.add_row("results.reservoir_designs", **keys, **state, **_mean_year(each, done), **worth)
        if basis.is_record or len(designs) == 1 or keys is best:
            results.add("results.reservoir_months", _months(basis, size, each, done), **keys)
    return next((keys | worth for keys, worth, *_ in designs if keys is best), None)


def add_yields(results: Results, block: Reservoir, basis: Basis, conditions: planning.Conditions) -> None:
    for size in sizes_of(block):
        for reliability in block.reliabilities:
            found = planning.reservoir_yield(size, conditions, reliability=reliability)
            results.add_row(
                "results.reservoir_yields",
                basis=basis.name,
                capacity_hm3=size.capacity_hm3,
                reliability_year=reliability,
                yield_hm3=float(np.median(found)),
                **_band(found, "{}_hm3"),
            )


def _performance(
    block: Reservoir, sizes: Sequence[planning.Reservoir], conditions: planning.Conditions
) -> Iterator[Row]:
    timings = {"in_phase": conditions} | ({"mean": conditions.with_mean_demand()} if block.irrigated else {})
    for timing, timed in timings.items():
        found = planning.assess(sizes, timed)
        for at in np.ndindex(len(sizes), len(block.serves)):
            by_year = found.reliability_year[at]
            yield {
                "capacity_hm3": sizes[at[0]].capacity_hm3,
                "demand": block.serves[at[1]].name,
                "priority": at[1] + 1,
                "timing": timing,
                **{name: _mean(values[at]) for name, values in vars(found).items()},
                **_band(by_year, "reliability_year_{}"),
                "failure_chance": _mean(by_year < 1),
            }


def _worths(
    sizes: Sequence[planning.Reservoir], conditions: planning.Conditions, economics: planning.Economics
) -> list[Row]:
    found = planning.appraise(sizes, conditions, economics)
    return [
        {"cost": float(cost), "npv": _mean(npv), "loss_chance": _mean(npv < 0), "irr": _known(expected)}
        | _band(npv, "npv_{}")
        | _band(irr, "irr_{}")
        for cost, npv, irr, expected in zip(found.cost, found.npv, found.irr, found.expected_irr, strict=True)
    ]


def _flows(done: Operation) -> dict[str, Floats]:
    return {
        "inflow_hm3": done.inflow_hm3,
        "evaporation_hm3": done.evaporation_hm3,
        "supplied_hm3": done.supplied_hm3.sum(axis=0),
        "shortage_hm3": done.shortage_hm3.sum(axis=0),
        "spill_hm3": done.spill_hm3,
    }


def _mean_year(conditions: planning.Conditions, done: Operation) -> Row:
    gains = np.diff(done.storage_hm3, prepend=done.initial_storage_hm3[:, None])
    flows = _flows(done) | {"storage_change_hm3": gains}
    return {name: 12 * float(values[conditions.is_known].mean()) for name, values in flows.items()}


def _months(
    basis: Basis, size: planning.Reservoir, conditions: planning.Conditions, done: Operation
) -> pl.DataFrame:
    state = {"storage_hm3": done.storage_hm3, "level_m": size.level_m(done.storage_hm3)}
    is_infilled = np.resize(basis.is_infilled(conditions.months), done.storage_hm3.size)
    table = basis.rows(conditions.months, **_flows(done), **state).with_columns(is_infilled=is_infilled)
    return table.filter(conditions.is_known.ravel())


def _band(values: Floats, name: str) -> Row:
    """The 5th and 95th percentiles, if there are several values and nearly all are known."""
    if len(values) < 2 or np.isnan(values).mean() > 0.05:
        return {}
    lower, upper = np.nanpercentile(values, [5, 95]).tolist()
    return {name.format("lower"): lower, name.format("upper"): upper}


def _mean(values: np.ndarray) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))


def _known(value: Floats) -> float | None:
    return None if np.isnan(value) else float(value)

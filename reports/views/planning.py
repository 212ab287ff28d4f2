"""The views of storage, reservoirs and cascades."""

import numpy as np
import polars as pl

from oued.analytics.planning.appraisal import Appraisal
from oued.analytics.planning.cascade.sizing import CascadeDesign, CascadeOperation
from oued.analytics.planning.performance import Performance
from oued.analytics.planning.reservoir import Operation
from oued.analytics.planning.storage import StorageYield
from oued.reports.views.view import Chart, View, counted, table, taken, view

_STORAGE = "Storage (hm³)"


def _axes(array: np.ndarray, *names: str) -> dict[str, np.ndarray]:
    return {name: np.arange(1, size + 1) for name, size in zip(names, array.shape, strict=True)}


@view.register
def _storage_yield(found: StorageYield) -> View:
    months = taken(found, "drawdown_first_month drawdown_last_month")
    frame = table(
        {"draft_fraction": found.draft_fraction},
        **taken(found, "draft_m3_s storage_hm3 lower_hm3 upper_hm3"),
        **{name: each.astype("datetime64[D]") for name, each in months.items()},
    )
    series = {"storage_hm3": "on the record"}
    has_gaps = bool((found.lower_hm3 < found.upper_hm3).any())
    band = ("lower_hm3", "upper_hm3") if has_gaps else None
    return View(
        "Storage and yield", frame, Chart("draft_m3_s", series, _STORAGE, x_label="Draft (m³/s)", band=band)
    )


@view.register
def _operation(found: Operation) -> View:
    totals = {name: each.sum(axis=0) for name, each in taken(found, "demand_hm3 supplied_hm3").items()}
    frame = table(
        _axes(found.storage_hm3, "run", "month"),
        **taken(found, "inflow_hm3 evaporation_hm3"),
        **totals,
        **taken(found, "spill_hm3 storage_hm3"),
    )
    first = frame.filter(run=1).with_columns(shortage=pl.col("demand_hm3") - pl.col("supplied_hm3"))
    series = {"storage_hm3": "storage", "shortage": "shortage"}
    chart = Chart("month", series, "Volume in the first run (hm³)", x_label="Month", frame=first)
    return View("Operation of a reservoir", frame, chart)


@view.register
def _performance(found: Performance) -> View:
    frame = table(_axes(found.reliability_time, "reservoir", "demand", "run"), **vars(found))
    means = frame.drop("run").group_by("reservoir", "demand", maintain_order=True).mean()
    named = means.with_columns(case=pl.format("reservoir {}, demand {}", "reservoir", "demand"))
    series = {f"reliability_{name}": f"by {name}" for name in ("year", "time", "volume")}
    chart = Chart("case", series, "Reliability, as a mean of the runs", kind="bars", frame=named)
    return View(
        "Performance of reservoirs", frame, chart, means, {"mean of": f"{frame['run'].n_unique()} run(s)"}
    )


@view.register
def _appraisal(found: Appraisal) -> View:
    frame = table(
        {"reservoir": counted(found.cost)},
        cost=found.cost,
        mean_npv=found.npv.mean(axis=1),
        npv_percentile_5=np.percentile(found.npv, 5, axis=1),
        npv_percentile_95=np.percentile(found.npv, 95, axis=1),
        expected_irr=found.expected_irr,
    )
    named = frame.with_columns(pl.col("^.*npv.*$") / 1e6, reservoir=pl.format("reservoir {}", "reservoir"))
    band = ("npv_percentile_5", "npv_percentile_95")
    chart = Chart(
        "reservoir", {"mean_npv": "mean"}, "Net present value (millions)", kind="bars", band=band, frame=named
    )
    return View("Appraisal of reservoirs", frame, chart)


@view.register
def _cascade(design: CascadeDesign) -> View:
    columns = taken(design, "storage_hm3 capacity_mw turbine_flow_m3_s dam_cost_millions plant_cost_millions")
    frame = table({"site": counted(design.storage_hm3)}, **columns)
    series = {"dam_cost_millions": "dam", "plant_cost_millions": "plant"}
    named = frame.with_columns(
        site=pl.format(
            "{}: {} hm³, {} MW", "site", pl.col("storage_hm3").round(1), pl.col("capacity_mw").round(1)
        )
    )
    return View(
        "Design of a cascade", frame, Chart("site", series, "Cost (millions)", kind="bars", frame=named)
    )


@view.register
def _cascade_operation(found: CascadeOperation) -> View:
    columns = taken(found, "storage_hm3 turbined_m3_s spilled_m3_s head_m energy_gwh")
    frame = table(_axes(found.storage_hm3, "scenario", "month", "site"), **columns)
    total = frame.group_by("scenario", "month", maintain_order=True).agg(pl.col("storage_hm3").sum())
    chart = Chart(
        "month",
        {"storage_hm3": ""},
        "Storage of all sites (hm³)",
        x_label="Month",
        by="scenario",
        frame=total,
    )
    return View("Operation of a cascade", frame, chart)

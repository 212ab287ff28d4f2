"""The views of low flows, droughts, flood waves, infilling and water balances."""

from dataclasses import replace

import numpy as np
import polars as pl

from oued.analytics.hydrology.base_flows import BaseFlow
from oued.analytics.hydrology.deconvolution import UnitHydrographFit
from oued.analytics.hydrology.drought_indices import DroughtIndex
from oued.analytics.hydrology.droughts import Droughts
from oued.analytics.hydrology.flood_waves import FloodEvent
from oued.analytics.hydrology.infilling.filling import Infilled
from oued.analytics.hydrology.low_flow_laws import LowFlowFrequency
from oued.analytics.hydrology.low_flows import AnnualLows
from oued.analytics.hydrology.recessions import Recession
from oued.analytics.hydrology.responses import CatchmentResponse, DesignFlood
from oued.analytics.hydrology.unit_hydrographs import UnitHydrograph
from oued.analytics.hydrology.water_balance import WaterBalance
from oued.reports.views.view import PERIOD, Chart, View, by_period, rows_of, scalars, table, taken, view

_FLOW = "Flow (m³/s)"
_STEP = "Step of the record"


@view.register
def _annual_lows(lows: AnnualLows) -> View:
    days = lows.last_day.astype("datetime64[D]")
    frame = table({"water_year": lows.water_year}, value=lows.value, last_day=days, is_usable=lows.is_usable)
    kinds = frame.with_columns(
        kind=pl.when("is_usable").then(pl.lit("usable")).otherwise(pl.lit("incomplete"))
    )
    chart = Chart(
        "water_year", {"value": ""}, _FLOW, kind="points", by="kind", frame=kinds.sort(~pl.col("is_usable"))
    )
    return View("Annual low flows", frame, chart)


@view.register
def _low_flow_frequency(fit: LowFlowFrequency) -> View:
    frame = table({PERIOD: fit.return_periods}, **taken(fit, "value lower upper"))
    return View("Low flows", frame, by_period("Flow", fit.level))


@view.register
def _drought_index(index: DroughtIndex) -> View:
    frame = table({"month": index.months.astype("datetime64[D]")}, value=index.values)
    chart = Chart("month", {"value": f"over {index.scale_months} month(s)"}, "Standardised index")
    return View("Drought index", frame, chart)


@view.register
def _droughts(found: Droughts) -> View:
    first, last = (months.astype("datetime64[D]") for months in (found.first_month, found.last_month))
    columns = taken(found, f"duration_months severity peak is_complete {PERIOD} lower_years upper_years")
    frame = table({"first_month": first}, last_month=last, **columns)
    chart = Chart("first_month", {"severity": "drought"}, "Severity", kind="points")
    return View("Droughts", frame, chart, printed=frame.sort("severity", descending=True))


@view.register
def _recession(found: Recession) -> View:
    days = np.unique(np.linspace(0, np.clip(3 * found.half_life_days, 10, 3650), 16).round())
    frame = table({"elapsed_days": days}, flow_m3_s=found.flow_after(days))
    chart = Chart("elapsed_days", {"flow_m3_s": found.law}, _FLOW, x_label="Days without rain")
    return View("Recession curve", frame, chart, facts=taken(found, "half_life_days reserve_hm3"))


@view.register
def _base_flow(found: BaseFlow) -> View:
    frame = table({"step": np.arange(len(found.base_m3_s))}, base_m3_s=found.base_m3_s)
    return View("Base flow", frame, Chart("step", {"base_m3_s": "base flow"}, _FLOW, x_label=_STEP))


@view.register
def _flood_event(event: FloodEvent) -> View:
    wave = table({"step": event.start + np.arange(len(event.direct_m3_s))}, direct_m3_s=event.direct_m3_s)
    chart = Chart("step", {"direct_m3_s": "direct runoff"}, _FLOW, x_label=_STEP, frame=wave)
    return View("Flood event", rows_of([event]), chart)


@view.register
def _unit_hydrograph(found: UnitHydrograph) -> View:
    frame = table({"starts_min": found.starts_min}, flow_m3_s_mm=found.flow_m3_s_mm)
    series = {"flow_m3_s_mm": f"1 mm in {found.duration_min:g} min"}
    chart = Chart(
        "starts_min", series, "Flow (m³/s for 1 mm)", kind="steps", band=("lower", "upper"), level=0.9
    )
    return View("Unit hydrograph", frame, chart, facts=scalars(found) | taken(found, "area_km2 lag_min"))


@view.register
def _unit_hydrograph_fit(fit: UnitHydrographFit) -> View:
    found, bounds = view(fit.unit_hydrograph), fit.interval()
    return (
        replace(found, frame=found.frame.with_columns(lower=bounds[0], upper=bounds[1])) if bounds else found
    )


@view.register
def _response(response: CatchmentResponse) -> View:
    found = view(response.fit)
    facts = {"events": len(response.events), response.losses.model: response.losses.value}
    return replace(found, facts=facts | scalars(response.fit) | dict(found.facts or {}))


@view.register
def _design_flood(flood: DesignFlood) -> View:
    frame = table({"starts_min": flood.starts_min}, **taken(flood, "flow_m3_s lower_m3_s upper_m3_s"))
    chart = Chart("starts_min", {"flow_m3_s": "flow"}, _FLOW, kind="steps", band=("lower_m3_s", "upper_m3_s"))
    return View("Design flood", frame, chart, facts=taken(flood, "peak_m3_s"))


@view.register
def _infilled(found: Infilled) -> View:
    axis = {"step": np.arange(len(found.values))}
    frame = table(axis, value=found.values, **taken(found, "is_infilled lower upper correlation"))
    parts = frame.with_columns(
        measured=pl.when(~pl.col("is_infilled")).then("value"),
        estimate_points=pl.when("is_infilled").then("value"),
    )
    series = {"measured": "measured", "estimate_points": "estimated"}
    chart = Chart("step", series, "Value", x_label=_STEP, band=("lower", "upper"), frame=parts)
    return View("Infilled values", frame, chart, frame.filter("is_infilled"), {"of": f"{frame.height} steps"})


@view.register
def _water_balance(found: WaterBalance) -> View:
    frame = table(
        {"term": found.terms},
        term_mean=found.term_means,
        term_sd=found.term_sds,
        variance_share=found.variance_shares,
    )
    chart = Chart("term", {"variance_share": "share"}, "Share of the variance of the sum", kind="bars")
    return View("Water balance", frame, chart)

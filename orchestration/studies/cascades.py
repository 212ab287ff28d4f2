"""The `[[cascades]]` studies: the dams and plants to build, over the scenarios of a `[[scenarios]]` study."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from oued.analytics.arrays import Floats
from oued.analytics.planning import CascadeSite, size_cascade
from oued.analytics.planning.cascade.sizing import check_prices, monthly_demand, site_ranks
from oued.analytics.scenarios import River
from oued.orchestration.analyses.results import Results, lines
from oued.orchestration.analyses.setting_checks import refusing, require_known
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Inputs, Run
from oued.orchestration.studies.scenarios import month_rows
from oued.warehouse.database import frame
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.scenarios import Cascade

_FLOWS = """
    select scenario, weight, station_id, total_m3_s, local_m3_s, water_year_start
    from results.scenario_flows
    cross join meta.series_settings
    where study = $study
    order by scenario, year, (month - water_year_start + 12) % 12, station_id
"""


@dataclass(frozen=True)
class _Scenarios:
    flows: Floats
    weights: Floats
    river: River
    first_month: int


def _read(run: Run, study: Cascade) -> _Scenarios:
    table = frame(run.connection, _FLOWS, study=study.scenarios)
    if table.is_empty():
        raise ValueError(f"the study '{study.scenarios}' has no scenarios: results.skipped says why")
    [source] = (each for each in run.settings.scenarios if each.name == study.scenarios)
    river = River(table["station_id"].unique(maintain_order=True).to_list(), source.drains_to, source.flows)
    shape = (table["scenario"].n_unique(), -1, len(river.stations))
    flows, weights = (table[name].to_numpy().reshape(shape) for name in (f"{source.flows}_m3_s", "weight"))
    return _Scenarios(flows, weights[:, 0, 0], river, table["water_year_start"][0])


def _compute(given: _Scenarios, study: Cascade, settings: Settings, results: Results) -> None:
    found = size_cascade(
        given.flows,
        given.weights,
        given.river,
        [CascadeSite(**site.model_dump()) for site in study.sites],
        **study.model_dump(exclude={"name", "scenarios", "sites"}),
        water_year_start=given.first_month,
    )
    run, stations, years = found.operation, [site.station for site in study.sites], given.flows.shape[1] // 12
    results.add_row(
        "results.cascades",
        scenarios=study.scenarios,
        optimum=found.optimum,
        building_cost_millions=float(found.dam_cost_millions.sum() + found.plant_cost_millions.sum()),
        expected_cost_millions=found.expected_cost_millions,
        cost_sd_millions=found.cost_sd_millions,
        objective_millions=found.objective_millions,
        lower_bound_millions=None if np.isnan(found.lower_bound_millions) else found.lower_bound_millions,
        designs_tried=found.designs_tried,
        notes=lines(found.notes),
    )
    sizes = ("storage_hm3", "capacity_mw", "turbine_flow_m3_s", "dam_cost_millions", "plant_cost_millions")
    by_site = {"station_id": stations, "energy_gwh": given.weights @ run.energy_gwh.sum(axis=1) / years}
    results.add(
        "results.cascade_sites", pl.DataFrame(by_site | {name: getattr(found, name) for name in sizes})
    )
    by_scenario = {
        "scenario": np.arange(len(given.weights)) + 1,
        "weight": given.weights,
        "cost_millions": found.scenario_costs_millions,
        "energy_gwh": run.energy_gwh.sum(axis=(1, 2)) / years,
        "shortage_gwh": run.shortage_gwh.sum(axis=1) / years,
        "surplus_gwh": run.surplus_gwh.sum(axis=1) / years,
    }
    results.add("results.cascade_scenarios", pl.DataFrame(by_scenario))
    monthly = ("storage_hm3", "turbined_m3_s", "spilled_m3_s", "head_m", "energy_gwh")
    results.add(
        "results.cascade_operation",
        month_rows(stations, given.first_month, **{name: getattr(run, name) for name in monthly}),
    )


def _check_settings(inputs: Inputs) -> None:
    sources = {study.name: study.synthetic for study in inputs.settings.scenarios}
    stations = {study.name: study.stations for study in inputs.settings.synthetic}
    for index, study in enumerate(inputs.settings.cascades):
        key = ("cascades", index)
        require_known(inputs, (*key, "scenarios"), "[[scenarios]] study", [study.scenarios], sources)
        sites = []
        for at, site in enumerate(study.sites):
            with refusing(inputs, (*key, "sites", at)):
                sites.append(CascadeSite(**site.model_dump()))
        # Without them, the fault is in the scenarios' own block, and is told there.
        if known := stations.get(sources[study.scenarios]):
            with refusing(inputs, key):
                site_ranks(River(known), sites, study.peak_mw)
        with refusing(inputs, (*key, "demand_mw")):
            monthly_demand(study.demand_mw)
        with refusing(inputs, (*key, "surplus_price_per_mwh")):
            check_prices(study.shortage_cost_per_mwh, study.surplus_price_per_mwh)


TASK = studies(
    "cascades",
    _read,
    _compute,
    subject="planning",
    queries=(_FLOWS,),
    writes=(
        "results.cascades",
        "results.cascade_sites",
        "results.cascade_scenarios",
        "results.cascade_operation",
    ),
    uses=(),
    check_settings=_check_settings,
)

"""The `[[demands]]` studies of `oued.toml`: what a crop plan asks for, on the record and on an ensemble."""

import numpy as np

from oued.analytics import planning
from oued.analytics.arrays import Floats
from oued.analytics.planning.months import by_year
from oued.orchestration.analyses.results import Results, lines, too_few_years
from oued.orchestration.analyses.setting_checks import refusing
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Inputs, Run
from oued.orchestration.studies.planning import bases
from oued.orchestration.studies.planning.bases import Basis, correlation
from oued.orchestration.studies.planning.weather import Climate, read_climate, scheme_of, surely_needed
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.planning import Demand


def _read(run: Run, block: Demand) -> tuple[Climate, list[Basis]]:
    climate = read_climate(run, block, block.synthetic)
    return climate, bases.read_bases(run, block.synthetic, climate.series)


def _compute(data: tuple[Climate, list[Basis]], block: Demand, settings: Settings, results: Results) -> None:
    climate, each = data
    for basis in each:
        weather = {"reference_et_mm": climate.reference_et(basis), "rain_mm": basis.series[climate.rain]}
        full, new = (
            planning.irrigation_demand(basis.months, scheme_of(block), **weather, is_new=is_new)
            for is_new in (False, True)
        )
        table = basis.rows(basis.months, **weather, demand_hm3=full, build_up_hm3=new)
        results.add("results.demand_months", table, basis=basis.name)
        remarks = [*climate.remarks(), *basis.remarks(basis.months)]
        # That a record starts or ends in mid-year is no news.
        if missing := np.trim_zeros(np.isfinite(full).ravel()).tolist().count(False):
            remarks.append(f"{missing} month(s) without weather have no demand: their years are left out.")
        summary = _summary(basis, full, **weather)
        if basis.is_record and (reason := too_few_years(int(summary["years"] or 0), settings, "whole")):
            remarks.append(f"The record is short: {reason}.")
        given = {"evapotranspiration": block.evapotranspiration, "area_ha": block.area_ha}
        results.add_row("results.demand_studies", basis=basis.name, **given, **summary, notes=lines(remarks))


def _summary(
    basis: Basis, demand_hm3: Floats, reference_et_mm: Floats, rain_mm: Floats
) -> dict[str, float | None]:
    is_whole = np.isfinite(by_year(demand_hm3).ravel())
    if not is_whole.any():
        raise ValueError("no water year has its rain and evapotranspiration in every month")
    demand, reference, rain = (
        by_year(one).ravel()[is_whole] for one in (demand_hm3, reference_et_mm, rain_mm)
    )
    peaks = (demand_hm3 / planning.volumes(basis.months, 1)).reshape(-1, 12).max(axis=1)[is_whole]
    by_rain, fifth = demand[rain.argsort(kind="stable")], max(len(demand) // 5, 1)
    return {
        "years": len(demand),
        "reference_et_mm": float(reference.mean()),
        "rain_mm": float(rain.mean()),
        "demand_hm3": float(demand.mean()),
        "demand_sd_hm3": float(demand.std(ddof=1)) if len(demand) > 1 else None,
        "dry_year_hm3": float(by_rain[:fifth].mean()),
        "wet_year_hm3": float(by_rain[-fifth:].mean()),
        "rain_correlation": correlation(demand, rain),
        "peak_m3_s": float(np.quantile(peaks, 0.8)),
    }


def _check_settings(inputs: Inputs) -> None:
    for index, block in enumerate(inputs.settings.demands):
        bases.check_synthetic(inputs, ("demands", index), block.synthetic, surely_needed(block))
        with refusing(inputs, ("demands", index)):
            scheme_of(block)


TASK = studies(
    "demands",
    _read,
    _compute,
    subject="planning",
    queries=bases.QUERIES,
    writes=("results.demand_studies", "results.demand_months"),
    uses=bases.USES,
    stations=lambda block: [block.station, block.rain_station or block.station],
    check_settings=_check_settings,
)

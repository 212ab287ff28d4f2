"""The `[[scenarios]]` studies: a few weighted runs of a `[[synthetic]]` study."""

from dataclasses import asdict, dataclass

import numpy as np
import polars as pl

from oued.analytics.arrays import Floats
from oued.analytics.scenarios import CRITERIA, River, typical_scenarios
from oued.analytics.scenarios.aggregation import station_weights
from oued.analytics.scenarios.typical import KNOWN_CRITERIA, Scenarios, checked_cuts
from oued.orchestration.analyses.results import Results, lines
from oued.orchestration.analyses.setting_checks import refusing, require_known
from oued.orchestration.analyses.studies import studies
from oued.orchestration.analyses.synthetic.station_records import queries, read_record, sites_of
from oued.orchestration.pipeline.task import Inputs, Run
from oued.orchestration.studies.inputs.synthetic_runs import ENSEMBLE_QUERIES, read_ensemble
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.scenarios import Scenarios as Study


@dataclass(frozen=True)
class _Flows:
    stations: list[str]
    runs: Floats
    record: Floats
    first_month: int


def month_rows(stations: list[str], first_month: int, **columns: Floats) -> pl.DataFrame:
    """Arrays of scenarios × months × stations as rows, in which NaN is null."""
    scenario, step, station = np.indices(next(iter(columns.values())).shape).reshape(3, -1)
    keys = {
        "scenario": scenario + 1,
        "year": step // 12 + 1,
        "month": (step + first_month - 1) % 12 + 1,
        "station_id": pl.Series(stations)[station],
    }
    return pl.DataFrame(keys | {name: values.ravel() for name, values in columns.items()}, nan_to_null=True)


def _read(run: Run, study: Study) -> _Flows:
    ensemble = read_ensemble(run.connection, study.synthetic)
    stations = [station for station, variable in ensemble.series if variable == "flow"]
    record = read_record(run.connection, sites_of(run.connection, stations, ["flow"]), "month")
    stations = [site.station_id for site in record.sites]
    runs = np.stack([ensemble.of(station, "flow") for station in stations], axis=-1)
    return _Flows(stations, runs, record.values, ensemble.first_month)


def _compute(flows: _Flows, study: Study, settings: Settings, results: Results) -> None:
    river = River(flows.stations, study.drains_to, study.flows)
    options = study.model_dump(exclude={"name", "synthetic", "drains_to", "flows"}, exclude_none=True)
    found = typical_scenarios(flows.runs, flows.record, river, **options, water_year_start=flows.first_month)
    results.add_row(
        "results.scenario_studies",
        synthetic=study.synthetic,
        aggregation=study.aggregation,
        unit="GWh" if study.aggregation == "energy" else "hm3",
        threshold=found.threshold,
        runs=len(found.annual),
        years=found.annual.shape[1],
        notes=lines(found.notes),
    )
    for scenario, (run, weight) in enumerate(zip(found.chosen.tolist(), found.weights, strict=True), start=1):
        results.add_row(
            "results.scenarios",
            scenario=scenario,
            run=run + 1,
            weight=float(weight),
            classes=", ".join(map(str, found.classes[run])),
            **{name: float(values[run]) for name, values in found.criteria.items()},
        )
    for each in found.fidelity.values():
        results.add_row("results.scenario_fidelity", **asdict(each))
    _add_runs(found, results)
    total, local = river.total(found.flow_m3_s), river.local(found.flow_m3_s)
    weights = np.broadcast_to(found.weights[:, None, None], total.shape)
    results.add(
        "results.scenario_flows",
        month_rows(flows.stations, flows.first_month, weight=weights, total_m3_s=total, local_m3_s=local),
    )


def _add_runs(found: Scenarios, results: Results) -> None:
    runs = {"run": np.arange(len(found.annual)) + 1, "scenario": found.scenario_of + 1}
    factors = {f"factor_{factor}": scores for factor, scores in enumerate(found.scores.T, start=1)}
    for name, values in (found.criteria | factors).items():
        results.add("results.scenario_runs", pl.DataFrame(runs | {"value": values}), criterion=name)
    for factor, loadings in enumerate(found.loadings.T, start=1):
        table = pl.DataFrame({"criterion": found.used, "loading": loadings})
        results.add("results.scenario_loadings", table, factor=factor)


def _check_settings(inputs: Inputs) -> None:
    ensembles = {study.name: study for study in inputs.settings.synthetic}
    for index, study in enumerate(inputs.settings.scenarios):
        key = ("scenarios", index)
        require_known(inputs, (*key, "synthetic"), "[[synthetic]] study", [study.synthetic], ensembles)
        ensemble = ensembles[study.synthetic]
        with refusing(inputs, (*key, "synthetic"), 'Add "flow" to its variables.'):
            if "flow" not in ensemble.variables:
                raise ValueError(f"'{ensemble.name}' generates no flow")
        require_known(inputs, (*key, "criteria"), "criterion", study.criteria or (), KNOWN_CRITERIA)
        with refusing(inputs, (*key, "drains_to")):
            river = River(ensemble.stations, study.drains_to)
        with refusing(inputs, (*key, "heads_m")):
            station_weights(river, study.aggregation, study.heads_m)
        with refusing(inputs, (*key, "classes")):
            checked_cuts(study.criteria or CRITERIA, study.axes, study.classes, ensemble.runs)


TASK = studies(
    "scenarios",
    _read,
    _compute,
    subject="synthetic_series",
    queries=(*ENSEMBLE_QUERIES, *queries("month")),
    writes=(
        "results.scenario_studies",
        "results.scenarios",
        "results.scenario_flows",
        "results.scenario_fidelity",
        "results.scenario_runs",
        "results.scenario_loadings",
    ),
    uses=(),
    check_settings=_check_settings,
)

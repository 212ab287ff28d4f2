"""Laws and flood methods on a dated record, which is checked and sampled as in a refresh."""

import logging
from dataclasses import replace

from oued.analytics.frequency.bayesian.priors import HABITS
from oued.orchestration.analyses import bayesian_fits, floods, frequency, thresholds
from oued.orchestration.analyses.results import Results
from oued.orchestration.analyses.samples import Sample
from oued.orchestration.graph.in_memory import create_tables
from oued.orchestration.one_file.fit_low_flows import fit_record_minima
from oued.orchestration.one_file.fit_request import ANY_STATION, Fitted, Request
from oued.orchestration.one_file.running import (
    data_of,
    require_durations,
    run_on_record,
    with_usual_durations,
)
from oued.orchestration.one_file.station_positions import positions_of
from oued.orchestration.pipeline.task import Run
from oued.warehouse.errors import OuedError
from oued.warehouse.readers.reading import ReadFile, read_file
from oued.warehouse.readers.records.channels import Channel
from oued.warehouse.readers.records.maxima import ReportedMaxima
from oued.warehouse.settings.design import FloodStation
from oued.warehouse.settings.model import FixedSeuil, Settings, Seuils, Station
from oued.warehouse.units import VARIABLES

log = logging.getLogger(__name__)

_BOUNDED = ("{}", "{}_lower", "{}_upper")
_FLOW_COLUMNS = {
    "results.floods": ["value", "lower", "upper"],
    "results.seuil_diagnostics": [
        "seuil",
        *(form.format(name) for name in ("mean_excess", "modified_scale") for form in _BOUNDED),
    ],
}


def fit_record(request: Request, read: ReadFile) -> Fitted:
    read = _with_rain(read, request.rain)
    scale = _flow_scale(read)
    if request.wants_low_flows:
        return fit_record_minima(read, _record_settings(request, read, scale), scale)
    if request.wants_floods or request.wants_diagnostics:
        table = (floods if request.wants_floods else thresholds).TASK.writes[0]
        run = run_on_record(read, _record_settings(request, read, scale), [table])
        changes = ", ".join(f"{column} = {column} / $scale" for column in _FLOW_COLUMNS[table])
        run.connection.execute(f"update {table} set {changes} where variable <> 'rain'", {"scale": scale})
        if request.wants_floods and scale != 1:
            log.warning("Note: a flood method's parameters, and the flows in its notes, are for m3/s.")
        require_durations(run, read, request.durations_min)
        return Fitted(run, [], is_record=True)
    run, results, samples = record_samples(request, read, scale)
    frequency.fit_samples(samples, run.settings, results)
    results.write()
    added = sorted({*run.settings.series.rain_durations_min} - {*request.settings.series.rain_durations_min})
    for table in (*frequency.TASK.writes, "results.skipped") if added else ():
        run.connection.execute(f"delete from {table} where variable = 'rain' and duration_min in ?", [added])
    shown = [each for each in samples if each.variable != "rain" or each.duration_min not in added]
    return Fitted(run, shown, is_record=True)


def record_samples(request: Request, read: ReadFile, scale: float = 1) -> tuple[Run, Results, list[Sample]]:
    """Flows are in a unit of `scale` m³/s. The results have the samples that are too short, as skipped."""
    settings = _record_settings(request, read, scale)
    # The Bayesian fit joins a gauge's durations, so the answer for one must not depend on which are asked.
    if bayesian_fits.is_wanted(settings.frequency) and any(part.variable == "rain" for part in read.channels):
        settings = with_usual_durations(settings, request.durations_min)
    run = run_on_record(read, settings, frequency.TASK.reads)
    require_durations(run, read, request.durations_min)
    create_tables(run, frequency.TASK)
    results = Results("file", run.store)
    queries = {name: frequency.INPUTS[name] for name in frequency.wanted_inputs(settings)}
    data = data_of(run, queries, frequency.OWN)
    samples = frequency.samples_to_fit(data, settings.frequency.samples[0], settings, results)
    return run, results, [each if each.variable == "rain" else each.divided_by(scale) for each in samples]


def _with_rain(read: ReadFile, column: str | None) -> ReadFile:
    if column is None:
        return read
    update = {"column": column, "variable": "rain", "unit": "mm"}
    if len(ids := {part.station_id for part in read.channels}) == 1:
        update["station"] = ids.pop()
    rain = read_file(replace(read.file, source=read.file.source.model_copy(update=update)))
    return replace(read, channels=[part for part in read.channels if part.variable != "rain"] + rain.channels)


def _record_settings(request: Request, read: ReadFile, scale: float) -> Settings:
    if request.years or (request.covariates and (request.wants_floods or request.covariates != ["year"])):
        raise OuedError(
            "--years and --covariate are for a list of values, and this is a record",
            "" if request.years or request.wants_floods else "Only `--covariate year` applies to it.",
            path=request.path,
        )
    parts: list[Channel | ReportedMaxima] = [*read.channels, *read.maxima]
    ids, settings = {part.station_id for part in parts}, request.settings
    fixed: tuple[FixedSeuil, ...] = ()
    if request.seuil is not None:
        wanted = {"flow"} if request.wants_floods else {"rain", "flow"}
        concerned = {part.variable for part in parts} & wanted
        if len(concerned) > 1 or request.seuil < 0:
            raise OuedError(
                "a record's seuil is for rain or for flow, and is not negative",
                "Correct --seuil, or say which with --variable.",
                path=request.path,
            )
        seuil = request.seuil * (1 if "rain" in concerned else scale)
        fixed = tuple(FixedSeuil(value=seuil, variable=name) for name in concerned)
    known = dict.fromkeys(ids, _in_stored_unit(settings.floods.stations[ANY_STATION], scale, len(ids)))
    variables = sorted({part.variable for part in parts} & HABITS.keys())
    if "value_mean" in request.prior and (
        len(variables) > 1 or (variables == ["rain"] and len(request.durations_min) != 1)
    ):
        raise OuedError("--quantile-prior is of one series", "Give --variable and, for rain, one --duration.")
    priors = tuple(request.prior_for(name, 1 if name == "rain" else scale) for name in variables)
    placed = (
        positions_of(request.stations, sorted(ids), request.source.station_column) if request.stations else {}
    )
    area = {"area_km2": settings.stations[ANY_STATION].area_km2}
    return settings.model_copy(
        update={
            "stations": {each: placed.get(each, Station()).model_copy(update=area) for each in ids},
            "priors": priors,
            "floods": settings.floods.model_copy(update={"stations": known}),
            "seuils": Seuils(fixed=fixed),
        }
    )


def _in_stored_unit(known: FloodStation, scale: float, stations: int) -> FloodStation:
    if known.perceptions and stations > 1:
        raise OuedError("--historical and --perception are of one station", "Name it with --station.")
    floods = [
        flood.model_copy(update={"lower": flood.lower * scale, "upper": flood.upper and flood.upper * scale})
        for flood in known.historical
    ]
    spans = [span.model_copy(update={"lower": span.lower * scale}) for span in known.perceptions]
    return known.model_copy(update={"historical": tuple(floods), "perceptions": tuple(spans)})


def _flow_scale(read: ReadFile) -> float:
    """Flows are shown in the file's unit where that is a rate, as a list of them would be."""
    units = {(part.variable, part.unit.name) for part in read.channels}
    units |= {(part.variable, part.unit) for part in read.maxima}
    rates = {unit.name: unit.scale for unit in VARIABLES["peak_flow"].units}
    flows = {name for variable, name in units if variable.endswith("flow")}
    shown = min(flows) if len(flows) == 1 and flows <= rates.keys() else None
    if flows:
        log.warning("Note: flows are in %s.", shown or "m3/s")
    if any(variable == "rain" for variable, _ in units):
        log.warning("Note: rain is in mm.")
    return rates[shown] if shown else 1

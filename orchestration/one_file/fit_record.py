"""Laws and flood methods on a dated record, which is checked and sampled as in a refresh."""

import logging
from dataclasses import replace

from oued.orchestration.analyses import floods, frequency, seuils
from oued.orchestration.analyses.results import Results
from oued.orchestration.analyses.samples import QUERIES, samples_in
from oued.orchestration.one_file.fit_low_flows import fit_record_minima
from oued.orchestration.one_file.fit_request import ANY_STATION, Fitted, Request
from oued.orchestration.one_file.running import require_durations, run_on_record
from oued.orchestration.pipeline.in_memory import create_tables
from oued.warehouse.database import frame
from oued.warehouse.errors import OuedError
from oued.warehouse.readers.channels import Channel
from oued.warehouse.readers.maxima import ReportedMaxima
from oued.warehouse.readers.reading import ReadFile, read_file
from oued.warehouse.settings.model import FixedSeuil, Settings, Seuils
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
    if request.years or request.covariate:
        raise OuedError(
            "--years and --covariate are for a list of values, and this is a record", path=request.path
        )
    read = _with_rain(read, request.rain)
    scale = _flow_scale(read)
    settings = _record_settings(request, read, scale)
    if request.wants_low_flows:
        return fit_record_minima(read, settings, scale)
    if request.wants_floods or request.wants_diagnostics:
        table = (floods if request.wants_floods else seuils).TASK.writes[0]
        run, samples = run_on_record(read, settings, [table]), []
        changes = ", ".join(f"{column} = {column} / $scale" for column in _FLOW_COLUMNS[table])
        run.connection.execute(f"update {table} set {changes} where variable <> 'rain'", {"scale": scale})
        if request.wants_floods and scale != 1:
            log.warning("Note: a flood method's parameters, and the flows in its notes, are for m3/s.")
    else:
        run = run_on_record(read, settings, frequency.TASK.reads)
        create_tables(run, frequency.TASK)
        results = Results("file", run.store)
        name = settings.frequency.samples[0]
        found = samples_in(frame(run.connection, f"{QUERIES[name]} order by all"), name)
        samples = [
            sample if sample.variable == "rain" else sample.divided_by(scale)
            for sample in frequency.long_samples(found, settings, results)
        ]
        frequency.fit_samples(samples, settings, results)
        results.write()
    require_durations(run, read, request.durations_min)
    return Fitted(run, samples, is_record=True)


def _with_rain(read: ReadFile, column: str | None) -> ReadFile:
    if column is None:
        return read
    update = {"column": column, "variable": "rain", "unit": "mm"}
    if len(ids := {part.station_id for part in read.channels}) == 1:
        update["station"] = ids.pop()
    rain = read_file(replace(read.file, source=read.file.source.model_copy(update=update)))
    return replace(read, channels=[part for part in read.channels if part.variable != "rain"] + rain.channels)


def _record_settings(request: Request, read: ReadFile, scale: float) -> Settings:
    parts: list[Channel | ReportedMaxima] = [*read.channels, *read.maxima]
    ids, settings = {part.station_id for part in parts}, request.settings
    fixed: tuple[FixedSeuil, ...] = ()
    if request.seuil is not None:
        wanted = {"flow"} if request.wants_floods else {"rain", "flow"}
        variables = {part.variable for part in parts} & wanted
        if len(variables) > 1 or request.seuil < 0:
            raise OuedError(
                "a record's seuil is for rain or for flow, and is not negative",
                "Correct --seuil, or say which with --variable.",
                path=request.path,
            )
        seuil = request.seuil * (1 if "rain" in variables else scale)
        fixed = tuple(FixedSeuil(value=seuil, variable=name) for name in variables)
    known = dict.fromkeys(ids, settings.floods.stations[ANY_STATION])
    return settings.model_copy(
        update={
            "stations": dict.fromkeys(ids, settings.stations[ANY_STATION]),
            "floods": settings.floods.model_copy(update={"stations": known}),
            "seuils": Seuils(fixed=fixed),
        }
    )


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

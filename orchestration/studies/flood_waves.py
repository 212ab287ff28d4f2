"""The `[[flood_waves]]` studies of `oued.toml`: base flow, and each flood's times and volumes."""

import polars as pl

from oued.analytics.hydrology.flood_waves import flood_events
from oued.orchestration.analyses.results import Results, lines
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Run
from oued.orchestration.studies.inputs.hydrographs import QUERIES, Hydrograph, no_rain, read_hydrograph
from oued.warehouse.database import rows
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.flood_waves import FloodWaves

_RIVERS = "select distinct station_id from series.records where variable = 'flow' order by station_id"
_FIGURES = (
    "peak_m3_s", "base_m3_s", "rise_min", "fall_min", "base_time_min", "lag_min", "concentration_min",
    "volume_hm3", "direct_volume_hm3", "runoff_mm", "rain_mm", "runoff_coefficient", "is_isolated",
)  # fmt: skip


def _read(run: Run, study: FloodWaves) -> list[Hydrograph]:
    ids = study.stations or [station_id for (station_id,) in rows(run.connection, _RIVERS)]
    if not ids:
        raise ValueError("no station has flow")
    return [read_hydrograph(run.connection, station_id, study) for station_id in ids]


def _compute(rivers: list[Hydrograph], study: FloodWaves, settings: Settings, results: Results) -> None:
    for river in rivers:
        with results.attempt(river.station_id, "flow"):
            _add_river(results, river, study)


def _add_river(results: Results, river: Hydrograph, study: FloodWaves) -> None:
    base, times = river.separated(study), river.steps["starts_at"]
    events = flood_events(
        river.flow,
        step_min=study.step_min,
        rain_mm=river.rain,
        area_km2=river.area_km2,
        base_m3_s=base.base_m3_s,
        min_peak_m3_s=study.min_peak_m3_s,
    )
    key = {"station_id": river.station_id, "variable": "flow"}
    for event in events:
        instants = {
            "starts_at": times[event.start],
            "peak_at": times[event.peak],
            "ends_at": times[event.end],
        }
        figures = {name: getattr(event, name) for name in _FIGURES}
        results.add_row("results.flood_events", **key, **instants, **figures)
    steps = river.steps.select(
        "starts_at", flow_m3_s="flow", base_m3_s=pl.Series(base.base_m3_s).fill_nan(None)
    )
    results.add("results.base_flows", steps.drop_nulls(), station_id=river.station_id)
    notes = [] if river.rain is not None else [f"{no_rain(river.station_id, study)}: there is no lag"]
    notes += [] if river.area_km2 else ["the station has no area_km2: there is no depth of runoff"]
    results.add_row(
        "results.flood_waves",
        **key,
        step_min=study.step_min,
        separation=study.separation,
        base_flow_index=base.index,
        events=len(events),
        notes=lines(notes),
    )


TASK = studies(
    "flood_waves",
    _read,
    _compute,
    subject="floods",
    queries=[*QUERIES, _RIVERS],
    writes=("results.flood_waves", "results.flood_events", "results.base_flows"),
    uses=(),
    stations=lambda study: [*study.stations, *filter(None, [study.rain_station])],
)

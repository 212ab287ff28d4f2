"""The `[[rain_maps]]` studies: design rain and IDF parameters where there is no gauge."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from oued.analytics.arrays import Floats
from oued.analytics.frequency.regional import rain_map
from oued.analytics.frequency.regional.point_rain import PointRain
from oued.analytics.frequency.regional.rain_map import RainMap
from oued.orchestration.analyses.rain_maxima import RAIN_MAXIMA_QUERY, RainMaxima, rain_maxima
from oued.orchestration.analyses.results import Results, lines
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Inputs, Run
from oued.orchestration.studies.inputs.station_groups import (
    IS_CHOSEN,
    STATIONS,
    chosen_stations,
    crossed,
    named_stations,
)
from oued.warehouse.database import frame
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.regional import RainMapStudy
from oued.warehouse.terrain import Terrain, read_terrain

_PLACE = ("latitude", "longitude", "elevation_m")
_MAXIMA = f"from ({RAIN_MAXIMA_QUERY}) where {IS_CHOSEN} order by station_id, duration_min"


@dataclass(frozen=True)
class _Data:
    stations: pl.DataFrame
    maxima: pl.DataFrame
    terrain: Terrain | None


def _read(run: Run, study: RainMapStudy) -> _Data:
    stations = chosen_stations(run, study).select("station_id", *_PLACE)
    maxima = frame(run.connection, _MAXIMA, stations=stations["station_id"].to_list())
    if study.durations_min:
        maxima = maxima.filter(pl.col("duration_min").is_in(list(study.durations_min)))
    return _Data(stations, maxima, _terrain(run.inputs, study))


def _compute(data: _Data, study: RainMapStudy, settings: Settings, results: Results) -> None:
    gauges = _gauges(data, settings, results)
    places = data.stations.filter(pl.col("station_id").is_in(list(gauges)))
    durations = study.durations_min or sorted({key for gauge in gauges.values() for key in gauge.steps})
    ordered = [gauges[station_id] for station_id in places["station_id"]]
    found = rain_map(
        {duration: _years_by_gauges(ordered, duration) for duration in durations},
        *places.select(_PLACE).to_numpy().T,
        names=places["station_id"].to_list(),
        return_periods=settings.frequency.return_periods,
        level=settings.frequency.level,
        min_years=settings.series.min_years,
        estimator=settings.frequency.estimator,
    )
    for (station_id, duration), reason in found.skipped.items():
        if station_id is None or duration in gauges[station_id].steps:
            results.skip(reason, station_id, "rain", int(duration))
    notes = {duration: _step_notes(gauges, found, duration, settings) for duration in found.left_out}
    _add_checks(found, notes, data.terrain, results)
    for point in study.points:
        with results.attempt(None, "rain", part=point.name):
            _add_rain(
                found,
                found.at(point.latitude, point.longitude, point.elevation_m),
                point.name,
                notes,
                results,
            )
    with results.attempt(None, "rain", part="the grid"):
        if data.terrain:
            _add_rain(found, found.at(*data.terrain.cells.to_numpy().T), None, notes, results)
        elif study.cell_km:
            _add_rain(found, found.grid(study.cell_km), None, notes, results)


def _gauges(data: _Data, settings: Settings, results: Results) -> dict[str, RainMaxima]:
    gauges = {maxima.station_id: maxima for maxima in rain_maxima(data.maxima, settings)}
    for station in data.stations.iter_rows(named=True):
        station_id, lacking = station["station_id"], [name for name in _PLACE if station[name] is None]
        if station_id not in gauges:
            results.skip("the station has no annual maxima of rain over these durations", station_id)
        elif lacking:
            results.skip(
                f"the station has no {' or '.join(lacking)}: give it in [stations]", station_id, "rain"
            )
            del gauges[station_id]
    if not gauges:
        raise ValueError(
            "no station has annual maxima of rain over these durations, coordinates and an elevation"
        )
    return gauges


def _years_by_gauges(gauges: list[RainMaxima], duration: float) -> Floats:
    years = sorted({year for gauge in gauges for year in gauge.water_years})
    table = np.full((max(len(years), 1), len(gauges)), np.nan)
    for column, gauge in zip(table.T, gauges, strict=True):
        for at in np.flatnonzero(gauge.durations_min == duration):
            column[np.searchsorted(years, gauge.water_years)] = gauge.depths_mm[:, at]
    return table


def _step_notes(
    gauges: dict[str, RainMaxima], found: RainMap, duration: float, settings: Settings
) -> list[str]:
    if (correction := settings.idf.step_correction) != "none":
        return [f"maxima corrected for the step ({correction})"]
    if any(gauges[name].steps[int(duration)] == "day" for name in found.left_out[duration].names):
        return ["daily gauges hold less than a sliding window would: idf.step_correction raises them"]
    return []


def _add_checks(
    found: RainMap, notes: dict[float, list[str]], terrain: Terrain | None, results: Results
) -> None:
    periods = pl.DataFrame({"return_period_years": found.return_periods})
    for duration, check in found.left_out.items():
        gauges = pl.DataFrame({"station_id": check.names, "years": check.years})
        cells = {"at_site_mm": check.at_site_mm, "estimate_mm": check.estimate_mm, "error": check.error}
        errors = crossed(gauges, periods, cells | {"is_within": check.is_within})
        results.add("results.rain_map_errors", errors, duration_min=duration)
        results.add(
            "results.rain_map_fits",
            periods.with_columns(
                bias=check.error.mean(axis=0),
                rmse=check.rmse,
                inverse_distance_rmse=check.inverse_distance_rmse,
                coverage=check.is_within.mean(axis=0),
            ),
            duration_min=duration,
            gauges=len(check.names),
            gain_per_100_m=found.gain_per_100_m[duration],
            level=found.level,
            terrain_sha256=terrain.sha256 if terrain else None,
            notes=lines(notes[duration]),
        )


def _add_rain(
    found: RainMap, rain: PointRain, point: str | None, notes: dict[float, list[str]], results: Results
) -> None:
    places = pl.DataFrame({name: getattr(rain, name) for name in (*_PLACE, "nearest_gauge_km")})
    periods = pl.DataFrame({"return_period_years": rain.return_periods})
    for column, duration in enumerate(rain.durations_min):
        cells = {name: getattr(rain, name)[:, column] for name in ("depth_mm", "lower_mm", "upper_mm")}
        if rain.expected_mm is not None:
            cells["expected_mm"] = rain.expected_mm[:, column]
        if len(refused := np.flatnonzero(np.isnan(cells["depth_mm"][:, 0]))):
            why = "; ".join(note for note in rain.notes[refused[0]] if note.startswith("no estimate"))
            where = point or f"{len(refused)} cell(s) of the grid, the first of them"
            results.skip(f"{where}: {why}", None, "rain", int(duration))
        remarks = [
            lines([*(note for note in own if not note.startswith("no estimate")), *notes[duration]])
            for own in rain.notes
        ]
        rows = crossed(places.with_columns(notes=pl.Series(remarks, dtype=pl.String)), periods, cells)
        rows = rows.drop_nulls("depth_mm").with_columns(intensity_mm_h=pl.col("depth_mm") * 60 / duration)
        results.add("results.rain_maps", rows, point=point, duration_min=duration, level=rain.level)
    if len(rain.durations_min) > 1:
        montana, (a_rmse, b_rmse) = rain.montana(), found.montana_rmse()
        cells = {"a": montana.a, "b": montana.b, "worst_error": montana.worst_error}
        rows = crossed(places.select(_PLACE), periods, cells | {"a_rmse": a_rmse, "b_rmse": b_rmse})
        span = {"shortest_min": montana.shortest_min, "longest_min": montana.longest_min}
        results.add("results.rain_map_idf", rows.drop_nulls("b"), point=point, **span)


def _terrain(inputs: Inputs, study: RainMapStudy) -> Terrain | None:
    return read_terrain(inputs.project.folder / study.terrain) if study.terrain else None


def _terrain_versions(inputs: Inputs) -> list[str]:
    terrains = [_terrain(inputs, study) for study in inputs.settings.rain_maps]
    return [terrain.sha256 for terrain in terrains if terrain]


_STUDIES = studies(
    "rain_maps",
    _read,
    _compute,
    subject="design_rain",
    queries=(STATIONS, _MAXIMA),
    writes=("results.rain_map_fits", "results.rain_map_errors", "results.rain_maps", "results.rain_map_idf"),
    uses=(
        "frequency.estimator",
        "frequency.return_periods",
        "frequency.level",
        "idf.step_correction",
        "series.min_years",
    ),
    stations=named_stations,
)
TASK = replace(_STUDIES, depends_on=lambda inputs: (_STUDIES.depends_on(inputs), _terrain_versions(inputs)))

"""What is drawn from a design table: the storms and the rational-method peaks of `oued.toml`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import polars as pl

from oued.analytics.idf import (
    IntensityTable,
    alternating_block,
    chicago,
    double_triangle,
    rational_peak,
)
from oued.analytics.idf.storms import Hyetograph
from oued.orchestration.analyses.analysis import STATION, Data, OwnSettings, analysis
from oued.orchestration.analyses.results import Results, lines
from oued.orchestration.analyses.setting_checks import require_stations
from oued.orchestration.pipeline.task import Inputs, Run
from oued.warehouse.settings.design import Catchment, Storm
from oued.warehouse.settings.file import setting_error
from oued.warehouse.settings.model import Settings

TABLE = """
    select station_id, duration_min, return_period_years, depth_mm, lower_mm, upper_mm, notes
    from results.idf
    where depth_mm > 0
"""
_ASKING = "select station_id from own_settings where settings <> '[[], []]'"
# Beyond this the check of the table would stop the refresh of every station.
_DEEPEST_STEP_MM = 5000
_SHAPES: dict[str, Callable[..., Hyetograph]] = {
    "alternating_block": alternating_block,
    "chicago": chicago,
    "double_triangle": double_triangle,
}


def _compute(data: Data, settings: Settings, results: Results) -> None:
    for station_id, (storms, catchments) in data.own.items():
        add_studies(results, data["table"].filter(station_id=station_id), storms, catchments)


def add_studies(
    results: Results, table: pl.DataFrame, storms: Iterable[Storm], catchments: Iterable[Catchment]
) -> None:
    """`table` is one station's sorted rows of `TABLE`."""
    for storm in storms:
        with results.attempt(storm.station, "rain", part=storm.name):
            _add_storm(results, storm, _required(table))
    for catchment in catchments:
        with results.attempt(catchment.station, "rain", part=catchment.name):
            _add_peaks(results, catchment, _required(table))


def _required(table: pl.DataFrame) -> pl.DataFrame:
    if table.is_empty():
        raise ValueError("the station has no design table")
    return table


def _rain(table: pl.DataFrame, column: str, shortest_min: float) -> IntensityTable:
    """It carries the notes of the shortest duration that will be read, or interpolated from."""
    notes = table.filter(pl.col("duration_min") <= shortest_min)["notes"].tail(1).drop_nulls()
    rain = IntensityTable.from_rows(
        table["return_period_years"], table["duration_min"], table[column] * 60 / table["duration_min"]
    )
    return replace(rain, notes=tuple(notes))


def _add_storm(results: Results, storm: Storm, table: pl.DataFrame) -> None:
    options = storm.model_dump(exclude={"name", "station", "method"}, exclude_none=True)
    drawn = _SHAPES[storm.method](_rain(table, "depth_mm", storm.intense_min or storm.step_min), **options)
    if drawn.depth_mm.max() > _DEEPEST_STEP_MM:
        raise ValueError(
            f"one step would hold {drawn.depth_mm.max():.0f} mm: look for a gross error in the record"
        )
    steps = pl.DataFrame(
        {name: getattr(drawn, name) for name in ("starts_min", "depth_mm", "intensity_mm_h")}
    )
    key = {"storm": storm.name, "station_id": storm.station, "method": storm.method}
    results.add(
        "results.design_storms",
        steps,
        **key,
        return_period_years=storm.return_period_years,
        notes=lines(drawn.notes),
    )


def _add_peaks(results: Results, catchment: Catchment, table: pl.DataFrame) -> None:
    options = catchment.model_dump(exclude={"name", "station"})
    for period in table["return_period_years"].unique().sort():
        peak = rational_peak(_rain(table, "depth_mm", catchment.concentration_min), period, **options)
        bounds: dict[str, Any] = {
            f"{side}_m3_s": rational_peak(_rain(table, f"{side}_mm", 0), period, **options).flow_m3_s
            for side in ("lower", "upper")
            if table[f"{side}_mm"].fill_null(0).gt(0).all()
        }
        figures = vars(peak) | bounds | {"notes": lines(peak.notes)}
        results.add_row(
            "results.rational_peaks", catchment=catchment.name, station_id=catchment.station, **figures
        )


def _check_settings(inputs: Inputs) -> None:
    settings, path = inputs.settings, inputs.project.settings_path
    for index, storm in enumerate(settings.storms):
        if storm.return_period_years not in settings.frequency.return_periods:
            cause = f"the design table has no {storm.return_period_years:g}-year rain"
            key = ("storms", index, "return_period_years")
            raise setting_error(path, key, cause, "Add it to frequency.return_periods.")
    for kind in ("storms", "catchments"):
        names = [study.name for study in getattr(settings, kind)]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise setting_error(path, (kind, index, "name"), f"'{name}' stands twice", "Rename one.")


def _check_stations(run: Run) -> None:
    for name in ("storms", "catchments"):
        for index, study in enumerate(getattr(run.settings, name)):
            require_stations(run, (name, index, "station"), [study.station])


def _asked_of(settings: Settings, station_id: str) -> tuple[list[Storm], list[Catchment]]:
    return (
        [storm for storm in settings.storms if storm.station == station_id],
        [catchment for catchment in settings.catchments if catchment.station == station_id],
    )


TASK = analysis(
    "design_storms",
    _compute,
    subject="design_rain",
    inputs={"asking": _ASKING, "table": f"{TABLE} and station_id in ({_ASKING})"},
    per=STATION,
    writes=("results.design_storms", "results.rational_peaks"),
    needs=None,
    uses=(),
    own=OwnSettings(("storms", "catchments"), _asked_of),
    study_sections=("storms", "catchments"),
    check_stations=_check_stations,
    check_settings=_check_settings,
)

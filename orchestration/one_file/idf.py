"""IDF on a lone file: a rain record, annual maxima, or a table of intensities."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from oued.analytics.idf import IntensityTable, compare_models
from oued.orchestration.analyses import design_storms, idf, idf_models
from oued.orchestration.analyses.results import Results
from oued.orchestration.graph.in_memory import create_tables
from oued.orchestration.one_file.running import (
    empty_run,
    grouped,
    is_plain_table,
    require_durations,
    run_on_record,
)
from oued.orchestration.one_file.station_positions import positions_of
from oued.orchestration.pipeline.task import Run
from oued.warehouse.database import frame, rows
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.reading import ReadFile, read_file
from oued.warehouse.readers.tables.maxima_table import UnknownDurationError
from oued.warehouse.readers.tables.value_columns import read_columns, read_headers
from oued.warehouse.settings.model import Series, Settings
from oued.warehouse.settings.source import Source
from oued.warehouse.units import unit_name

log = logging.getLogger(__name__)

_COLUMNS = ("return_period_years", "duration_min", "intensity_mm_h")


def holds_intensities(path: Path, source: Source) -> bool:
    if not is_plain_table(path, source):
        return False
    try:
        return _COLUMNS[0] in read_headers(path, source)
    except OuedError:  # it may still be a record, whose reader will say what is wrong
        return False


def run_on_intensities(path: Path, source: Source, settings: Settings, with_models: bool) -> Run:
    """The table stands for `results.idf`, without intervals."""
    if source.unit and unit_name(source.unit) not in ("mm", "mm/h"):
        raise OuedError(
            "the table's intensities are in mm/h, as its header says", "Leave out --unit.", path=path
        )
    run, results = empty_run(settings, idf.TASK, idf_models.TASK)
    by = source.station_column
    found = read_columns(path, _COLUMNS, [by] if by else [], source)
    for note in found.notes:
        log.warning("Note: %s", note)
    cells = grouped(found.rows.drop_nulls(_COLUMNS[2]), by, source.station, path)
    for twice in cells.filter(~pl.struct("station_id", *_COLUMNS[:2]).is_first_distinct()).head(1)["line"]:
        raise OuedError(
            "this duration and return period stand twice",
            "If the file holds several tables, name the column that tells them apart with --by.",
            path=path,
            line=twice,
        )
    for (name,), part in cells.partition_by("station_id", as_dict=True).items():
        with results.attempt(name, "rain"):
            table = IntensityTable.from_rows(*(part[column].to_numpy() for column in _COLUMNS))
            depths = part.select(
                "station_id", *_COLUMNS, depth_mm=pl.col(_COLUMNS[2]) * pl.col(_COLUMNS[1]) / 60
            )
            results.add("results.idf", depths, notes="\n".join(table.defects) or None)
            if with_models:
                idf_models.add_comparison(
                    results, name, compare_models(table, models=settings.idf.models or None)
                )
    results.write()
    return run


def run_on_rain(
    path: Path,
    source: Source,
    settings: Settings,
    table: str,
    durations: Sequence[int],
    stations: Path | None,
) -> Run:
    """`durations` were asked for by name. The usual ones are fitted too, so that the answer is the same."""
    read = _read_rain(SourceFile(str(path), path, source.model_copy(update={"variable": "rain"})), durations)
    if not (read.channels or read.maxima):
        raise OuedError("the file holds no rain", path=path)
    is_for_models = table == "results.idf_models"
    task = idf_models.TASK if is_for_models else idf.TASK
    if not (is_for_models and durations):
        every = tuple(sorted({*durations, *Series().rain_durations_min}))
        series = settings.series.model_copy(update={"rain_durations_min": every})
        settings = settings.model_copy(update={"series": series})
    if stations:
        ids = {part.station_id for part in read.channels} | {part.station_id for part in read.maxima}
        settings = settings.model_copy(
            update={"stations": positions_of(stations, sorted(ids), source.station_column)}
        )
    run = run_on_record(read, settings, task.reads)
    require_durations(run, read, durations)
    if is_for_models and durations:
        run.connection.execute("delete from series.annual_maxima where duration_min not in ?", [durations])
    create_tables(run, task)
    task.fill(run)
    return run


def _read_rain(file: SourceFile, durations: Sequence[int]) -> ReadFile:
    """Maxima that do not say their duration have the one that is asked for."""
    try:
        return read_file(file)
    except UnknownDurationError as error:
        if len(durations) != 1:
            error.remedy = "If they are maxima, give their one duration in minutes, as in --duration 1440."
            raise
    return read_file(replace(file, source=file.source.model_copy(update={"duration": f"{durations[0]}min"})))


def draw(run: Run, settings: Settings, path: Path) -> None:
    """Add the storms and catchments of `settings`, on the file's one station."""
    ids = [
        station_id for (station_id,) in rows(run.connection, "select distinct station_id from results.idf")
    ]
    if len(ids) > 1:
        raise OuedError(
            f"the file has several stations: {listing(sorted(ids))}", "Name one with --station.", path=path
        )
    create_tables(run, design_storms.TASK)
    results = Results("file", run.store)
    for station_id in ids:
        storms = [storm.model_copy(update={"station": station_id}) for storm in settings.storms]
        catchments = [
            catchment.model_copy(update={"station": station_id}) for catchment in settings.catchments
        ]
        table = frame(run.connection, f"{design_storms.TABLE} order by all")
        design_storms.add_studies(results, table, storms, catchments)
    results.write()

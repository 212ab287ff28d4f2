"""IDF on a lone file: a rain record, annual maxima, or a table of intensities."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from oued.analytics.idf import IntensityTable, compare_models
from oued.analytics.idf.table import DesignTable
from oued.orchestration.analyses import design_storms, idf, idf_models
from oued.orchestration.analyses.bayesian_inputs import Sources
from oued.orchestration.analyses.rain_maxima import rain_maxima
from oued.orchestration.analyses.results import Results
from oued.orchestration.graph.in_memory import create_tables
from oued.orchestration.one_file.running import (
    data_of,
    empty_run,
    grouped,
    is_plain_table,
    require_durations,
    run_on_record,
    with_usual_durations,
)
from oued.orchestration.one_file.station_positions import positions_of
from oued.orchestration.pipeline.task import Run, Task
from oued.warehouse.database import frame, rows
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.reading import ReadFile, read_file
from oued.warehouse.readers.tables.maxima_table import UnknownDurationError
from oued.warehouse.readers.tables.value_columns import read_columns, read_headers
from oued.warehouse.settings.model import Settings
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
    """`durations` were asked for by name."""
    read = read_rain(SourceFile(str(path), path, source.model_copy(update={"variable": "rain"})), durations)
    task = idf_models.TASK if table == "results.idf_models" else idf.TASK
    run = run_on_maxima(read, settings, durations, stations, task)
    task.fill(run)
    return run


def run_on_maxima(
    read: ReadFile, settings: Settings, durations: Sequence[int], stations: Path | None, task: Task = idf.TASK
) -> Run:
    """All that the task reads. The usual durations are fitted too, so that the answer is the same."""
    if not (read.channels or read.maxima):
        raise OuedError("the file holds no rain", path=read.file.path)
    is_narrowed = task is idf_models.TASK and durations
    if not is_narrowed:
        settings = with_usual_durations(settings, durations)
    if stations:
        ids = {part.station_id for part in read.channels} | {part.station_id for part in read.maxima}
        placed = positions_of(stations, sorted(ids), read.file.source.station_column)
        settings = settings.model_copy(update={"stations": placed})
    run = run_on_record(read, settings, task.reads)
    require_durations(run, read, durations)
    if is_narrowed:
        run.connection.execute("delete from series.annual_maxima where duration_min not in ?", [durations])
    create_tables(run, task)
    return run


def design_table_of(run: Run, station_id: str) -> DesignTable:
    """Fits one gauge of `run_on_maxima`, and stores its rows. Raises ValueError if it has no table."""
    data, results = data_of(run, idf.INPUTS, idf.OWN), Results("file", run.store)
    for maxima in rain_maxima(data["maxima"].filter(station_id=station_id), run.settings):
        table = idf.add_gauge(results, maxima, Sources(data), run.settings)
        results.write()
        return table
    raise ValueError("there is no result: it needs whole years of rain by the day or finer, or annual maxima")


def read_rain(file: SourceFile, durations: Sequence[int]) -> ReadFile:
    """Maxima that do not say their duration have the one that is asked for."""
    try:
        return read_file(file)
    except UnknownDurationError as error:
        if len(durations) != 1:
            error.remedy = "If they are maxima, give their one duration, as in --duration 24h."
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

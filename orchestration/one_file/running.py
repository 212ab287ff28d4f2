"""Analyses of one file, with no project: the same tasks as in a refresh, on a warehouse in memory."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from oued.orchestration.analyses.analysis import Data, OwnSettings, own_settings
from oued.orchestration.analyses.results import Results
from oued.orchestration.graph.in_memory import build_in_memory, create_tables, run_in_memory
from oued.orchestration.pipeline.task import Inputs, Run, Task
from oued.warehouse.database import frame, rows
from oued.warehouse.errors import OuedError, listing, one_of
from oued.warehouse.loading.survey import load_key
from oued.warehouse.project import Project
from oued.warehouse.readers.files.archives import is_archive
from oued.warehouse.readers.files.content import open_content
from oued.warehouse.readers.reading import ReadFile
from oued.warehouse.readers.registry import reader_for
from oued.warehouse.settings.model import Series, Settings
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY_MIN


def is_plain_table(path: Path, source: Source) -> bool:
    """As against an agency's format, or an archive."""
    try:
        content = open_content(path, source.encoding)
        return not is_archive(content) and reader_for(content, source.format).name == "table"
    except OuedError as error:
        error.path = path
        raise


def run_on_record(
    read: ReadFile, settings: Settings, tables: Collection[str], with_maxima: bool = True
) -> Run:
    """The caller has checked that the names in the settings are known: there is no file to blame."""
    key = load_key(read.file, read.sha256)
    run = run_in_memory(replace(_no_files(settings), files=[(read.file, key)], already_read={key: read}))
    build_in_memory(
        run, [*tables, "quality.flags", "quality.rejected_rows", *["series.annual_maxima"] * with_maxima]
    )
    return run


def data_of(run: Run, queries: Mapping[str, str], own: OwnSettings) -> Data:
    """An analysis's inputs, for all stations at once."""
    settings = own_settings(run, own)
    tables = {name: frame(run.connection, f"from ({query}) order by all") for name, query in queries.items()}
    return Data(tables, settings)


def with_usual_durations(settings: Settings, durations_min: Sequence[int]) -> Settings:
    every = tuple(sorted({*durations_min, *Series().rain_durations_min}))
    series = settings.series.model_copy(update={"rain_durations_min": every})
    return settings.model_copy(update={"series": series})


def require_durations(run: Run, read: ReadFile, durations_min: Sequence[int]) -> None:
    """A duration of rain that is asked for by name is answered, or refused."""
    query = "select distinct duration_min from series.annual_maxima where variable = 'rain' order by all"
    there = [duration for (duration,) in rows(run.connection, query)]
    steps = [part.step.minutes for part in read.channels if part.variable == "rain" and part.step.minutes]
    shortest = min(steps + there, default=None)
    for duration in sorted(set(durations_min) - set(there)):
        if shortest is None:
            cause, remedy = "is for rain by the day or finer, and the file has none", "Leave it out."
        elif duration < shortest == DAY_MIN and run.settings.idf.regions:
            continue
        elif duration < shortest:
            cause = f"is finer than the record's {shortest} min"
            remedy = "For a daily gauge, give `oued idf` the region's --regional-a and --regional-b."
        elif steps:
            cause, remedy = "is not a whole number of the record's steps", "Ask for another."
        else:
            cause, remedy = "is not among the maxima", f"Use one of: {listing(there, 30)}."
        raise OuedError(f"a duration of {duration} min {cause}", remedy, path=read.file.name)


def grouped(cells: pl.DataFrame, by: str | None, station: str | None, path: Path) -> pl.DataFrame:
    """Rows of `read_columns`, with their `station_id` from the column `by`; those of `station` if given."""
    if by is None:
        return cells.with_columns(station_id=pl.lit(""))
    for line in cells.filter(pl.col(by).is_null())["line"][:1]:
        raise OuedError(f"the row has no {by}", "Fill it in.", path=path, line=line)
    cells = cells.with_columns(station_id=pl.col(by).cast(pl.String))
    if station is not None and station not in cells["station_id"]:
        raise OuedError(f"no {by} is '{station}'", one_of(station, cells["station_id"].unique()), path=path)
    return cells if station is None else cells.filter(station_id=station)


def empty_run(settings: Settings, *tasks: Task) -> tuple[Run, Results]:
    """For values that are a sample already: the tables of these tasks, for the caller to fill."""
    run = run_in_memory(_no_files(settings))
    for task in tasks:
        create_tables(run, task)
    return run, Results("file", run.store)


def _no_files(settings: Settings) -> Inputs:
    return Inputs(Project(Path()), settings, [])

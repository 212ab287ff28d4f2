"""Recording newly read files among a project's sources, so that no cell is loaded twice."""

from collections.abc import Iterator, Sequence

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project, SourceFile
from oued.warehouse.readers.reading import ReadFile, read_file
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.source import Source


def entries_of(project: Project, settings: Settings, name: str) -> dict[int, Source]:
    """The sources that name this file, alone or by a pattern, by their index."""
    on_the_web = project.web_files(settings.sources)
    return {
        index: source
        for index, source in enumerate(settings.sources)
        if name
        in (
            [on_the_web[index].name]
            if index in on_the_web
            else map(project.name_of, project.paths_of(source))
        )
    }


def source_changes(
    project: Project, settings: Settings, files: Sequence[ReadFile]
) -> Iterator[tuple[int | None, Source | None]]:
    """What `with_sources` must do. An entry that reads the same cells in another way is replaced."""
    for read in files:
        entries = entries_of(project, settings, read.file.name)
        if any(source.options == read.file.source.options for source in entries.values()):
            continue
        clashing = [index for index, source in entries.items() if _reads_same_cells(read, source)]
        for index in clashing:
            if len(project.paths_of(entries[index])) > 1:
                raise OuedError(
                    f"the source '{entries[index].path}' reads this file already, with other options",
                    "Change or narrow that source in oued.toml.",
                    path=read.file.name,
                )
        yield (clashing[0] if clashing else None), read.file.source
        yield from ((index, None) for index in clashing[1:])


def _reads_same_cells(read: ReadFile, source: Source) -> bool:
    try:
        earlier = _cells(read_file(SourceFile(read.file.name, read.file.path, source)))
    except OuedError:
        return True
    now = _cells(read)
    if not (now and earlier):
        return not (now or earlier)
    return any(
        column == other_column and (station == other_station or lines.is_in(other_lines.implode()).any())
        for column, station, lines in now
        for other_column, other_station, other_lines in earlier
    )


def _cells(read: ReadFile) -> list[tuple[str, str, pl.Series]]:
    tables = [(part, part.readings) for part in read.channels] + [(part, part.rows) for part in read.maxima]
    return [
        (part.column_name, part.station_id, rows["line"].filter(rows["line"] > 0)) for part, rows in tables
    ]

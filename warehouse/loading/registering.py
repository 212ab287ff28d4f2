"""Recording newly read files among a project's sources, so that no cell is loaded twice."""

import glob
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project, SourceFile
from oued.warehouse.readers.reading import ReadFile, read_file
from oued.warehouse.settings.layout import Layout
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.source import Source
from oued.warehouse.web.addresses import expanded, is_address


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


def ways_to_read(
    project: Project, settings: Settings, name: str, given: Source, detect: bool
) -> list[Source]:
    """A file that is a source already keeps its options and its layout, unless others are given."""
    entries = entries_of(project, settings, name).values()
    ways = [each for each in entries if not given.options or without_layout(each).options == given.options]
    return [
        without_layout(each) if detect and not _is_a_pattern(project, each) else each for each in ways
    ] or [given]


def with_its_layout(project: Project, settings: Settings, read: ReadFile) -> ReadFile:
    """The source of a lone table holds its layout. Those of a pattern's files are in the warehouse alone."""
    source = read.file.source
    if not read.detected_layout or (source in settings.sources and _is_a_pattern(project, source)):
        return read
    return replace(
        read, file=replace(read.file, source=source.model_copy(update={"layout": read.detected_layout}))
    )


def without_layout(source: Source) -> Source:
    return source.model_copy(update={"layout": Layout()})


def _is_a_pattern(project: Project, source: Source) -> bool:
    path = expanded(source.path)
    return not is_address(source.path) and glob.has_magic(path) and not (project.folder / path).is_file()


def source_changes(
    project: Project, settings: Settings, files: Sequence[ReadFile]
) -> Iterator[tuple[int | None, Source | None]]:
    """What `with_sources` must do. An entry that reads the same cells in another way is replaced."""
    for read in files:
        entries = entries_of(project, settings, read.file.name)
        own = read.file.source
        if any(source.options == own.options for source in entries.values()):
            continue
        alike = [index for index, source in entries.items() if without_layout(source) == without_layout(own)]
        if alike:
            yield alike[0], own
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

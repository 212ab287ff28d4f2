"""Reading one source file whole: its format's reader, then the user's options, then regular channels."""

from dataclasses import dataclass, replace

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.agencies.documents import describes_data
from oued.warehouse.readers.archives import is_archive, members
from oued.warehouse.readers.channels import Channel, channels_of
from oued.warehouse.readers.content import Content, open_content
from oued.warehouse.readers.maxima import ReportedMaxima, reported
from oued.warehouse.readers.model import Found, Maxima, Remarks, StationInfo, Track
from oued.warehouse.readers.options import held_to_format, note_idle_options, selected, source_for
from oued.warehouse.readers.plain_table import read_plain_table
from oued.warehouse.readers.registry import reader_for
from oued.warehouse.readers.tables import reader as table
from oued.warehouse.readers.tables.rain_habits import may_start_again
from oued.warehouse.readers.tails import Bookmark, bookmark_of
from oued.warehouse.settings.source import Source


@dataclass(frozen=True)
class ReadFile:
    file: SourceFile
    sha256: str
    reader: str
    channels: list[Channel]
    maxima: list[ReportedMaxima]
    stations: list[StationInfo]
    rejected: pl.DataFrame
    notes: list[str]
    bookmark: Bookmark | None = None


def read_file(file: SourceFile) -> ReadFile:
    source, remarks = file.source, Remarks()
    try:
        content = open_content(file.path, source.encoding)
        plain = None
        if is_archive(content):
            reader_name, found = _read_archive(content, source, remarks)
        elif plain := read_plain_table(content, source, remarks):
            reader_name = table.READER.name
            found = held_to_format(Found([plain.track]), table.READER, source, remarks)
        else:
            reader_name, found = _read_content(content, source, remarks)
        found = selected(found, source, remarks)
        channels = [
            channel
            for track in found.tracks
            for channel in channels_of(track, source_for(track, found, source), remarks)
        ]
        maxima = [reported(part, source_for(part, found, source), remarks) for part in found.maxima]
        kept = sum(channel.row_count for channel in channels) + sum(part.rows.height for part in maxima)
        rejected = remarks.rejected
        _refuse_if_mostly_unread(kept if found.tracks or maxima else len(found.stations), rejected)
    except OuedError as error:
        error.path = error.path or file.name
        raise
    _note_empty_stations(found, channels, maxima, remarks)
    note_idle_options(channels, bool(maxima), source, remarks)
    bookmark = None
    if plain and len(channels) == 1 and not rejected.height and not _may_become_a_total(plain.track, source):
        bookmark = bookmark_of(content, plain, channels[0], source)
    return ReadFile(
        file, content.sha256, reader_name, channels, maxima, found.stations, rejected, remarks.notes, bookmark
    )


def _note_empty_stations(
    found: Found, channels: list[Channel], maxima: list[ReportedMaxima], remarks: Remarks
) -> None:
    filled = {part.station_id for part in channels} | {part.station_id for part in maxima if part.rows.height}
    named = [track.station_id for track in found.tracks] + [part.station_id for part in found.maxima]
    if empty := [station_id for station_id in dict.fromkeys(named) if station_id not in filled]:
        remarks.note(f"Stations without a value in this file: {listing(empty)}.")


def _may_become_a_total(track: Track, source: Source) -> bool:
    """Then the rows to come must be judged with those before them."""
    return track.variable == "rain" and not source.tip and may_start_again(track.rows)


def _read_content(content: Content, source: Source, remarks: Remarks) -> tuple[str, Found]:
    reader = reader_for(content, source.format)
    return reader.name, held_to_format(reader.read(content, source, remarks), reader, source, remarks)


def _read_archive(archive: Content, source: Source, remarks: Remarks) -> tuple[str, Found]:
    """Every data file of a zip, or none: a year that dropped out of a record would be easy to miss."""
    read: list[tuple[str, str, Found]] = []
    skipped = []
    for path, content in members(archive):
        own = Remarks()
        try:
            if content is None or describes_data(content):
                skipped.append(path)
                continue
            reader_name, found = _read_content(content, source, own)
            parts: list[Track | Maxima] = [*found.tracks, *found.maxima]
            _refuse_if_mostly_unread(
                sum(part.rows.height for part in parts) or len(found.stations), own.rejected
            )
        except OuedError as error:
            place = f"{path}, line {error.line}" if error.line else path
            raise OuedError(f"in {place}: {error.cause}", error.remedy) from None
        remarks.add(own, path)
        read.append((path, reader_name, found))
    if not read:
        raise OuedError("the archive holds no data file", "Check that it is the right download.")
    if skipped:
        remarks.note(f"Files of the archive that hold no values were not read: {listing(skipped, 3)}.")
    has_several = sum(bool(found.tracks or found.maxima) for _, _, found in read) > 1
    whole = Found()
    for path, _, found in read:
        prefix = f"{path}: " if has_several else ""
        whole.tracks.extend(replace(part, column_name=prefix + part.column_name) for part in found.tracks)
        whole.maxima.extend(replace(part, column_name=prefix + part.column_name) for part in found.maxima)
        whole.stations.extend(found.stations)
    whole.stations[:] = {station.station_id: station for station in whole.stations}.values()
    return ", ".join(dict.fromkeys(name for _, name, _ in read)), whole


def _refuse_if_mostly_unread(kept: int, rejected: pl.DataFrame) -> None:
    """When most rows fail, the fault is in how the file was understood and not in the rows."""
    if rejected.height > kept:
        reason = rejected["reason"].mode().sort()[0]
        first = rejected.filter(pl.col("reason") == reason).row(0, named=True)
        raise OuedError(
            f"most of the file cannot be read, such as '{first['text']}': {reason}",
            "Mend the file, or say how to read it: see `oued ingest --help`.",
            line=first["line"],
        )
    if not kept:
        raise OuedError(
            "the file holds no value", "Check the file, and --column and --missing if you gave them."
        )

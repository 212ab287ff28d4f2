"""Reading the new versions of source files, several at a time. One that fails gives its error."""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import polars as pl

from oued.warehouse.errors import MachineError, OuedError
from oued.warehouse.loading.drop import arriving_error
from oued.warehouse.loading.survey import LoadKey
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.reading import ReadFile, read_file
from oued.warehouse.readers.records.channels import Channel
from oued.warehouse.readers.records.maxima import ReportedMaxima
from oued.warehouse.readers.records.short_records import Fellows, UntoldStepError
from oued.warehouse.readers.shortcuts.tails import Bookmark, Tail, read_tail
from oued.warehouse.settings.layout import Layout

# Reading takes some twenty times a file's size in memory.
_BYTES_AHEAD = 32 * 2**20

Outcome = ReadFile | Tail | OuedError


@dataclass(frozen=True)
class Load:
    """A current row of `raw.loads`."""

    load_id: int
    key: LoadKey
    reader: str
    notes: str
    loaded_in_run: int
    bookmark: str | None
    layout_json: str | None

    @property
    def layout(self) -> Layout | None:
        return _layout_from(self.layout_json) if self.layout_json else None


@lru_cache(maxsize=256)
def _layout_from(text: str) -> Layout:
    """A network's files share a few layouts."""
    return Layout.model_validate_json(text)


@dataclass(frozen=True)
class Version:
    """A file to be loaded. `earlier` is its last version, if that was read by the same options and code.

    `earlier_station` is the one station that it last had, whichever code read it.
    """

    file: SourceFile
    key: LoadKey
    earlier: Load | None
    read: ReadFile | None
    earlier_station: str | None = None
    fellows: Fellows | None = None


def read_versions(versions: Iterable[Version], fellows: Fellows) -> Iterator[tuple[Version, Outcome]]:
    """In their order; but files too short to show their step come last, and take that of their `fellows`."""
    short = []
    for version, outcome in _read_ahead(versions):
        if not version.read and needs_fellows(outcome):
            short.append(replace(version, fellows=fellows))
            continue
        if isinstance(outcome, ReadFile):
            fellows.add(outcome.detected_layout)
        yield version, outcome
    yield from _read_ahead(short)


def needs_fellows(outcome: Outcome) -> bool:
    return outcome.needs_fellows if isinstance(outcome, ReadFile) else isinstance(outcome, UntoldStepError)


def _read_ahead(versions: Iterable[Version]) -> Iterator[tuple[Version, Outcome]]:
    """Threads are enough: parsing, hashing and inserting all free the interpreter."""
    ahead: deque[tuple[Version, int, Future[Outcome]]] = deque()
    pool = ThreadPoolExecutor(min(3, os.cpu_count() or 1))
    try:
        for version in versions:
            size = _size(version.file)
            while ahead and size + sum(size for _, size, _ in ahead) > _BYTES_AHEAD:
                done, _, future = ahead.popleft()
                yield done, future.result()
            ahead.append((version, size, pool.submit(_read, version)))
        while ahead:
            done, _, future = ahead.popleft()
            yield done, future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _size(file: SourceFile) -> int:
    """With a floor, so that the queue of small files stays short."""
    with suppress(OSError):
        is_packed = file.path.suffix.lower() in (".gz", ".bz2", ".xz", ".zip", ".xlsx", ".ods", ".parquet")
        return max(2**18, file.path.stat().st_size * (10 if is_packed else 1))
    return 0


def _read(version: Version) -> Outcome:
    file, earlier = version.file, version.earlier
    if file.problem and not version.read:
        return file.problem
    try:
        tail, layout = None, earlier.layout if earlier else None
        if earlier and earlier.bookmark and layout and not version.read:
            laid_out = replace(file, source=file.source.over(layout))
            tail = read_tail(laid_out, earlier.key.sha256, Bookmark.from_json(earlier.bookmark))
        read = tail or _under_its_name(version.read or read_file(file, layout, version.fellows), version)
        return arriving_error() if file.is_dropped and read.sha256 != version.key.sha256 else read
    except OuedError as error:
        return error
    except MemoryError:
        raise
    # A file that trips a reader must not stop the other stations either.
    except (Exception, pl.exceptions.PanicException) as error:
        return MachineError(
            f"reading it went wrong in a way that oued does not foresee ({type(error).__name__}: {error})",
            "Check that the file is whole. If it is, report this with the file.",
        )


def _under_its_name(read: ReadFile, version: Version) -> ReadFile:
    """Settings and decisions may use the name that a station took from its file, though it has an id."""
    file, name = version.file, version.earlier_station
    parts: list[Channel | ReportedMaxima] = [*read.channels, *read.maxima]
    ids = {part.station_id for part in parts}
    if file.source.station or len(ids) != 1 or name in ids or name != Content(file.path.name, b"", "").stem:
        return read
    named = read_file(
        replace(file, source=file.source.model_copy(update={"station": name})), None, version.fellows
    )
    note = f'It keeps the name that it was first loaded under. To change that, give station = "{ids.pop()}".'
    return replace(named, file=file, notes=[*named.notes, note])

"""Reading the new versions of source files, several at a time. One that fails gives its error."""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.loading.drop import arriving_error
from oued.warehouse.loading.survey import LoadKey
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.reading import ReadFile, read_file
from oued.warehouse.readers.tails import Bookmark, Tail, read_tail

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


@dataclass(frozen=True)
class Version:
    """A file to be loaded. `earlier` is its last version, if that was read by the same options and code."""

    file: SourceFile
    key: LoadKey
    earlier: Load | None
    read: ReadFile | None


def read_versions(versions: Iterable[Version]) -> Iterator[tuple[Version, Outcome]]:
    """In their order. Threads are enough: parsing, hashing and inserting all free the interpreter."""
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
    if at_hand := version.read or file.problem:
        return at_hand
    try:
        tail = None
        if earlier and earlier.bookmark:
            tail = read_tail(file, earlier.key.sha256, Bookmark.from_json(earlier.bookmark))
        read = tail or read_file(file)
        return arriving_error() if file.is_dropped and read.sha256 != version.key.sha256 else read
    except OuedError as error:
        return error
    except MemoryError:
        raise
    # A file that trips a reader must not stop the other stations either.
    except (Exception, pl.exceptions.PanicException) as error:
        return OuedError(
            f"reading it went wrong in a way that oued does not foresee ({type(error).__name__}: {error})",
            "Check that the file is whole. If it is, report this with the file.",
        )

"""Copying and renaming files so that a crash leaves them whole, and what to say when the disk refuses."""

import errno
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from oued.warehouse.errors import OuedError, chain_of
from oued.warehouse.project import Project

# Windows refuses to replace a file that is open. Most readers are gone within these seconds.
RENAME_PAUSES_S = (0.1, 0.2, 0.5, 1, 2, 3, 4, 5)

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# DuckDB, SQLite and polars give the system's reason in words alone. SQLite calls a quota an I/O error.
_NO_ROOM_WORDS = (*map(os.strerror, _NO_ROOM), "disk is full", "disk I/O error", "not enough space")


def copy_file(source: Path, target: Path) -> None:
    """The kernel copies if it can: Btrfs, XFS and ZFS then share the blocks, and NFS copies on the server."""
    try:
        with source.open("rb") as read, target.open("wb") as written:
            while os.copy_file_range(read.fileno(), written.fileno(), 1 << 30):
                pass
        is_copied = target.stat().st_size == source.stat().st_size
    except (AttributeError, OSError):
        is_copied = False
    if not is_copied:
        shutil.copyfile(source, target)
    # Readers' rights must outlive the rename, though some file systems have none.
    with suppress(OSError):
        target.chmod(source.stat().st_mode | 0o200)
        if hasattr(os, "chown"):
            os.chown(target, -1, source.stat().st_gid)


def link_file(source: Path, target: Path) -> None:
    """A second name for a file that is never written again, or else a copy of it."""
    draft = target.with_suffix(".draft")
    draft.unlink(missing_ok=True)
    try:
        try:
            os.link(source, draft)
        except OSError:
            copy_file(source, draft)
            flush(draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def replace_patiently(source: Path, target: Path) -> bool:
    """False if the system kept refusing, because another program holds a file."""
    for pause in (0, *RENAME_PAUSES_S):
        time.sleep(pause)
        try:
            source.replace(target)
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
        else:
            flush(target.parent)
            return True
    return False


def flush(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def read_only_error(path: Path) -> OuedError:
    return OuedError(
        "this is read-only for you, so nothing was published",
        "Get the right to write here, or run as the project's owner. `oued sql` and `oued status` only read.",
        path=path.resolve(),
    )


@contextmanager
def disk_faults_explained(project: Project) -> Iterator[None]:
    """A full disk or a missing right comes out as `OuedError`, whichever library met it."""
    try:
        yield
    except OuedError:
        raise
    except Exception as error:
        if is_for_want_of_room(error):
            raise _no_room_error(project) from error
        if isinstance(error, OSError) and error.errno in (errno.EACCES, errno.EROFS):
            path = Path(str(error.filename))
            if path.resolve().is_relative_to(project.state_folder.resolve()):
                raise read_only_error(path) from error
        raise


def is_for_want_of_room(error: BaseException) -> bool:
    return any(words in str(cause) for cause in chain_of(error) for words in _NO_ROOM_WORDS)


def _no_room_error(project: Project) -> OuedError:
    published = project.warehouse_path
    size_mb = published.stat().st_size / 1e6 if published.exists() else 0
    return OuedError(
        "there is no room left on the disk, or a quota is reached",
        (f"The published warehouse is whole. A run needs its {size_mb:,.0f} MB again. " if size_mb else "")
        + "Free some space (earlier warehouses in .oued/publications may be deleted), then run again.",
        path=project.folder.resolve(),
    )

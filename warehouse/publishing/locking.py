"""The lock that admits one writer to a project, and says who that is."""

import getpass
import logging
import os
import shlex
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project
from oued.warehouse.publishing.disk import disk_faults_explained, read_only_error

log = logging.getLogger(__name__)

# Long enough for a new holder to have signed, and for `holder` to have let go.
_MOMENT_S = 0.3


class BusyError(OuedError):
    """Another writer holds the lock."""


@contextmanager
def project_lock(project: Project, *, wait: bool = True, command: str | None = None) -> Iterator[None]:
    """The system frees the lock of a process that dies. `command` is what others are told holds it."""
    project.require()
    if "?" in str(project.folder.resolve()):
        raise OuedError(
            "DuckDB cannot write under a path with ? in it",
            "Rename the folder.",
            path=project.folder.resolve(),
        )
    for folder in (project.folder, project.state_folder):
        if folder.exists() and not os.access(folder, os.W_OK):
            raise read_only_error(folder)
    with disk_faults_explained(project):
        project.state_folder.mkdir(exist_ok=True)
        lock = _lock(project)
        try:
            lock.acquire(timeout=_MOMENT_S)
        except Timeout:
            if not wait:
                raise BusyError(
                    f"another run holds the project: {_signed(project)}", "Run again once it has ended."
                ) from None
            log.warning("Waiting for another run to end: %s.", _signed(project))
            lock.acquire()
        try:
            # A full disk must not stop a rollback, which needs no room.
            with suppress(OSError):
                _signature_path(project).write_text(_signature(command), encoding="utf-8")
            yield
        finally:
            with suppress(OSError):
                _signature_path(project).unlink()
            lock.release()


def holder(project: Project) -> str | None:
    """Who is writing now, if anyone is and the reader may know."""
    if _signature_path(project).exists():
        try:
            _lock(project).acquire(timeout=0).lock.release()
        except Timeout:
            return _signed(project)
        except OSError:
            pass
    return None


def _lock(project: Project) -> FileLock:
    return FileLock(project.state_folder / "writer.lock")


def _signature_path(project: Project) -> Path:
    return project.state_folder / "writer.txt"


def _signature(command: str | None) -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        user = "an unnamed user"
    command = command or shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]])
    return (
        f"process {os.getpid()} of {user} on {socket.gethostname()} ({command[:200]!r}), "
        f"since {datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
    )


def _signed(project: Project) -> str:
    with suppress(OSError):
        if text := _signature_path(project).read_text(encoding="utf-8", errors="replace"):
            return text
    return "a process that has not said who it is"

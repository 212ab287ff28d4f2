"""Why the last refresh failed, kept for `oued status`: nobody was there to read it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from oued.warehouse.errors import OuedError, is_interruption
from oued.warehouse.project import Project
from oued.warehouse.publishing.disk import disk_faults_explained


@contextmanager
def failure_noted(project: Project) -> Iterator[None]:
    """The caller holds the writer's lock. The note is written first, for a run that is killed."""
    start = f"The refresh of {datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
    _note(project, f"{start} was stopped before its end.")
    try:
        with disk_faults_explained(project):
            yield
    except Exception as error:
        if not is_interruption(error):
            _note(project, f"{start} failed: {error if isinstance(error, OuedError) else repr(error)}")
        raise
    _path(project).unlink(missing_ok=True)


def last_failure(project: Project) -> str | None:
    """It means nothing while a run is under way."""
    try:
        return _path(project).read_text(encoding="utf-8") or "The last refresh failed: the disk was full."
    except OSError:
        return None


def _note(project: Project, text: str) -> None:
    with suppress(OSError):
        _path(project).write_text(text, encoding="utf-8")


def _path(project: Project) -> Path:
    return project.state_folder / "last-failure.txt"

"""The warehouses that were published before, each kept under the number of its run."""

import logging
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import duckdb

from oued.warehouse.database import Connection, reading, rows
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.project import Project
from oued.warehouse.publishing.disk import link_file, replace_patiently

log = logging.getLogger(__name__)

PAUSED = "Since the rollback, nothing is published unattended. Mend the fault, then run `oued refresh`."


def kept(project: Project) -> dict[int, Path]:
    """By run, the oldest first."""
    paths = _folder(project).glob("run-*.duckdb")
    return dict(sorted((int(path.stem[4:]), path) for path in paths if path.stem[4:].isdecimal()))


def runs_in(connection: Connection) -> dict[int, datetime]:
    """When each run behind a warehouse started, its own last."""
    try:
        return dict(rows(connection, "select run_id, started_at from meta.runs order by run_id"))
    except duckdb.CatalogException:
        return {}


def runs_of(path: Path) -> dict[int, datetime]:
    """Empty if the file cannot be read."""
    try:
        with reading(path) as connection:
            return runs_in(connection)
    except (OuedError, duckdb.Error):
        return {}


def keep_published(project: Project, run_id: int) -> None:
    """Called just before the published file is replaced."""
    _folder(project).mkdir(exist_ok=True)
    link_file(project.warehouse_path, _folder(project) / f"run-{run_id}.duckdb")


def prune(project: Project, keep: int, ancestors: Collection[int]) -> None:
    """The runs that a rollback abandoned go first, then the oldest."""
    paths = kept(project)
    for run_id in sorted(paths, key=lambda run_id: (run_id in ancestors, run_id), reverse=True)[keep:]:
        # One that is open elsewhere goes next time.
        with suppress(OSError):
            paths[run_id].unlink()


def roll_back(project: Project, run_id: int | None) -> tuple[int | None, int]:
    """Publish a kept warehouse, by default the one before. Gives the runs that left and that came.

    The caller holds the lock. The one that leaves is kept in its turn, so nothing is lost.
    """
    require_no_journal(project)
    lineage = runs_of(project.warehouse_path)
    current = max(lineage, default=None)
    others = {run: path for run, path in kept(project).items() if run != current}
    choices = f"Kept: run {listing(reversed(others))}." if others else "None is kept; see publishing.keep."
    if run_id is None:
        run_id = max((run for run in others if run in lineage or not lineage), default=None)
        if run_id is None:
            raise OuedError("there is no earlier publication to go back to", choices)
    if run_id not in others:
        raise OuedError(
            f"run {run_id} is {'published already' if run_id == current else 'not kept'}", choices
        )
    if run_id not in runs_of(others[run_id]):
        raise OuedError("this kept warehouse cannot be read", "Name another run.", path=others[run_id])
    if current:
        keep_published(project, current)
    elif project.warehouse_path.exists():
        aside = project.state_folder / "unreadable.duckdb"
        link_file(project.warehouse_path, aside)
        log.warning("The warehouse in place could not be read. It is kept as %s.", aside)
    was_paused = is_paused(project)
    # Before the rename: a crash between the two must not let the next night undo the rollback.
    _pause_path(project).touch()
    if not replace_patiently(others[run_id], project.warehouse_path):
        if not was_paused:
            resume(project)
        raise OuedError(
            "another program holds the warehouse, so the system refuses to replace it",
            "Close it there, then run this again.",
            path=project.warehouse_path,
        )
    waiting_path(project).unlink(missing_ok=True)
    if current and run_id > max(kept(project)):
        resume(project)
    return current, run_id


def is_paused(project: Project) -> bool:
    """After a rollback nothing publishes by itself, since the same inputs would give the same fault."""
    return _pause_path(project).exists()


def resume(project: Project) -> None:
    _pause_path(project).unlink(missing_ok=True)


def require_no_journal(project: Project) -> None:
    """DuckDB would replay a leftover log into whichever file next bears the warehouse's name."""
    published = project.warehouse_path
    if (journal := published.with_name(f"{published.name}.wal")).exists():
        raise OuedError(
            "another program has written to the warehouse and has not closed it",
            "Close it there, or open and close it once with DuckDB. Use read-only connections.",
            path=journal,
        )


def waiting_path(project: Project) -> Path:
    """A finished warehouse that the system would not let replace the published one."""
    return project.state_folder / "finished.duckdb"


def _pause_path(project: Project) -> Path:
    return project.state_folder / "rolled-back"


def _folder(project: Project) -> Path:
    return project.state_folder / "publications"

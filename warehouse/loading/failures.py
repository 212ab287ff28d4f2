"""The sources that failed: `raw.failed_sources`, and how it is told."""

from collections.abc import Sequence
from dataclasses import dataclass

from oued.warehouse.database import Connection, insert_records, rows
from oued.warehouse.errors import OuedError

_TOLD = 20


@dataclass(frozen=True)
class Failure:
    path: str
    error: OuedError
    position: int
    last_loaded_in_run: int | None


def record_failures(connection: Connection, run_id: int, failures: Sequence[Failure]) -> None:
    since = dict(rows(connection, "select path, first_failed_in_run from raw.failed_sources"))
    connection.execute("delete from raw.failed_sources")
    records = [
        {
            "path": failure.path,
            "line": failure.error.line,
            "cause": failure.error.cause,
            "remedy": failure.error.remedy,
            "position": failure.position,
            "first_failed_in_run": since.get(failure.path, run_id),
            "last_loaded_in_run": failure.last_loaded_in_run,
        }
        for failure in failures
    ]
    insert_records(connection, "raw.failed_sources", records)


def failed_paths(connection: Connection) -> list[str]:
    return [path for (path,) in rows(connection, "select path from raw.failed_sources order by position")]


def failure_lines(connection: Connection) -> list[str]:
    """A heading, then a line for each of the first failures; nothing if there is none."""
    query = "select path, line, cause, remedy, last_loaded_in_run from raw.failed_sources order by position"
    if not (failures := rows(connection, query)):
        return []
    lines = [f"{len(failures):,} source file(s) failed: see raw.failed_sources."]
    for path, line, cause, remedy, run_id in failures[:_TOLD]:
        fate = f"Its readings of run {run_id} stand." if run_id else "Nothing of it is loaded."
        lines.append(f"  {OuedError(cause, remedy, path=path, line=line)} {fate}".replace("\n", " "))
    return lines + [f"  And {len(failures) - _TOLD:,} more."] * (len(failures) > _TOLD)

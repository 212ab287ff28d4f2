"""The models that failed: `quality.failed_models`, and how it is told."""

from contextlib import suppress

import duckdb

from oued.warehouse.database import Connection, insert_records, rows
from oued.warehouse.errors import OuedError

FAILED_MODELS = "quality.failed_models"


def failed_models(connection: Connection) -> dict[str, OuedError]:
    # A warehouse of an earlier oued has no such table.
    with suppress(duckdb.CatalogException):
        found = rows(
            connection, f"select model, path, line, cause, remedy from {FAILED_MODELS} order by model"
        )
        return {name: OuedError(*told, path=path, line=line) for name, path, line, *told in found}
    return {}


def record_failed_models(connection: Connection, failed: dict[str, OuedError]) -> None:
    connection.execute(f"delete from {FAILED_MODELS}")
    insert_records(
        connection, FAILED_MODELS, [{"model": name, **vars(error)} for name, error in failed.items()]
    )


def failed_model_lines(connection: Connection) -> list[str]:
    """A heading, then a line for each; nothing if there is none."""
    if not (failed := failed_models(connection)):
        return []
    built = dict(rows(connection, "select relation, run_id from meta.builds"))
    return [
        f"{len(failed):,} model(s) failed: see {FAILED_MODELS}.",
        *(
            f"  {error} "
            + (f"{name} stands as run {built[name]} built it." if name in built else "It is not published.")
            for name, error in failed.items()
        ),
    ]

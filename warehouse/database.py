"""Connections to a warehouse file, and the few ways in which rows go in and out."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from oued.warehouse.errors import NoProjectError, OuedError

if TYPE_CHECKING:
    import polars as pl

Connection = duckdb.DuckDBPyConnection

CATALOG = "oued"
# DuckDB loops over an as-of join that it takes for small, and it misjudges ours a thousandfold.
_SESSION = "set enable_progress_bar = false; set asof_loop_join_threshold = 0"


def connect(path: Path | str, *, read_only: bool, is_draft: bool = False) -> Connection:
    """Attach the file to a fresh in-memory database: `duckdb.connect(path)` may serve a replaced file.

    A draft is thrown away after a crash, so it keeps no journal.
    """
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    # DuckDB 1.x clients refuse files in a later storage format.
    options = "read_only" if read_only else "storage_version 'v1.0.0'"
    options += ", recovery_mode 'no_wal_writes'" if is_draft else ""
    try:
        connection.execute(
            f"attach {literal(str(path))} as {CATALOG} (type duckdb, {options}); use {CATALOG}"
        )
    except duckdb.Error:
        connection.close()
        raise
    connection.execute(_SESSION)
    return connection


def beside(connection: Connection) -> Connection:
    """Another connection to the same warehouse, for another thread."""
    cursor = connection.cursor()
    cursor.execute(f"use {CATALOG}; {_SESSION}")
    return cursor


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """The published warehouse, read-only. A refresh may replace it meanwhile without harm."""
    if not path.is_file():
        raise NoProjectError(
            f"there is no warehouse in {path.parent.resolve()}",
            "Run `oued ingest FILE` or `oued refresh` first, or name another folder.",
        )
    try:
        connection = connect(path, read_only=True)
    except duckdb.Error as error:
        raise unopenable(path, error) from None
    with connection:
        yield connection


def unopenable(path: Path, error: duckdb.Error) -> OuedError:
    if "lock" in str(error).lower():
        return OuedError(
            "another program has the warehouse open for writing",
            "Close it there, and open it read-only instead.",
            path=path,
        )
    return OuedError(
        f"the warehouse cannot be opened ({str(error).splitlines()[0]})",
        "Restore a copy, or move it away and run `oued refresh` to build it again from the sources.",
        path=path,
    )


def literal(text: str) -> str:
    """Text as a SQL string, for the statements that take no parameter."""
    return "'" + text.replace("'", "''") + "'"


def quoted(name: str) -> str:
    """A column's name as SQL."""
    return '"' + name.replace('"', '""') + '"'


def rows(connection: Connection, query: str, **params: object) -> list[tuple[Any, ...]]:
    return connection.sql(query, params=params or None).fetchall()


def scalar(connection: Connection, query: str, **params: object) -> Any:
    [(value,)] = rows(connection, query, **params)
    return value


def frame(connection: Connection, query: str, **params: object) -> "pl.DataFrame":
    return connection.sql(query, params=params or None).pl()


@contextmanager
def registered(connection: Connection, name: str, table: "pl.DataFrame") -> Iterator[None]:
    # A frame from another process comes in pieces, which DuckDB is slow to store.
    connection.register(name, table.rechunk().to_arrow())
    try:
        yield
    finally:
        connection.unregister(name)


def insert(connection: Connection, relation: str, table: "pl.DataFrame", **constants: object) -> None:
    """Append rows, matching the columns by name. `constants` are further columns."""
    if table.height:
        columns = ", ".join(["*", *(f"${name} as {name}" for name in constants)])
        with registered(connection, "incoming", table):
            connection.execute(f"insert into {relation} by name select {columns} from incoming", constants)


def insert_records(connection: Connection, relation: str, records: Sequence[Mapping[str, object]]) -> None:
    """Append rows given as dictionaries. A key that a row lacks is null."""
    import polars as pl  # late: `oued sql` does without it

    insert(connection, relation, pl.DataFrame(records, infer_schema_length=None))

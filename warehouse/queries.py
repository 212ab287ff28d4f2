"""An analyst's query: one statement, which only reads."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from oued.warehouse.database import reading
from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project

# A pivot with no list of values is MULTI. The warehouse is attached read-only whatever gets through.
_READING = ("SELECT", "EXPLAIN", "MULTI")


@contextmanager
def answer(
    project: Project, query: str, parameters: dict[str, object] | None = None
) -> Iterator[duckdb.DuckDBPyRelation]:
    """The query's rows, still to be fetched. DuckDB's errors come out as `OuedError`."""
    with reading(project.warehouse_path) as connection:
        try:
            kinds = [statement.type for statement in connection.extract_statements(query)]
            if len(kinds) != 1 or kinds[0].name not in _READING:
                raise OuedError(
                    "oued runs one query, and only reads",
                    "Give one SELECT. To save its rows use -o FILE; to change data, change its source.",
                )
            yield connection.sql(query, params=parameters or None)
        except duckdb.Error as error:
            cause = re.sub(r"\n\s*\n", "\n", str(error)).rstrip()
            raise OuedError(
                f"the query failed. {cause}\n`oued sql 'show all tables'` lists what there is"
            ) from None

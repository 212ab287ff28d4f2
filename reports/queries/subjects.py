"""The rows behind one page or figure: those of a station, of a study, or of the whole network."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from oued.warehouse.database import Connection, literal, rows

Row = SimpleNamespace


@dataclass(frozen=True)
class Query:
    """Its first column tells whose row it is, and its rows are sorted by their columns.

    `watched` is a cheaper query whose rows change when these do. It is empty if other queries tell.
    It has no rows without the relation that it `needs`, which an earlier release's warehouse may lack.
    """

    sql: str
    watched: str | None = None
    needs: str | None = None

    def can_run(self, connection: Connection) -> bool:
        return self.needs is None or has_relation(connection, self.needs)


def of_study(table: str, *first: str) -> Query:
    """All of a table in `results`. `first` are the columns that sort the rows."""
    names = ", ".join(("study", *first))
    return Query(
        f"select {names}, * exclude ({names}, run_id) from results.{table}", needs=f"results.{table}"
    )


def has_relation(connection: Connection, name: str) -> bool:
    query = "from information_schema.tables where table_schema || '.' || table_name = $name"
    return bool(rows(connection, f"{query} and table_catalog = current_database()", name=name))


class Tables(dict[str, list[Row]]):
    """Rows by the name of their query, read when first asked for."""

    def __init__(self, read: Callable[[str], list[Row]]) -> None:
        self._read = read

    def __missing__(self, name: str) -> list[Row]:
        return self.setdefault(name, self._read(name))


@dataclass(frozen=True)
class Subject:
    key: str
    tables: dict[str, list[Row]]

    def __call__(self, table: str, **equal: object) -> list[Row]:
        """The rows of a query that have these values."""
        wanted = equal.items()
        return (
            [row for row in self.tables[table] if wanted <= vars(row).items()]
            if equal
            else self.tables[table]
        )


def subject(connection: Connection, queries: Mapping[str, Query], key: str) -> Subject:
    """Reads only what a figure asks for."""
    return Subject(key, Tables(lambda name: _read(connection, queries[name], [key])[key]))


def subjects(connection: Connection, queries: Mapping[str, Query], keys: Sequence[str]) -> list[Subject]:
    """Read whole, so that they can go to another process."""
    found = {name: _read(connection, query, keys) for name, query in queries.items()}
    return [Subject(key, {name: by_key[key] for name, by_key in found.items()}) for key in keys]


def keys_of(connection: Connection, queries: Mapping[str, Query]) -> list[str]:
    """The stations, or the studies: those that the first query has a row for."""
    first = next(iter(queries.values()))
    query = f"select distinct #1 from ({first.sql}) order by all"
    return [key for (key,) in rows(connection, query)] if first.can_run(connection) else []


def digests(connection: Connection, queries: Mapping[str, Query]) -> dict[str, list[tuple[str, int]]]:
    """For each key, something that changes when any of its rows does. The order of rows does not count."""
    found = defaultdict(list)
    for name, query in queries.items():
        if (sql := query.sql if query.watched is None else query.watched) and query.can_run(connection):
            summed = f"select #1, sum(hash(watched)) from ({sql}) as watched group by all"
            for key, digest in rows(connection, summed):
                found[key].append((name, digest))
    return found


def grouped(found: Iterable[Row], *names: str) -> dict[Any, list[Row]]:
    """By one column's value, or by the tuple of several."""
    groups = defaultdict(list)
    for row in found:
        key = tuple(getattr(row, name) for name in names)
        groups[key if len(names) > 1 else key[0]].append(row)
    return dict(groups)


def _read(connection: Connection, query: Query, keys: Sequence[str]) -> dict[str, list[Row]]:
    if not query.can_run(connection):
        return defaultdict(list)
    # Literals, so that the filter reaches the scan under a view.
    answer = connection.sql(f"from ({query.sql}) where #1 in ({', '.join(map(literal, keys))}) order by all")
    names, found = answer.columns, defaultdict(list)
    for record in answer.fetchall():
        found[record[0]].append(Row(**dict(zip(names, record, strict=True))))
    return found

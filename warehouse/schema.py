"""Creating the relations of the SQL catalog in a warehouse, with their comments."""

from contextlib import suppress
from dataclasses import replace

import duckdb

from oued.sql.catalog import Kind, Relation, relations
from oued.warehouse.database import CATALOG, Connection, literal, rows

_OBJECTS = {Kind.VIEW: "view", Kind.MACRO: "macro", Kind.TABLE_MACRO: "macro table"}
_DERIVED_SCHEMAS = ("series.", "results.", "synthetic.")


def define(connection: Connection, relation: Relation) -> None:
    """Create a relation anew: a stored view is computed, a filled table emptied, a kept one left."""
    connection.execute(f"create schema if not exists {relation.name.split('.')[0]}")
    connection.execute(relation.statement)
    kind = _OBJECTS.get(relation.kind, "table")
    comments = [f"comment on {kind} {relation.name} is {literal(relation.description)}"]
    if relation.has_rows:
        comments += [
            f'comment on column {relation.name}."{column}" is {literal(relation.meaning(column))}'
            for column in column_types(connection, relation.name)
        ]
    connection.execute(";".join(comments))


def define_empty(connection: Connection, relation: Relation) -> None:
    """As `define`, but a stored view is not computed."""
    if relation.kind is Kind.STORED:
        statement = f"create or replace table {relation.name} as from ({relation.query}) limit 0"
        relation = replace(relation, statement=statement)
    define(connection, relation)


def define_kept(connection: Connection) -> None:
    """The tables that a run writes its own history to come first."""
    for relation in _missing(connection):
        if relation.kind is Kind.KEPT:
            define(connection, relation)


def define_missing(connection: Connection) -> None:
    """What a run did not build exists all the same, with no rows, so that queries on it do not fail."""
    for relation in _missing(connection):
        # After an upgrade, it may read a table that a later refresh has yet to bring to its new shape.
        with suppress(duckdb.BinderException, duckdb.CatalogException):
            define_empty(connection, relation)
        connection.execute("delete from meta.builds where relation = ?", [relation.name])


def drop_outdated(connection: Connection) -> None:
    """What an earlier oued derived under a name that is gone, or as another kind of object."""
    built = {name for (name,) in rows(connection, "select relation from meta.builds")}
    built = {name for name in built if not name.startswith("models.")}  # the project's own
    for name, kind in present(connection).items():
        if name in relations():
            is_outdated = kind != _OBJECTS.get(relations()[name].kind, "table")
        else:
            # A table of another schema may be history, which a later oued keeps.
            is_outdated = name in built and (kind != "table" or name.startswith(_DERIVED_SCHEMAS))
        if is_outdated:
            connection.execute(f"drop {kind} {name}")
            connection.execute("delete from meta.builds where relation = ?", [name])


def _missing(connection: Connection) -> list[Relation]:
    there = present(connection)
    return [relation for name, relation in relations().items() if name not in there]


def present(connection: Connection) -> dict[str, str]:
    """Each object's kind, as `drop` names it."""
    query = """
        select table_schema || '.' || table_name, if(table_type = 'VIEW', 'view', 'table')
        from information_schema.tables where table_catalog = $catalog
        union all
        select schema_name || '.' || function_name, if(function_type = 'macro', 'macro', 'macro table')
        from duckdb_functions() where database_name = $catalog
    """
    return dict(rows(connection, query, catalog=CATALOG))


def column_types(connection: Connection, name: str) -> dict[str, str]:
    described = connection.sql(f"from {name}")
    return {
        column: str(kind).lower() for column, kind in zip(described.columns, described.types, strict=True)
    }

"""A view's own SQL, run on some series from some date: its inputs are narrowed in a catalog set aside."""

from collections.abc import Iterator
from contextlib import contextmanager

from oued.sql.catalog import Kind, reached, relations
from oued.warehouse.database import CATALOG, Connection, literal, rows
from oued.warehouse.increments.reach import REACHES, Reach
from oued.warehouse.schema import column_types

_COMPUTED = (Kind.VIEW, Kind.MACRO, Kind.TABLE_MACRO)


@contextmanager
def narrowed(connection: Connection, name: str, aside: str) -> Iterator[str]:
    """Names the view's query, on inputs that hold only what the keys of `batch` need from `reads_from` on.

    `aside` is the name to give the catalog.
    """
    [(first_id, last_id, first_at)] = rows(
        connection, "select min(station_id), max(station_id), min(reads_from)::varchar from batch"
    )
    # Constants reach the scans, where a join would not.
    bounds = f"between {literal(first_id)} and {literal(last_id)}", f">= timestamp '{first_at}'"
    inputs = _inputs_of(name)
    statements = [f"create schema {schema}" for schema in {read.split(".")[0] for read in inputs}]
    for read in inputs:
        if relations()[read].kind in _COMPUTED:
            statements.append(relations()[read].statement)
        else:
            statements.append(f"create view {read} as {_narrowed(connection, read, REACHES[name], *bounds)}")
    connection.execute(f"attach ':memory:' as {aside}; use {aside}")
    try:
        connection.execute(";".join([*statements, f"create view found as {relations()[name].query}"]))
        connection.execute(f"use {CATALOG}")
        yield f"{aside}.main.found"
    finally:
        connection.execute(f"use {CATALOG}; detach {aside}")


def _inputs_of(name: str) -> list[str]:
    """What it reads, itself or through views and macros, each after what that reads."""
    through = {read: each.reads for read, each in relations().items() if each.kind in _COMPUTED}
    needed = reached(relations()[name].reads, lambda read: through.get(read, ()))
    return [read for read in relations() if read in needed]


def _narrowed(connection: Connection, read: str, reach: Reach, of_stations: str, late: str) -> str:
    table = f"{CATALOG}.{read}"
    if read == "raw.readings":
        wanted = f"{CATALOG}.series.channels inner join batch using ({', '.join(reach.key)})"
        return f"""
            from (from {table} where starts_at {late}) as readings
            semi join (from {wanted}) as wanted
                on readings.channel_id = wanted.channel_id and starts_at >= reads_from
        """
    if read not in (*REACHES, "series.records", "series.coverage"):
        return f"from {table}"
    columns = column_types(connection, read)
    chosen = f"station_id {of_stations}"
    if reach.variable and "variable" in columns:
        chosen += f" and variable = {literal(reach.variable)}"
    same = " and ".join(f"batch.{column} = given.{column}" for column in reach.key if column in columns)
    if read == "series.records":
        return f"from (from {table} where {chosen}) as given semi join batch on {same}"
    if read == "series.coverage":
        return f"""
            select given.* replace (greatest(starts_at, reads_from) as starts_at)
            from (from {table} where {chosen}) as given
            inner join batch on {same} and ends_at > reads_from
        """
    time = REACHES[read].time
    return f"""
        from (from {table} where {chosen} and {time} {late}) as given
        semi join batch on {same} and {time} >= reads_from
    """

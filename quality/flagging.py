"""Running the rules, into `quality.value_flags` and `quality.series_flags`."""

from collections.abc import Iterator, Sequence

import polars as pl

from oued.quality.rules import network
from oued.quality.rules.neighbours import Neighbours
from oued.quality.rules.records import TEMPERATURES
from oued.quality.rules.registry import SERIES_RULES, VALUE_RULES
from oued.quality.rules.rule import QueryRule, RecordRule
from oued.sql.catalog import tables_read
from oued.warehouse.database import Connection, insert, literal, rows
from oued.warehouse.units import VARIABLES

# What `series.candidates` would give, but from the few flags to the readings and not from all of those.
_SOURCES = """
    with flagged as (
        select rowid as flag_row, station_id, variable, step, starts_at
        from quality.series_flags
        where path is null and severity <> 'info'
    ),

    wanted as (
        select flag_row, channels.channel_id, path, starts_at - to_minutes(clock_shift_min) as starts_at
        from (from flagged anti join quality.corrections using (station_id, variable, step, starts_at))
            as flagged
        inner join series.channels as channels using (station_id, variable, step)
        anti join series.overlaps as overlap
            on channels.channel_id = overlap.channel_id
            and flagged.starts_at >= overlap.starts_at and flagged.starts_at < overlap.ends_at
    )

    select flag_row, path, line
    from wanted
    inner join raw.readings using (channel_id, starts_at)
    union all
    select flag_row, 'decisions.csv', decision_line
    from flagged
    inner join quality.corrections using (station_id, variable, step, starts_at)
    inner join series.records using (station_id, variable, step)
    where new_value <> 0 or not omits_dry
"""
_COLUMNS = pl.Schema(
    dict.fromkeys(("station_id", "variable", "step", "rule", "severity", "detail"), pl.String())
    | {"starts_at": pl.Int64(), "ends_at": pl.Int64(), "value": pl.Float64()}
)


def flag_values(connection: Connection) -> None:
    _run_queries(connection, "quality.value_flags", VALUE_RULES)


def flag_series(connection: Connection, rules: Sequence[QueryRule | RecordRule] = SERIES_RULES) -> None:
    _run_queries(connection, "quality.series_flags", rules)
    checks = [rule for rule in rules if isinstance(rule, RecordRule)]
    flags = [flag for name in VARIABLES for flag in _check(connection, name, checks)]
    found = pl.DataFrame(flags, _COLUMNS)
    stamps = (pl.col("starts_at", "ends_at") * 60_000_000).cast(pl.Datetime("us"))
    insert(connection, "quality.series_flags", found.with_columns(stamps))
    connection.execute(
        "update quality.series_flags set path = sources.path, line = sources.line "
        f"from ({_SOURCES}) as sources where series_flags.rowid = flag_row"
    )


def read_by_value_rules() -> frozenset[str]:
    return frozenset().union(*map(tables_read, _queries(VALUE_RULES)))


def read_by_series_rules() -> frozenset[str]:
    queries = [*network.QUERIES, _SOURCES, *_queries(SERIES_RULES)]
    return frozenset().union(*map(tables_read, queries)) - {"quality.series_flags"}


def _queries(rules: Sequence[QueryRule | RecordRule]) -> list[str]:
    asking = [rule for rule in rules if isinstance(rule, QueryRule)]
    return [query for rule in asking for query in (*rule.queries, rule.screen) if query]


def _run_queries(connection: Connection, table: str, rules: Sequence[QueryRule | RecordRule]) -> None:
    for rule in rules:
        if not isinstance(rule, QueryRule):
            continue
        statements = [
            f"insert into {table} by name select *, {literal(rule.name)} as rule from ({query})"
            for query in rule.queries
        ]
        if rule.screen:
            screened = statements.pop(0)
            if stations := [station_id for (station_id,) in rows(connection, rule.screen)]:
                connection.execute(screened, {"stations": stations})
        for statement in statements:
            connection.execute(statement)


def _check(connection: Connection, variable: str, rules: Sequence[RecordRule]) -> Iterator[dict[str, object]]:
    rules = [rule for rule in rules if variable in rule.variables]
    records = network.records_of(connection, variable) if rules else []
    # Rivers differ too much from one to the next for a neighbour to judge them.
    neighbours = Neighbours(records if variable in ("rain", *TEMPERATURES) else [])
    for record in records:
        record.around = neighbours.around(record)
        series = {"station_id": record.station_id, "variable": variable, "step": record.step}
        for rule in rules:
            for flag in rule.check(record):
                yield {**series, "rule": rule.name, **vars(flag)}
        record.around = None
    for record in records:
        record.companions.clear()  # they refer to each other, which would hold their arrays in memory

"""Comparing a working copy with the last publication, and keeping what differs in the schema `audit`."""

import logging
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

import duckdb

from oued.orchestration.audit.comparison import Comparison, compared
from oued.orchestration.audit.design_tables import DESIGN_TABLES
from oued.orchestration.audit.design_values import record_design_values
from oued.orchestration.audit.records import record_records
from oued.warehouse.database import Connection, scalar

log = logging.getLogger(__name__)

# The oldest runs are forgotten beyond either bound. The last is kept whatever its size.
KEPT_RUNS = 400
KEPT_ROWS = 1_000_000
_HISTORY = ("audit.runs", "audit.records", "audit.flags", "audit.design_values", "audit.storage_yield")

_RECORD_TABLES = {"series.coverage", "series.records", "series.observations", "series.reported_maxima"}
_FLAGS = """
    select station_id, variable, step, duration_min, starts_at, ends_at, rule, severity, detail, value,
        path, line
    from quality.flags
    where severity <> 'info'
"""
# A run of flagged values that grows by a day is the same flag.
_SAME_FLAG = " and ".join(
    f"earlier.{column} is not distinct from later.{column}"
    for column in ("station_id", "variable", "step", "duration_min", "starts_at", "rule", "severity")
)


def record_changes(connection: Connection, published: Path, run_id: int, built: Collection[str]) -> None:
    """`built` names the relations that this run built."""
    parts: dict[str, Callable[[Comparison], None]] = {}
    if not _RECORD_TABLES.isdisjoint(built):
        parts["records"] = partial(record_records, built)
    if any(name.startswith(("quality.", "results.homogeneity")) for name in built):
        parts["flags"] = _record_flags
    for name in DESIGN_TABLES.keys() & built:
        parts[name] = partial(record_design_values, DESIGN_TABLES[name])
    left_out = []
    with compared(connection, published, run_id) as comparison:
        for name, record in sorted(parts.items()):
            try:
                record(comparison)
            except (duckdb.BinderException, duckdb.CatalogException):
                log.warning("The changes to %s are not recorded: an upgrade changed the tables.", name)
                left_out.append(name)
    connection.execute(
        "insert into audit.runs select $run_id, max(run_id), $left_out from meta.runs where run_id < $run_id",
        {"run_id": run_id, "left_out": left_out},
    )
    _forget_old_runs(connection)


def _record_flags(comparison: Comparison) -> None:
    with comparison.both(_FLAGS):
        comparison.connection.execute(
            f"""
            insert into audit.flags
            select $run_id, 'new', * from later anti join earlier on {_SAME_FLAG}
            union all
            select $run_id, 'lifted', * from earlier anti join later on {_SAME_FLAG}
            """,
            {"run_id": comparison.run_id},
        )


def _forget_old_runs(connection: Connection) -> None:
    every_row = " union all ".join(f"select run_id from {table}" for table in _HISTORY)
    first_kept = scalar(
        connection,
        f"""
        select min(run_id) from (
            select run_id from ({every_row}) group by run_id
            window since as (order by run_id desc)
            qualify row_number() over since = 1
                or (row_number() over since <= {KEPT_RUNS} and sum(count(*)) over since <= {KEPT_ROWS})
        )
        """,
    )
    for table in _HISTORY:
        connection.execute(f"delete from {table} where run_id < ?", [first_kept])

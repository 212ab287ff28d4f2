"""Running the suites on a working copy with Great Expectations, and storing what they find."""

import os
import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any

from oued.quality.expectations import Expectation
from oued.quality.suites import SUITES
from oued.warehouse.database import Connection, beside, insert_records, quoted, rows
from oued.warehouse.errors import OuedError, is_interruption, one_of

# Great Expectations reads 200 rows of a result at most, but tries a connection with the whole table.
_ROWS_READ = 1000
# It cannot write these in DuckDB's SQL, so it is given the column as a frame.
_NOT_IN_SQL = re.compile("Regex|creasing|Strftime|Json|Dateutil")


@dataclass(frozen=True)
class Outcome:
    expectation: str
    expectation_type: str
    passed: bool
    unexpected_count: int
    detail: str | None

    @property
    def failure(self) -> str:
        if self.unexpected_count:
            return f"'{self.expectation}' fails on {self.unexpected_count} row(s), such as {self.detail}"
        return f"'{self.expectation}' fails" + (f": {self.detail}" if self.detail else "")


class Gate:
    """Great Expectations takes seconds to import, so it is set up only when a suite runs."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def check(self, relation: str, run_id: int, new_rows: str | None = None) -> list[Outcome]:
        """Run a relation's suite, on the query `new_rows` if given. The outcomes go in `quality.checks`."""
        # Each expectation runs the query again, so a costly one is run beforehand.
        checked = f"memory.main.new_{relation.replace('.', '_')}" if new_rows else relation
        if new_rows:
            self._connection.execute(f"create or replace table {checked} as {new_rows}")
        with warnings.catch_warnings(action="ignore"):
            outcomes = _validated(relation, SUITES[relation], self._batch(checked))
        self._connection.execute("delete from quality.checks where relation = ?", [relation])
        self._store(relation, run_id, outcomes)
        return outcomes

    def check_one(self, relation: str, expectation: Expectation, run_id: int) -> Outcome:
        """One of the project's own. If it cannot be run it has failed, and its detail says why."""
        try:
            with warnings.catch_warnings(action="ignore"):
                is_in_memory = _NOT_IN_SQL.search(expectation.kind)
                batch = self._frame_batch(relation, expectation) if is_in_memory else self._batch(relation)
                [outcome] = _validated(relation, [expectation], batch)
        # Great Expectations wraps some of DuckDB's errors in its own, and lets others through.
        except Exception as error:
            if is_interruption(error):
                raise
            reason = " ".join(str(error).rpartition(" crashed: ")[2].split("\n\n")[0].split())
            outcome = Outcome(expectation.sentence, expectation.kind, False, 0, f"it cannot be run: {reason}")
        self._connection.execute(
            "delete from quality.checks where relation = ? and expectation = ?",
            [relation, expectation.sentence],
        )
        self._store(relation, run_id, [outcome])
        return outcome

    def _store(self, relation: str, run_id: int, outcomes: list[Outcome]) -> None:
        stored = [{"run_id": run_id, "relation": relation, **asdict(outcome)} for outcome in outcomes]
        insert_records(self._connection, "quality.checks", stored)

    def _batch(self, table: str) -> Any:
        source = self._source
        if table not in source.get_asset_names():
            asset = source.add_query_asset(table, query=f"select * from {table}")
            asset.add_batch_definition_whole_table("whole")
        return source.get_asset(table).get_batch_definition("whole").get_batch()

    def _frame_batch(self, table: str, expectation: Expectation) -> Any:
        arguments = expectation.arguments
        columns = "*" if "row_condition" in arguments else quoted(str(arguments["column"]))
        table_rows = self._connection.sql(f"select {columns} from {table}").df()
        return self._source.data_context.data_sources.pandas_default.read_dataframe(table_rows)

    @cached_property
    def _source(self) -> Any:
        load_checker()
        import great_expectations as gx
        from duckdb_engine import ConnectionWrapper
        from great_expectations.data_context.types import base
        from sqlalchemy import event
        from sqlalchemy.pool import StaticPool

        def connect() -> Any:
            return ConnectionWrapper(beside(self._connection))

        config = base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=base.ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        )
        sources: Any = gx.get_context(config, mode="ephemeral").data_sources
        source = sources.add_sql(
            "warehouse",
            connection_string="duckdb:///:memory:",
            kwargs={"creator": connect, "poolclass": StaticPool},
        )
        event.listen(source.get_execution_engine().engine, "after_cursor_execute", _buffer_result)
        return source


def stored_outcomes(connection: Connection) -> dict[str, dict[str, Outcome]]:
    """By relation and sentence: those that the warehouse was published with."""
    stored: dict[str, dict[str, Outcome]] = defaultdict(dict)
    columns = ", ".join(field.name for field in fields(Outcome))
    for name, *outcome in rows(connection, f"select relation, {columns} from quality.checks order by all"):
        stored[name][outcome[0]] = Outcome(*outcome)
    return stored


def warning_lines(connection: Connection) -> list[str]:
    """A published warehouse can have failed only the checks that do not block."""
    return [
        f"{name}: {outcome.failure}: see quality.checks"
        for name, outcomes in stored_outcomes(connection).items()
        for outcome in outcomes.values()
        if not outcome.passed
    ]


def load_checker() -> None:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations  # noqa: F401


def require_usable(expectation: Expectation) -> None:
    """Raises if Great Expectations has no such expectation, or refuses its arguments."""
    load_checker()
    import great_expectations as gx

    kinds = [name for name in dir(gx.expectations) if re.match("Expect[A-Z]|Unexpected", name)]
    if expectation.kind not in kinds:
        raise OuedError(f"'{expectation.kind}' is not an expectation", one_of(expectation.kind, kinds))
    try:
        with warnings.catch_warnings(action="ignore"):
            _built(expectation)
    except Exception as error:
        problems: Any = error.errors() if hasattr(error, "errors") else [{"loc": [""], "msg": str(error)}]
        told = dict.fromkeys(f"{each['loc'][0]}: {each['msg']}".removeprefix("__root__") for each in problems)
        reasons = "; ".join(each.removeprefix(": ") for each in list(told)[:3])
        raise OuedError(f"{expectation.kind} refuses its arguments ({reasons})") from None


def _built(expectation: Expectation) -> Any:
    import great_expectations as gx

    arguments = expectation.arguments | {"description": expectation.sentence}
    return getattr(gx.expectations, expectation.kind)(**arguments)


def _validated(relation: str, expectations: Sequence[Expectation], batch: Any) -> list[Outcome]:
    import great_expectations as gx

    suite = gx.ExpectationSuite(name=relation, expectations=list(map(_built, expectations)))
    results = {
        result.expectation_config.description: result
        for result in batch.validate(suite, result_format="COMPLETE").results
    }
    return [_outcome(relation, expectation, results[expectation.sentence]) for expectation in expectations]


def _buffer_result(
    _connection: Any, cursor: Any, _statement: Any, _parameters: Any, context: Any, _many: Any
) -> None:
    """Great Expectations commits before it fetches, and DuckDB drops a pending result on commit."""
    from sqlalchemy.engine.cursor import FullyBufferedCursorFetchStrategy

    if cursor.description:
        context.cursor_fetch_strategy = FullyBufferedCursorFetchStrategy(
            cursor, cursor.description, cursor.fetchmany(_ROWS_READ)
        )


def _outcome(relation: str, expectation: Expectation, result: Any) -> Outcome:
    # A check that crashed reports failure too, and must not pass for a finding about the data.
    raised = [result.exception_info, *result.exception_info.values()]
    for info in raised:
        if hasattr(info, "get") and info.get("raised_exception"):
            raise RuntimeError(
                f"The check of {relation} ({expectation.sentence}) crashed: {info['exception_message']}"
            )
    found = result.result
    examples = found.get("partial_unexpected_list") or found.get("details", {}).get("unexpected_rows") or []
    count, observed = found.get("unexpected_count"), found.get("observed_value")
    detail = "; ".join(_described(example) for example in examples[:3]) or None
    if expectation.kind == "UnexpectedRowsExpectation":
        count = observed
    elif not (detail or result.success or observed is None):
        detail = f"it is {_described(observed)}"
    return Outcome(
        expectation.sentence, result.expectation_config.type, bool(result.success), int(count or 0), detail
    )


def _described(example: object) -> str:
    return (
        ", ".join(f"{key} {value}" for key, value in example.items())
        if isinstance(example, dict)
        else str(example)
    )

"""Connections to Dagster's event log that last as long as a command.

Dagster opens SQLite and compiles its statement anew for each of a refresh's thousand queries.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

import dagster as dg
import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage

_BUSY_TIMEOUT_S = 30


@contextmanager
def kept_connected(instance: dg.DagsterInstance) -> Iterator[None]:
    """Any other storage that `dagster.yaml` may name is left as it is."""
    storage: Any = instance.event_log_storage
    if type(storage) is not SqliteEventLogStorage:
        yield
        return
    connect_once = storage.run_connection

    @cache
    def engine_of(shard: str) -> sqlalchemy.Engine:
        # Dagster's own first connection creates the tables.
        with connect_once(shard) as connection:
            engine = sqlalchemy.create_engine(
                connection.engine.url, connect_args={"timeout": _BUSY_TIMEOUT_S}
            )
        # With a write-ahead log, a power cut can then lose the last events, but damages nothing.
        sqlalchemy.event.listen(engine, "connect", lambda raw, _: raw.execute("pragma synchronous = normal"))
        closing.callback(engine.dispose)
        return engine

    with ExitStack() as closing:
        for name, connect in (
            ("run_connection", lambda run_id: engine_of(run_id).begin()),
            ("index_connection", lambda: engine_of("index").begin()),
        ):
            setattr(storage, name, connect)
            closing.callback(delattr, storage, name)
        yield

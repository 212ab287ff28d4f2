"""Running what is stale, in this process, through the same assets that the UI shows."""

import atexit
import gc
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from oued.orchestration.graph.tasks import group_of, stale_relations, tasks, with_upstream
from oued.orchestration.pipeline.blas import one_blas_thread
from oued.orchestration.pipeline.task import Inputs
from oued.warehouse.errors import OuedError, one_of
from oued.warehouse.publishing.copy_ahead import CopyAhead

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def refresh(
    inputs: Inputs, only: Collection[str] = (), progress: Callable[[str], None] = lambda doing: None
) -> set[str]:
    """Build and publish what is stale, and name it. The caller holds the writer's lock.

    `only` names schemas or relations; what they read is built too.
    """
    groups = dict.fromkeys(map(group_of, tasks()))
    for name in only:
        if name not in groups and name not in tasks():
            raise OuedError(
                f"'{name}' is not a schema or a table", one_of(name, tasks() if "." in name else groups)
            )
    wanted = [name for name in tasks() if not only or name in only or group_of(name) in only]
    due = with_upstream(wanted) & stale_relations(inputs)
    if due:
        progress("Starting Dagster")
        with one_blas_thread(), CopyAhead(inputs.project) as ahead, _seldom_collecting():
            # Late: a refresh that finds nothing to do is spared the import.
            from oued.orchestration.dagster.in_process import materialise

            materialise(inputs, due, progress, ahead)
    return due


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Dagster and Great Expectations make a million lasting objects, which each collection would walk."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
        atexit.register(gc.freeze)

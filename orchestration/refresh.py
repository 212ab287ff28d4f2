"""Running what is stale, in this process, through the same assets that the UI shows."""

import atexit
import gc
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from oued.orchestration.pipeline.blas import one_blas_thread
from oued.orchestration.pipeline.graph import fingerprints, group_of, stale, tasks, with_upstream
from oued.orchestration.pipeline.task import Inputs
from oued.warehouse.database import reading
from oued.warehouse.errors import OuedError, one_of
from oued.warehouse.migrations import is_current
from oued.warehouse.publishing.copy_ahead import CopyAhead

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


@dataclass(frozen=True)
class _HeldProject:
    """Stands for `ProjectResource` when the command holds the lock and has read the inputs."""

    inputs: Inputs
    progress: Callable[[str], None]
    ahead: CopyAhead

    @contextmanager
    def locked_inputs(self) -> Iterator[Inputs]:
        yield self.inputs

    def report(self, context: object, doing: str) -> None:
        self.progress(doing)

    def copy_ahead(self) -> CopyAhead:
        return self.ahead


def stale_relations(inputs: Inputs) -> set[str]:
    if inputs.is_rebuild or not inputs.project.warehouse_path.exists():
        return set(tasks())
    with reading(inputs.project.warehouse_path) as connection:
        return stale(connection, fingerprints(inputs)) if is_current(connection) else set(tasks())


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
            _materialise(due, _HeldProject(inputs, progress, ahead))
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


def _materialise(names: set[str], held: _HeldProject) -> None:
    # Late: a refresh that finds nothing to do is spared the import.
    import dagster as dg

    from oued.orchestration.assets import key_of, warehouse
    from oued.orchestration.definitions import refresh_job
    from oued.orchestration.history_connections import kept_connected
    from oued.orchestration.instance import COMMAND_TAG, instance_for_a_command

    defs = dg.Definitions(assets=[warehouse], jobs=[refresh_job], resources={"project": held})
    with instance_for_a_command(held.inputs.project) as instance, kept_connected(instance):
        try:
            defs.resolve_job_def(refresh_job.name).execute_in_process(
                run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
                instance=instance,
                asset_selection=[key_of(name) for name in names],
                tags=COMMAND_TAG,
            )
        except dg.Failure as failure:
            raise failure.__cause__ or failure from None

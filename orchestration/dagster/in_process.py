"""A command's run of the job `refresh`, in its own process."""

from collections.abc import Callable, Collection

import dagster as dg

from oued.orchestration.dagster.assets import REFRESH_JOB, refresh_job_of, warehouse_of
from oued.orchestration.dagster.history_connections import kept_connected
from oued.orchestration.dagster.instance import COMMAND_TAG, instance_for_a_command
from oued.orchestration.dagster.resources import HeldProject, key_of
from oued.orchestration.graph.project import graph_of
from oued.orchestration.pipeline.inputs import Inputs
from oued.warehouse.publishing.copy_ahead import CopyAhead


def materialise(
    inputs: Inputs, names: Collection[str], progress: Callable[[str], None], ahead: CopyAhead
) -> None:
    held, warehouse = HeldProject(inputs, progress, ahead), warehouse_of(graph_of(inputs))
    defs = dg.Definitions(assets=[warehouse], jobs=[refresh_job_of(warehouse)], resources={"project": held})
    with instance_for_a_command(inputs.project) as instance, kept_connected(instance):
        try:
            defs.resolve_job_def(REFRESH_JOB).execute_in_process(
                run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
                instance=instance,
                asset_selection=[key_of(name) for name in names],
                tags=COMMAND_TAG,
            )
        except dg.Failure as failure:
            raise failure.__cause__ or failure from None

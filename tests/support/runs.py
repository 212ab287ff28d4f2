"""Real runs of a small project, less Dagster and the gate, which cost seconds each."""

from unittest.mock import patch

from oued.orchestration.building.build import build
from oued.orchestration.graph.project import graph_of, stale_relations
from oued.orchestration.pipeline.task import Inputs
from oued.quality.gate import Gate
from oued.warehouse.publishing.writer import writer_lock


def quick_run(project, *names):
    """Publish these assets, and what they read, if stale."""
    with writer_lock(project), patch.object(Gate, "check", return_value=[]):
        inputs = Inputs.of(project)
        if due := graph_of(inputs).with_upstream(names) & stale_relations(inputs):
            build(inputs, due)


def rainy_days(years):
    """Daily rain from 2001 whose maxima differ from year to year, and that no rule objects to."""
    count = years * 365 + years // 4
    return [
        round((day * 7919 % 1009) % 47 * (day % 3 == 0) * (1 + day // 365 % 5) / 3, 1) for day in range(count)
    ]

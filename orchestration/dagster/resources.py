"""The project that a run works on, and the keys of its assets."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import dagster as dg

from oued.orchestration.building.last_failure import failure_noted
from oued.orchestration.pipeline.inputs import Inputs
from oued.warehouse.project import Project
from oued.warehouse.publishing.copy_ahead import CopyAhead
from oued.warehouse.publishing.writer import writer_lock


@dataclass(frozen=True)
class HeldProject:
    """A project whose lock is held, and whose inputs are read. A command gives its own as the resource."""

    inputs: Inputs
    progress: Callable[[str], None]
    ahead: CopyAhead | None = None

    @contextmanager
    def held(self, log: Callable[[str], None]) -> Iterator["HeldProject"]:
        yield self


class ProjectResource(dg.ConfigurableResource):
    """The project that a run works on."""

    folder: str

    @contextmanager
    def held(self, log: Callable[[str], None]) -> Iterator[HeldProject]:
        project = Project(Path(self.folder))
        with writer_lock(project, command="a run of Dagster"), failure_noted(project):
            yield HeldProject(Inputs.of(project), log)


def key_of(name: str) -> dg.AssetKey:
    return dg.AssetKey(name.split("."))

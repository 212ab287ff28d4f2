"""The assets of one project: oued's relations, the studies of its `oued.toml`, and its own models."""

import glob
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from oued.orchestration.graph.tasks import fingerprints, stale, task_fingerprint, tasks
from oued.orchestration.pipeline.inputs import Inputs
from oued.orchestration.pipeline.task import Task
from oued.sql.catalog import reached, upstream_of
from oued.warehouse.database import reading
from oued.warehouse.fingerprints import fingerprint
from oued.warehouse.migrations import is_current
from oued.warehouse.models.files import ModelFile
from oued.warehouse.models.parsing import Model, models_of
from oued.warehouse.settings.checks import Check
from oued.warehouse.settings.model import Settings

# Any run may add to these.
_HISTORY = ("audit.", "meta.runs", "quality.checks")


@dataclass(frozen=True)
class Study:
    """A named block of `[[section]]`. Its rows are in the tables of its task."""

    section: str
    block: Any
    task: Task


@dataclass(frozen=True)
class Graph:
    """A study goes by `studies.SECTION.NAME`, and a model by `models.NAME`.

    `unnamed` are the models whose files give them no name of their own, by path. They are no assets.
    """

    studies: dict[str, Study]
    models: dict[str, Model]
    unnamed: dict[str, Model]
    checks: dict[str, list[Check]]

    @classmethod
    def of(cls, settings: Settings, files: Sequence[ModelFile]) -> "Graph":
        checks = defaultdict(list)
        for check in settings.checks:
            checks[check.table].append(check)
        models = models_of(files)
        unnamed = {name: models.pop(name) for name in list(models) if name != models[name].file.name}
        return cls(dict(_studies(settings)), models, unnamed, dict(checks))

    @cached_property
    def reads(self) -> dict[str, frozenset[str]]:
        """Of every asset, each after those that it reads. A table of studies reads its studies."""
        found: dict[str, frozenset[str]] = {}
        for name, task in tasks().items():
            studies = self.studies_of(task)
            found |= dict.fromkeys(studies, task.reads)
            found[name] = task.reads.union(studies)
        return found | {name: model.reads for name, model in self.models.items()}

    def studies_of(self, task: Task) -> dict[str, str]:
        """The name that each has in `oued.toml`, by asset."""
        return {name: study.block.name for name, study in self.studies.items() if study.task is task}

    def with_upstream(self, names: Collection[str]) -> set[str]:
        """With the tables that are written along with them."""
        return reached(
            names, lambda name: {*self.reads[name], *(tasks()[name].writes if name in tasks() else ())}
        )

    def versions(self, inputs: Inputs) -> dict[str, str]:
        """What each asset would be built from today."""
        found = fingerprints(inputs)
        for name, study in self.studies.items():
            alone = dict.fromkeys(study.task.study_sections, ()) | {study.section: (study.block,)}
            settings = inputs.settings.model_copy(update=alone)
            found[name] = task_fingerprint(study.task, replace(inputs, settings=settings), found)
        for name, model in self.models.items():
            upstream = [_state_of(read, found) for read in sorted(model.reads)]
            found[name] = fingerprint(model.version, str(model.problem), upstream, [*_files(model, inputs)])
        return found

    def with_checks(self, versions: dict[str, str]) -> dict[str, str]:
        """The fingerprints of `meta.builds`. A check makes stale only the table that it is on."""
        return versions | {
            name: fingerprint(_state_of(name, versions), [check.model_dump() for check in checks])
            for name, checks in self.checks.items()
            if name in versions
        }


def graph_of(inputs: Inputs) -> Graph:
    return Graph.of(inputs.settings, inputs.models)


def stale_relations(inputs: Inputs) -> set[str]:
    """The assets that a refresh would build: studies and models too."""
    graph = graph_of(inputs)
    if inputs.is_rebuild or not inputs.project.warehouse_path.exists():
        return set(graph.reads)
    with reading(inputs.project.warehouse_path) as connection:
        if not is_current(connection):
            return set(graph.reads)
        return stale(connection, graph.with_checks(graph.versions(inputs)))


def identifiers(texts: Sequence[str], taken: Collection[str] = ()) -> list[str]:
    """Names that Dagster takes: `Gorge dam` gives `gorge_dam`. One that would be unclear ends in a hash."""
    plain = [
        "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
        for text in texts
    ]
    words = ["_".join(re.findall(r"[a-z0-9]+", text.lower()))[:80] for text in plain]
    counts = Counter([*words, *taken, ""])
    return [
        word if counts[word] == 1 else f"{word}_{fingerprint(text)[:6]}".lstrip("_")
        for text, word in zip(texts, words, strict=True)
    ]


def _state_of(name: str, versions: dict[str, str]) -> str:
    """It changes whenever the rows may, which for the history is at any change."""
    if name in tasks() and any(each.startswith(_HISTORY) for each in {name, *upstream_of(name)}):
        return fingerprint([versions[each] for each in tasks()])
    return versions[name]


def _studies(settings: Settings) -> Iterator[tuple[str, Study]]:
    for task in dict.fromkeys(tasks().values()):
        for section in task.study_sections:
            blocks = getattr(settings, section)
            for block, name in zip(blocks, identifiers([block.name for block in blocks]), strict=True):
                yield f"studies.{section}.{name}", Study(section, block, task)


def _files(model: Model, inputs: Inputs) -> Iterator[object]:
    """The size and date of each file that its queries name."""
    folder = inputs.project.folder
    for pattern in model.files:
        for name in sorted(glob.glob(pattern, root_dir=folder, recursive=True)):  # noqa: PTH207 (it may be absolute)
            if (folder / name).is_file():
                found = (folder / name).stat()
                yield name, found.st_size, found.st_mtime_ns

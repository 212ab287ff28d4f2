"""Adding files that have just been read to a project. Unless they publish, nothing is recorded."""

import logging
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from oued.orchestration.pipeline.inputs import Inputs
from oued.orchestration.refresh import refresh
from oued.warehouse.loading.registering import source_changes
from oued.warehouse.project import Project
from oued.warehouse.publishing.writer import writer_lock
from oued.warehouse.readers.reading import ReadFile
from oued.warehouse.settings.file import with_sources
from oued.warehouse.settings.model import Settings
from oued.warehouse.web.addresses import public_name
from oued.warehouse.web.sources import adopt_downloads

log = logging.getLogger(__name__)


def ingest(
    project: Project,
    files: Sequence[ReadFile],
    progress: Callable[[str], None],
    downloads: Path | None = None,
    *,
    wait: bool = True,
) -> set[str]:
    """Build the series with these files among the sources, and name what was built.

    `downloads` is the folder into which some of them were downloaded.
    """
    with writer_lock(project, wait=wait):
        settings = project.settings()
        changes = list(source_changes(project, settings, files))
        for index, _ in changes:
            if index is not None:
                earlier = settings.sources[index]
                log.warning(
                    "This replaces the earlier way of reading %s: %s",
                    public_name(earlier.path),
                    earlier.options,
                )
        text = with_sources(project.settings_path, changes) if changes else None
        settings = Settings.model_validate(tomllib.loads(text)) if text else settings
        if downloads:
            adopt_downloads(project, downloads)
        inputs = replace(Inputs.of(project, settings, read=files), settings_text=text)
        return refresh(inputs, ("raw", "meta", "quality", "series"), progress)

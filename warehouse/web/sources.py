"""Bringing a project's downloads up to date. The caller holds the writer's lock."""

import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project
from oued.warehouse.settings.model import Settings
from oued.warehouse.web.downloads import Download, update_all


def download_sources(project: Project, settings: Settings, at_hand: Collection[str] = ()) -> None:
    """All but those whose names are `at_hand`. Copies that no source names any more are deleted."""
    named = [
        (file.name, Download(file.source.path, project.downloads_folder))
        for file in project.web_files(settings.sources).values()
    ]
    for folder in set(project.downloads_folder.glob("*")) - {download.folder for _, download in named}:
        shutil.rmtree(folder, ignore_errors=True)
    if due := [(name, download) for name, download in named if name not in at_hand]:
        failed = _failed_names(project)
        doubtful = {download for name, download in due if name in failed}
        update_all([download for _, download in due], settings.downloads, doubtful)


def adopt_downloads(project: Project, root: Path) -> None:
    """Take over those that were made elsewhere, each whole or not at all."""
    draft = project.downloads_folder / "draft"
    for folder in root.iterdir():
        shutil.rmtree(draft, ignore_errors=True)
        shutil.copytree(folder, draft)
        shutil.rmtree(project.downloads_folder / folder.name, ignore_errors=True)
        draft.rename(project.downloads_folder / folder.name)


def _failed_names(project: Project) -> set[str]:
    import duckdb

    from oued.warehouse.database import reading
    from oued.warehouse.loading.failures import failed_paths

    with suppress(OuedError, duckdb.CatalogException), reading(project.warehouse_path) as connection:
        return set(failed_paths(connection))
    return set()

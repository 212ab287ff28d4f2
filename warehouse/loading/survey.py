"""Which version of each source file there is today. It imports nothing heavy, and reads no table."""

import json
import os
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from oued.warehouse.errors import OuedError
from oued.warehouse.fingerprints import code_version
from oued.warehouse.loading.drop import with_dropped
from oued.warehouse.loading.hashes import Hashes, file_sha256
from oued.warehouse.project import Project, SourceFile
from oued.warehouse.settings.model import Settings

RAW_TABLES = (
    "raw.loads",
    "raw.channels",
    "raw.readings",
    "raw.replaced_readings",
    "raw.coverage",
    "raw.agency_flags",
    "raw.maxima",
    "raw.perception_thresholds",
    "raw.stations",
    "raw.rejected_rows",
    "raw.failed_sources",
    "raw.layouts",
    "raw.bookmarks",
)


class LoadKey(NamedTuple):
    """What a load is made from. A file that is not to be had has an empty `sha256`."""

    path: str
    options: str
    sha256: str
    reader_version: str


def load_key(file: SourceFile, sha256: str | None = None) -> LoadKey:
    reader_version = code_version(
        "oued.warehouse.readers",
        "oued.warehouse.settings.layout",
        "oued.warehouse.units",
        "oued.warehouse.clocks",
        "oued.warehouse.steps",
    )
    options = json.dumps(file.source.options, sort_keys=True, ensure_ascii=False)
    return LoadKey(file.name, options, file_sha256(file.path) if sha256 is None else sha256, reader_version)


def survey(
    project: Project, settings: Settings, known: Collection[LoadKey] = ()
) -> list[tuple[SourceFile, LoadKey]]:
    """Every file of the sources, in their order. Those of the `known` keys have just been read."""
    just_read = {key.path: key.sha256 for key in known}
    files = with_dropped(project.source_files(settings), project, settings.drop)
    hashes = Hashes(project.state_folder / "hashes.json")
    found = {at: (file, _sha256_at_hand(file, just_read, hashes)) for at, file in enumerate(files)}
    due = [at for at, (_, sha256) in found.items() if sha256 is None]
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        found.update(zip(due, pool.map(partial(_hashed, hashes), (files[at] for at in due)), strict=True))
    hashes.save()
    return [(file, load_key(file, sha256)) for file, sha256 in found.values()]


def _sha256_at_hand(file: SourceFile, just_read: dict[str, str], hashes: Hashes) -> str | None:
    if file.name in just_read or file.problem:
        return just_read.get(file.name, "")
    with suppress(OSError):
        return hashes.remembered(file.path)
    return None


def _hashed(hashes: Hashes, file: SourceFile) -> tuple[SourceFile, str]:
    try:
        return file, hashes.computed(file.path)
    except OSError as error:
        problem = OuedError(f"the file cannot be read: {error.strerror}", "Check its path and its rights.")
        return replace(file, problem=problem), ""

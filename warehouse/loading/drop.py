"""The drop folder: which of its files are whole, and which are still arriving."""

import os
import re
import signal
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project, SourceFile
from oued.warehouse.settings.file import setting_error
from oued.warehouse.settings.operation import Drop
from oued.warehouse.settings.source import Source
from oued.warehouse.web.addresses import expanded

# What uploaders, browsers and editors call a file until it is whole, and what desktops leave about.
_DRAFT_STARTS = (".", "~")
_DRAFT_ENDS = (".part", ".partial", ".filepart", ".crdownload", ".tmp", "~", "thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Dropped:
    """`version` changes whenever the file does."""

    path: Path
    version: tuple[int, int, int]
    is_whole: bool


def dropped_files(project: Project, drop: Drop) -> list[Dropped]:
    """Those of the folder and of the folders in it, by name."""
    found = []
    for parent, folders, names in os.walk(_folder(project, drop)):
        folders[:] = [name for name in folders if not _is_draft(Path(name))]
        for path in (Path(parent, name) for name in names):
            try:
                if not _is_draft(path) and path.is_file():
                    found.append(_looked_at(path, drop.quiet_s))
            except FileNotFoundError:
                continue
    return sorted(found, key=lambda file: file.path)


def with_dropped(named: list[SourceFile], project: Project, drop: Drop) -> list[SourceFile]:
    """The sources' files, then those of the drop folder that no source names. One that is still arriving
    has that as its problem, so its last whole version stands."""
    if not drop.folder:
        return named
    prefix = f"{project.name_of(_folder(project, drop))}/"
    dropped = {project.name_of(file.path): file for file in dropped_files(project, drop)}
    files = [
        file for file in named if file.name in dropped or file.problem or not file.name.startswith(prefix)
    ]
    names = {file.name for file in files}
    files += [
        SourceFile(name, file.path, Source(path=name)) for name, file in dropped.items() if name not in names
    ]
    if not dropped and _has_loaded(project, prefix, names):
        problem = OuedError(
            "the drop folder is empty or gone",
            "Put its files back; or, to unload them, remove drop.folder from oued.toml and refresh.",
        )
        everything = re.compile(f"{re.escape(prefix)}.*")
        files.append(SourceFile(prefix, _folder(project, drop), Source(path=prefix), problem, everything))
    return [
        replace(file, is_dropped=True, problem=None if dropped[file.name].is_whole else arriving_error())
        if file.name in dropped
        else file
        for file in files
    ]


def arriving_error() -> OuedError:
    return OuedError(
        "the file may still be being written",
        "It is taken once it is closed and has not changed for drop.quiet_s seconds.",
    )


def _has_loaded(project: Project, prefix: str, named: set[str]) -> bool:
    """A disk that is not mounted looks like an empty folder, and must not empty the warehouse."""
    from oued.warehouse.database import reading, rows  # late: finding the inputs imports nothing heavy

    if not project.warehouse_path.exists():
        return False
    query = "select path from raw.loads where replaced_in_run is null and starts_with(path, $prefix)"
    with reading(project.warehouse_path) as connection:
        return any(path not in named for (path,) in rows(connection, query, prefix=prefix))


def _folder(project: Project, drop: Drop) -> Path:
    folder = (project.folder / expanded(drop.folder)).resolve()
    if project.folder.resolve().is_relative_to(folder):
        raise setting_error(
            project.settings_path,
            ("drop", "folder"),
            "this folder holds the project itself",
            "Name one that holds only station files.",
        )
    return folder


def _is_draft(path: Path) -> bool:
    return path.name.startswith(_DRAFT_STARTS) or path.name.lower().endswith(_DRAFT_ENDS)


def _looked_at(path: Path, quiet_s: int) -> Dropped:
    status = path.stat()
    # A copy may keep its original's mtime, but never its ctime, which Windows has not.
    changed_at = max(status.st_ctime, status.st_mtime) if os.name == "nt" else status.st_ctime
    is_whole = time.time() - changed_at >= quiet_s and not _is_open_for_writing(path)
    return Dropped(path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns), is_whole)


def _is_open_for_writing(path: Path) -> bool:
    """An upload may stall for long. Linux tells the file's owner, by refusing a lease on it."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            # A writer that came in this instant would be announced by SIGIO, which kills.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        return _is_local(path)
    except OSError:
        pass
    return False


def _is_local(path: Path) -> bool:
    """NFS and SMB refuse leases on files that nobody writes, too."""
    device = path.stat().st_dev
    number = f"{os.major(device)}:{os.minor(device)}"
    mounts = Path("/proc/self/mountinfo").read_text(errors="replace").splitlines()
    kinds = [line.partition(" - ")[2] for line in mounts if line.split()[2] == number]
    return not any(kind.startswith(("nfs", "cifs", "smb")) for kind in kinds)

"""The SHA-256 of files, remembered for as long as the file system shows that they are untouched."""

import hashlib
import json
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

# An edit in the same tick of the file system's clock leaves the times as they are. FAT's tick is 2 s.
SETTLING_NS = 3 * 10**9


class Hashes:
    """Losing or damaging the file at `path` costs only time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._earlier = read_notes(path)
        self._current: dict[str, object] = {}

    def remembered(self, path: Path) -> str | None:
        match self._earlier.get(str(path.absolute())):
            case [str(sha256), *signs] if signs == _signs(path.stat()):
                self._current[str(path.absolute())] = [sha256, *signs]
                return sha256
        return None

    def computed(self, path: Path) -> str:
        now_ns, before = time.time_ns(), path.stat()
        sha256 = file_sha256(path)
        is_settled = max(before.st_mtime_ns, before.st_ctime_ns) < now_ns - SETTLING_NS
        if is_settled and _signs(path.stat()) == _signs(before):
            self._current[str(path.absolute())] = [sha256, *_signs(before)]
        return sha256

    def save(self) -> None:
        if self._current != self._earlier:
            with suppress(OSError):
                write_notes(self._path, self._current)


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_notes(path: Path) -> dict[str, object]:
    """A JSON object that oued keeps for itself; an empty one if it is lost or damaged."""
    try:
        notes = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return notes if isinstance(notes, dict) else {}


def write_notes(path: Path, notes: dict[str, object]) -> None:
    """By a rename, since a command without the writer's lock may be reading them."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        draft.write_text(json.dumps(notes), encoding="utf-8")
        draft.replace(path)


def _signs(status: os.stat_result) -> list[int]:
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]

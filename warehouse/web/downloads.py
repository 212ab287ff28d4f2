"""The local copies of the sources that are web addresses, and how the last attempt at each went."""

import hashlib
import os
import re
import shutil
from collections import Counter
from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from threading import Event
from typing import IO
from urllib.parse import unquote

from oued.warehouse.errors import OuedError
from oued.warehouse.loading.hashes import read_notes, write_notes
from oued.warehouse.settings.downloads import Downloads
from oued.warehouse.web.addresses import HIDDEN, expanded, public_name

_AT_ONCE = 4
# A server that is down would otherwise hold a thousand sources up for minutes each.
_SILENCES_TO_GIVE_UP = 8
# Release 1 noted "conditions", which may vouch for a copy that is only a first page.
_CONDITIONS = "conditions_of_whole"


@dataclass(frozen=True)
class Download:
    """`address` is the source's `path`, as written. `root` holds every download."""

    address: str
    root: Path

    @property
    def folder(self) -> Path:
        return self.root / hashlib.sha256(expanded(self.address).encode()).hexdigest()[:16]

    @property
    def path(self) -> Path:
        """A station may be named after its file, so the query is part of the name, but for its secrets."""
        place, _, query = public_name(self.address).partition("#")[0].partition("?")
        last = PurePosixPath(unquote(place.rstrip("/").rpartition("/")[2]))
        asked = [unquote(part) for part in query.split("&") if part and not part.endswith(HIDDEN)]
        stem = re.sub(r"[^\w.=,-]+", "_", "_".join([last.stem, *asked])).strip(".") or "download"
        return self.folder / "file" / (stem[:100] + re.sub(r"[^\w.]", "", last.suffix[:10]))

    @property
    def problem(self) -> OuedError | None:
        match read_notes(self._notes_path):
            case {"cause": str(cause), "remedy": str(remedy)}:
                return OuedError(cause, remedy)
        return None if self.path.is_file() else OuedError("it is not downloaded yet", "Run `oued refresh`.")

    def update(self, limits: Downloads, stop: Event | None = None, is_doubtful: bool = False) -> None:
        """A copy that `is_doubtful` may be an error page, whose date says nothing of the true file's."""
        from oued.warehouse.web.fetching import Fetch, seems_cut_short  # late: most projects download nothing
        from oued.warehouse.web.paging import whole_answer

        self.path.parent.mkdir(parents=True, exist_ok=True)
        conditions = read_notes(self._notes_path).get(_CONDITIONS)
        if is_doubtful or not isinstance(conditions, dict) or not self.path.is_file():
            conditions = {}
        fetch = Fetch(expanded(self.address), limits, self.folder, stop or Event())
        if fetched := whole_answer(self.address, fetch, conditions):
            with fetched.body:
                if not (fetched.is_surely_whole or self._ends_like_last_copy(fetched.body)):
                    raise seems_cut_short()
                self._keep(fetched.body)
            conditions = fetched.conditions
        write_notes(self._notes_path, {_CONDITIONS: conditions})

    def note_failure(self, error: OuedError) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        write_notes(self._notes_path, {"cause": error.cause, "remedy": error.remedy})

    @property
    def _notes_path(self) -> Path:
        return self.folder / "notes.json"

    def _ends_like_last_copy(self, body: IO[bytes]) -> bool:
        if not self.path.is_file():
            return True
        with self.path.open("rb") as earlier:
            return _ends_a_line(body) or not _ends_a_line(earlier)

    def _keep(self, body: IO[bytes]) -> None:
        draft = self.folder / "draft"
        body.seek(0)
        with draft.open("wb") as file:
            shutil.copyfileobj(body, file)
            file.flush()
            os.fsync(file.fileno())
        # After a crash, the old conditions must not vouch for the new file.
        self._notes_path.unlink(missing_ok=True)
        draft.replace(self.path)


def update_all(downloads: Iterable[Download], limits: Downloads, doubtful: Collection[Download]) -> None:
    """Each failure is noted, and stops no other download."""
    from oued.warehouse.web.fetching import NoAnswerError

    stop = Event()
    silences: Counter[str] = Counter()

    def update(download: Download) -> None:
        server = re.split(r"[/?#]", expanded(download.address).partition("://")[2])[0]
        try:
            if silences[server] >= _SILENCES_TO_GIVE_UP:
                raise NoAnswerError(
                    f"its server did not answer for {_SILENCES_TO_GIVE_UP} other sources in a row"
                )
            download.update(limits, stop, download in doubtful)
            silences[server] = 0
        except OuedError as error:
            silences[server] = silences[server] + 1 if isinstance(error, NoAnswerError) else 0
            if not stop.is_set():
                download.note_failure(error)

    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        list(pool.map(update, {download.path: download for download in downloads}.values()))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _ends_a_line(file: IO[bytes]) -> bool:
    file.seek(max(0, file.seek(0, os.SEEK_END) - 1))
    return file.read() in (b"\n", b"\r")

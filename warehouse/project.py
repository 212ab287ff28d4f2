"""A project's folder: where its files are, and which files its sources name."""

import fnmatch
import glob
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from oued.warehouse.errors import NoProjectError, OuedError
from oued.warehouse.settings.file import read_settings, template
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.source import Source
from oued.warehouse.web.addresses import VARIABLE, expanded, is_address, public_name
from oued.warehouse.web.downloads import Download


@dataclass(frozen=True)
class SourceFile:
    """One file of a source. `name` is how the warehouse knows it, wherever the project is moved.

    One that is not to be had has a `problem`. If its whole source is gone, `stands_for` matches the
    names that the source's files had. One that `is_dropped` may be written over at any moment.
    """

    name: str
    path: Path
    source: Source
    problem: OuedError | None = None
    stands_for: re.Pattern[str] | None = None
    is_dropped: bool = False


@dataclass(frozen=True)
class Project:
    folder: Path

    @property
    def settings_path(self) -> Path:
        return self.folder / "oued.toml"

    @property
    def decisions_path(self) -> Path:
        return self.folder / "decisions.csv"

    @property
    def models_folder(self) -> Path:
        return self.folder / "models"

    @property
    def warehouse_path(self) -> Path:
        return self.folder / "oued.duckdb"

    @property
    def reports_folder(self) -> Path:
        return self.folder / "reports"

    @property
    def state_folder(self) -> Path:
        """Working copies, earlier publications, the lock and Dagster's history."""
        return self.folder / ".oued"

    @property
    def downloads_folder(self) -> Path:
        return self.state_folder / "downloads"

    @property
    def retry_path(self) -> Path:
        """It changes whenever a source fails through no fault of its own, so that the next refresh loads."""
        return self.state_folder / "retry"

    def create(self) -> None:
        """Write a commented `oued.toml`."""
        if self.settings_path.exists():
            raise OuedError(
                "there is a project here already", "Edit it, or name another folder.", path=self.settings_path
            )
        self.folder.mkdir(parents=True, exist_ok=True)
        self.settings_path.write_text(template(), encoding="utf-8")

    def require(self) -> None:
        if not self.settings_path.is_file():
            raise NoProjectError(
                f"there is no project in {self.folder.resolve()}",
                "Start one with `oued init`, or name another folder.",
            )

    def settings(self) -> Settings:
        self.require()
        return read_settings(self.settings_path)

    def name_of(self, path: Path) -> str:
        """A path from the project's folder if the file is inside it, else an absolute one."""
        path, folder = path.parent.resolve() / path.name, self.folder.resolve()
        return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()

    def source_files(self, settings: Settings) -> list[SourceFile]:
        """Every file that the sources name, in their order."""
        files, on_the_web = [], self.web_files(settings.sources)
        for index, source in enumerate(settings.sources):
            if index in on_the_web:
                files.append(on_the_web[index])
            else:
                found = [SourceFile(self.name_of(path), path, source) for path in self.paths_of(source)]
                files += found or [self._gone(source)]
        return files

    def web_files(self, sources: Sequence[Source]) -> dict[int, SourceFile]:
        """The last copy of each source that is an address, by the source's index. Nothing is fetched."""
        files = {}
        namesakes: dict[str, dict[str, int]] = defaultdict(dict)
        for index, source in enumerate(sources):
            if is_address(source.path):
                name, download = public_name(source.path), Download(source.path, self.downloads_folder)
                # Two addresses may differ only in what is hidden.
                number = namesakes[name].setdefault(source.path, len(namesakes[name]) + 1)
                name += f" ({number})" * (number > 1)
                files[index] = SourceFile(name, download.path, source, download.problem)
        return files

    def paths_of(self, source: Source) -> list[Path]:
        # A real file's name may hold $, * or brackets, so the path as written comes first.
        for text in (source.path, expanded(source.path)):
            if (self.folder / text).is_file():
                return [self.folder / text]
        matches = glob.glob(text, root_dir=self.folder, recursive=True)  # noqa: PTH207 (it may be absolute)
        paths = (self.folder / match for match in sorted(matches))
        return [path for path in paths if path.is_file() and path != self.decisions_path]

    def _gone(self, source: Source) -> SourceFile:
        """A disk that is not mounted, or a variable that cron does not set, must not empty the warehouse."""
        path = self.folder / expanded(source.path)
        name, is_pattern = self.name_of(path), glob.has_magic(expanded(source.path))
        if "://" in expanded(source.path):
            name = public_name(source.path)
            cause, remedy = "only http and https addresses can be fetched", "Download it by other means"
        elif VARIABLE.search(name):
            name = public_name(source.path)
            cause, remedy = "there is no such file, and a variable in its path is not set", "Set it"
        elif is_pattern:
            cause, remedy = "no file matches this pattern", "Put the files back"
        else:
            cause, remedy = "there is no such file", "Put it back"
        problem = OuedError(cause, f"{remedy}, correct the path, or remove this source from oued.toml.")
        patterns = (name, VARIABLE.sub("*", source.path))
        names = [re.escape(name), *(fnmatch.translate(each.replace("**/", "*")) for each in patterns)]
        return SourceFile(name, path, source, problem, re.compile("|".join(names)))

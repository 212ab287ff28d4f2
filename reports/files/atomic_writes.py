"""Files that appear only once they are whole."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from oued.warehouse.errors import OuedError


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """Where to write so that a file appears only when whole. A pipe or a device is written as it is."""
    if path.exists() and not path.is_file():
        yield path
        return
    target = path.resolve()
    with TemporaryDirectory(dir=target.parent, prefix=".oued-") as scratch:
        yield (draft := Path(scratch) / "draft")
        draft.replace(target)


class Drafts:
    """`paths` are where the files will be."""

    def __init__(self, folder: Path, scratch: Path, sources: Collection[Path]) -> None:
        self.paths: list[Path] = []
        self._folder, self._scratch, self._sources = folder, scratch, sources

    def will_hold(self, name: str) -> bool:
        """Whether the folder has a file of this name, or is about to."""
        return self._folder / name in self.paths or (self._folder / name).is_file()

    def new(self, name: str) -> Path:
        """Where to write the folder's file of this name, which may be in a subfolder."""
        path = self._folder / name
        if path.resolve() in self._sources:
            raise OuedError("the project reads this file", "Export to another folder.", path=path)
        if path.exists() and not path.is_file():
            raise OuedError("this stands where a file would go", "Move it, or export elsewhere.", path=path)
        _nearest_folder(path.parent)
        self.paths.append(path)
        return self._scratch / str(len(self.paths))


@contextmanager
def drafted_folder(folder: Path, sources: Collection[Path] = ()) -> Iterator[Drafts]:
    """No file appears or is replaced until all are whole. Others stay, and `sources` are never replaced."""
    with TemporaryDirectory(dir=_nearest_folder(folder), prefix=".oued-") as scratch:
        yield (drafts := Drafts(folder, Path(scratch), sources))
        for number, path in enumerate(drafts.paths, start=1):
            path.parent.mkdir(parents=True, exist_ok=True)
            (Path(scratch) / str(number)).replace(path)


def _nearest_folder(folder: Path) -> Path:
    folder = folder.resolve()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir():
        raise OuedError("this is a file, and a folder is needed", "Name another.", path=nearest)
    return nearest

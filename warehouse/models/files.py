"""The files of the folder `models`, read once at the start of a run."""

from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project
from oued.warehouse.text_encodings import unicode_text

SCHEMA = "models"


@dataclass(frozen=True)
class ModelFile:
    """`path` starts from the project's folder. A file that cannot be read has a `problem`."""

    path: str
    text: str
    problem: OuedError | None = None

    @property
    def name(self) -> str:
        return f"{SCHEMA}.{PurePosixPath(self.path).stem.lower()}"

    @property
    def is_python(self) -> bool:
        return self.path.lower().endswith(".py")

    @property
    def is_helper(self) -> bool:
        """It is no model, but a Python model may import it."""
        return any(part.startswith("_") for part in self.path.split("/"))


def model_files(project: Project) -> tuple[ModelFile, ...]:
    found = []
    for path in sorted(project.models_folder.rglob("*")):
        name = path.relative_to(project.folder)
        is_hidden = any(part.startswith((".", "~")) for part in name.parts)
        if path.suffix.lower() in (".sql", ".py") and not is_hidden and not path.is_dir():
            found.append(_read(path, name.as_posix()))
    return tuple(found)


def _read(path: Path, name: str) -> ModelFile:
    try:
        return ModelFile(name, unicode_text(path.read_bytes()).replace("\r\n", "\n"))
    except OuedError as error:
        return ModelFile(name, "", OuedError(error.cause, "Save it as UTF-8.", line=error.line))
    except OSError as error:
        return ModelFile(name, "", OuedError(f"it cannot be opened ({error.strerror})"))

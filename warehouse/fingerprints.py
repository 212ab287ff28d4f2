"""Hashes that tell whether something must be read or computed again."""

import hashlib
import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:16]


@cache
def code_version(*modules: str) -> str:
    """A hash of the source of modules and packages, so that a corrected method corrects its results."""
    sources = []
    for module in modules:
        spec = find_spec(module)
        assert spec
        folders = list(spec.submodule_search_locations or ())
        files = Path(folders[0]).rglob("*") if folders else [Path(str(spec.origin))]
        sources += [file for file in sorted(files) if file.suffix in (".py", ".sql", ".toml")]
    return files_version(tuple(sources))


def files_version(files: tuple[Path, ...]) -> str:
    return fingerprint([_text_version(file) for file in files])


@cache
def _text_version(file: Path) -> str:
    return fingerprint(file.read_text(encoding="utf-8"))

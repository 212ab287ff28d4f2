"""Fitted models as bytes, without pickle: a zip archive of one JSON tree and its arrays in NumPy's format.

A file names each class by what `saved_as` gave it, so a class may be moved or renamed, and may gain a field
that has a default. Any other change to its fields, or to what they mean, needs a step in `_UPGRADES`.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

# A class's saved name and its fields, which are already read.
Part = tuple[str, dict[str, Any]]

CLASSES: dict[str, Any] = {}
# Step n brings a part from format n to format n + 1, and gives back those that it does not concern.
_UPGRADES: tuple[Callable[[Part], Part], ...] = ()
_TREE = "model.json"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    TypeError,
    ValueError,
    RuntimeError,
    OSError,
)

T = TypeVar("T")


def saved_as(name: str) -> Callable[[type[T]], type[T]]:
    """Let models hold this dataclass. The name is written in users' files, and must never change."""

    def register(kind: type[T]) -> type[T]:
        CLASSES[name] = kind
        return kind

    return register


def to_bytes(model: object) -> bytes:
    arrays: list[np.ndarray] = []
    tree = {"format_version": _format_version(), "model": _encode(model, arrays)}
    buffer = io.BytesIO()
    # A bare ZipInfo has a fixed date, so one model always gives the same bytes.
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_TREE), json.dumps(tree), zipfile.ZIP_DEFLATED)
        for rank, array in enumerate(arrays):
            content = io.BytesIO()
            np.save(content, array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{rank}.npy"), content.getvalue(), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def from_bytes(content: bytes, kind: type[T]) -> T:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            tree = json.loads(archive.read(_TREE))
            version = tree["format_version"]
            is_later = version > _format_version()
            model = None if is_later else _decode(tree["model"], archive, version)
    except _DAMAGE as error:
        raise ValueError(
            f"the file is damaged, or is not a saved model ({error}): fit and save it again"
        ) from error
    if is_later:
        raise ValueError(
            f"the model is saved in format {version}, and this version of oued reads up to "
            f"format {_format_version()}: upgrade oued"
        )
    if not isinstance(model, kind):
        raise ValueError("the file is not a saved model: fit and save it again")
    return model


def _format_version() -> int:
    return 1 + len(_UPGRADES)


def _encode(value: Any, arrays: list[np.ndarray]) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if isinstance(value, list):
        return [_encode(item, arrays) for item in value]
    if isinstance(value, tuple):
        return {"tuple": _encode(list(value), arrays)}
    if isinstance(value, dict):
        return {"dict": _encode([list(pair) for pair in value.items()], arrays)}
    for name, kind in CLASSES.items():
        if type(value) is kind:
            given = {field.name: _encode(getattr(value, field.name), arrays) for field in fields(kind)}
            return {"class": name, "fields": given}
    raise TypeError(f"a model cannot hold a {type(value).__name__} and be saved: see saved_as")


def _decode(node: Any, archive: zipfile.ZipFile, version: int) -> Any:
    match node:
        case list():
            return [_decode(item, archive, version) for item in node]
        case {"array": rank}:
            return np.load(io.BytesIO(archive.read(f"{rank}.npy")), allow_pickle=False)
        case {"tuple": items}:
            return tuple(_decode(items, archive, version))
        case {"dict": pairs}:
            return dict(_decode(pairs, archive, version))
        case {"class": str(name), "fields": dict(given)}:
            values = {field: _decode(item, archive, version) for field, item in given.items()}
            for upgrade in _UPGRADES[version - 1 :]:
                name, values = upgrade((name, values))
            if name not in CLASSES:
                raise ValueError(f"'{name}' is no part of a model in this version of oued")
            return CLASSES[name](**values)
        case dict():
            raise ValueError("it has a part of no known kind")
    return node

"""The sections of `oued.toml`, and the defaults and choices of their keys."""

from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

import tomlkit
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from oued.warehouse.settings.model import Settings


def sections(
    section: type[BaseModel] = Settings, path: str = "", title: str = ""
) -> Iterator[tuple[str, type[BaseModel]]]:
    """Each with its header in TOML, and before those inside it."""
    yield title, section
    for key, field in section.model_fields.items():
        if inner := inner_section(field):
            origins = {get_origin(part) for part in _parts(field.annotation)}
            name = path + key + (".ID" if dict in origins else "")
            yield from sections(inner, f"{name}.", f"[[{name}]]" if tuple in origins else f"[{name}]")


def inner_section(field: FieldInfo) -> type[BaseModel] | None:
    parts = _parts(field.annotation)
    return next((part for part in parts if isinstance(part, type) and issubclass(part, BaseModel)), None)


def default_of(field: FieldInfo) -> str:
    """As TOML. It is empty if there is none."""
    if field.is_required():
        return ""
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    return "" if value in (None, {}, [], "") else tomlkit.item(value).as_string()


def choices_of(field: FieldInfo) -> list[Any]:
    literals = [part for part in _parts(field.annotation) if get_origin(part) is Literal]
    return [choice for literal in literals for choice in get_args(literal)]


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)

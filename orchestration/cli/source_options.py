"""The flags that say how to read a file. They are made from the keys of a source, so the two never differ."""

import inspect
from collections.abc import Callable
from typing import Annotated, Literal, TypeVar, get_args, get_origin

import typer

from oued.orchestration.cli.completion import among
from oued.warehouse.settings.source import Source, flag_of
from oued.warehouse.units import VARIABLES

Command = TypeVar("Command", bound=Callable[..., None])

_PLACEHOLDERS = {
    "station": "ID",
    "column": "COLUMN",
    "station_column": "COLUMN",
    "step": "STEP",
    "duration": "MIN",
    "timezone": "ZONE",
    "missing": "CODE",
    "tip": "MM",
    "covers": "FROM/TO",
    "gaps": "FROM/TO",
    "longest_dry_days": "DAYS",
    "decimal": "MARK",
    "separator": "MARK",
    "header_line": "N",
    "first_line": "N",
    "date_format": "FORM",
    "trace": "CODE",
    "roles": "COLUMN=ROLE",
    "flags": "CODE=MEANING",
    "codes": "CODE=VARIABLE",
    "only": "COLUMN=TEXT",
    "station_from": "PLACE",
    "point": "LAT,LON",
    "layout": "FILE",
}


def with_source_options(*left_out: str) -> Callable[[Command], Command]:
    """Give a command that takes `**options` one flag for each key of a source."""

    def decorate(command: Command) -> Command:
        own = [
            part for part in inspect.signature(command).parameters.values() if part.kind != part.VAR_KEYWORD
        ]
        flags = [_parameter(key) for key in Source.model_fields if key not in ("path", *left_out)]
        command.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
        command.__annotations__ = {part.name: part.annotation for part in (*own, *flags)}
        return command

    return decorate


def _parameter(key: str) -> inspect.Parameter:
    field, flag = Source.model_fields[key], flag_of(key)
    meaning = (field.description or "").replace("`", "")
    if key == "variable":
        meaning += f" One of {', '.join(VARIABLES)}."
    elif key == "layout":
        meaning = "A TOML file that says how the table is laid out, in the lines that `ingest` prints."
    annotation: object
    if bool in (field.annotation, *get_args(field.annotation)):
        flags = flag if field.annotation is bool else f"{flag}/--no-{flag[2:]}"
        annotation = Annotated[bool | None, typer.Option(flags, help=meaning)]
    elif get_origin(field.annotation) is tuple:
        option = typer.Option(flag, metavar=_PLACEHOLDERS.get(key), help=f"{meaning} May be repeated.")
        annotation = Annotated[list[str] | None, option]
    else:
        choices = [
            word
            for part in get_args(field.annotation)
            for word in get_args(part)
            if get_origin(part) is Literal
        ]
        placeholder = _PLACEHOLDERS.get(key, "|".join(choices) or "NAME")
        offered = list(VARIABLES) if key == "variable" else choices
        option = typer.Option(flag, metavar=placeholder, help=meaning, autocompletion=among(lambda: offered))
        annotation = Annotated[str | None, option]
    return inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)

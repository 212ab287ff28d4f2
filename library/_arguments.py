"""From a script's arguments to what the commands use, and from their messages back to a script's words."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from oued.orchestration.one_file.options import source_from
from oued.warehouse.errors import OuedError, one_of
from oued.warehouse.project import SourceFile
from oued.warehouse.settings.source import Source, flag_of
from oued.warehouse.web.addresses import public_name

File = str | PathLike[str]

SOURCE_KEYS = tuple(key for key in Source.model_fields if key != "path")
_KEYWORDS = {flag_of(key): key for key in SOURCE_KEYS} | {
    "--by": "station_column",
    "--return-period": "return_periods",
}
# A flag, unless it is quoted from a file or part of a whole command.
_FLAG = re.compile(r"(?<![\w'\"/-])(?<!FILE )(--[a-z]+(?:-[a-z]+)*)")
_EXAMPLE = re.compile(r"(?<=as in )`(\w+)` ([^\s,]*[^\s,.])")


def in_keywords(text: str) -> str:
    """A message of the command line, with `wet_only` for --wet-only."""
    text = _FLAG.sub(lambda flag: f"`{_KEYWORDS.get(flag[1], flag[1][2:].replace('-', '_'))}`", text)
    return _EXAMPLE.sub(r'`\1="\2"`', text)


@contextmanager
def own_errors() -> Iterator[None]:
    """Whatever a caller can mend is an `OuedError` that names keywords."""
    try:
        yield
    except OuedError as error:
        error.cause, error.remedy = in_keywords(error.cause), in_keywords(error.remedy)
        raise
    except ValueError as error:
        raise OuedError(str(error)) from error


def check_options(function: Callable[..., object], options: Mapping[str, Any]) -> None:
    """`options` must be keys of a source. The nearest name may also be one of the function's own."""
    own = [name for name in inspect.signature(function).parameters if name not in ("self", "options")]
    for name in options:
        if name not in SOURCE_KEYS:
            raise OuedError(f"{function.__name__} has no option '{name}'", one_of(name, [*own, *SOURCE_KEYS]))


def source_file(file: File, options: Mapping[str, Any]) -> SourceFile:
    if not isinstance(file, str | PathLike):
        raise OuedError(f"a file is named by its path, and this is a {type(file).__name__}")
    if "://" in str(file):
        remedy = "Download it, or give it to `Project.ingest`."
        raise OuedError("only a project fetches an address", remedy, path=public_name(str(file)))
    path = Path(file).expanduser()
    return SourceFile(str(path), path, source_from(str(path), dict(options)))

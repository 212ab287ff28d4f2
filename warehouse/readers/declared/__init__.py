"""Agencies' formats that are plain tables. Each TOML file of this folder declares one, by its layouts."""

import re
import tomllib
from dataclasses import replace
from functools import partial
from importlib.resources import files

from pydantic import Field

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.content import Content
from oued.warehouse.readers.model import FORMAT_OPTIONS, Found, Reader, Remarks
from oued.warehouse.readers.tables.reader import read_tables
from oued.warehouse.readers.tables.subjects import STATION_FROM_FILE
from oued.warehouse.settings.layout import Layout
from oued.warehouse.settings.section import Section
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import parse_step


class _Variant(Layout):
    header: str
    """A regular expression that the header's line matches. Without a header, it is the first row's."""
    above: str = ""
    """One that the lines above it match."""
    note: str | None = None
    """What the user should know of any such file."""

    def line_in(self, content: Content) -> int | None:
        for at, line in enumerate(content.head):
            if re.search(self.header, line[:2000]):
                return at + 1 if re.search(self.above, "\n".join(content.head[:at])) else None
        return None


class _Format(Section):
    description: str
    layouts: tuple[_Variant, ...] = Field(min_length=1)


def _match(declared: _Format, content: Content) -> tuple[_Variant, int] | None:
    return next(((each, line) for each in declared.layouts if (line := each.line_in(content))), None)


def _read(name: str, declared: _Format, content: Content, source: Source, remarks: Remarks) -> Found:
    if not (match := _match(declared, content)):
        raise OuedError(f"no line is a header of the {name} format", "Leave out --format, or correct it.")
    variant, line = match
    place = {"first_line": line} if variant.header_line == 0 else {"header_line": line}
    layout = Layout().under(variant).model_copy(update=place).under(source.layout)
    source = source.model_copy(update={"layout": layout, "missing": layout.missing})
    found = read_tables(content, source, remarks, is_declared=True)
    remarks.settle(missing=layout.missing, trace=layout.trace, flags=layout.flags, codes=layout.codes)
    if variant.station_from == "file" and STATION_FROM_FILE in remarks.notes:
        remarks.notes.remove(STATION_FROM_FILE)
    if variant.note:
        remarks.note(variant.note)
    step = parse_step(variant.step) if variant.step else None
    return replace(
        found, tracks=[replace(each, step=each.step or step, is_vouched_for=True) for each in found.tracks]
    )


def _reader(name: str, text: str) -> Reader:
    declared = _Format.model_validate(tomllib.loads(text))
    return Reader(
        name,
        declared.description,
        lambda content: _match(declared, content) is not None,
        partial(_read, name, declared),
        tuple(option for option in FORMAT_OPTIONS if option not in ("unit", "point")),
    )


READERS = [
    _reader(file.name.removesuffix(".toml"), file.read_text(encoding="utf-8"))
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name)
    if file.name.endswith(".toml")
]

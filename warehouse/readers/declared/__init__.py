"""Agencies' formats that are plain tables. Each TOML file of this folder declares one, by its layouts."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from importlib.resources import files

from pydantic import Field

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import FORMAT_OPTIONS, Found, Reader, Remarks
from oued.warehouse.readers.tables.columns.settling import NoVariableError
from oued.warehouse.readers.tables.columns.station_ids import STATION_FROM_FILE
from oued.warehouse.readers.tables.reader import read_tables
from oued.warehouse.settings.layout import Layout
from oued.warehouse.settings.section import Section
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import parse_step

_BETWEEN_CELLS = r"[;,\t] *"
_SEPARATORS = {";": ";", "\t": "tab", ",": ","}


class _Variant(Layout):
    header: str
    """A regular expression that the header's line matches. Without a header, it is the first row's."""
    above: str = ""
    """One that the lines above it match."""
    note: str | None = None
    """What the user should know of any such file."""

    def line_in(self, lines: Sequence[str]) -> int | None:
        for at, line in enumerate(lines):
            if re.search(self.header, line):
                return at + 1 if re.search(self.above, "\n".join(lines[:at])) else None
        return None


class _Format(Section):
    description: str
    has_sections: bool = False
    """Whether tables with other headers may follow the first, under the same titles."""
    layouts: tuple[_Variant, ...] = Field(min_length=1)


def _parsed(text: str) -> _Format:
    """Each layout starts from the keys of `common`, and adds to its tables."""
    keys = tomllib.loads(text)
    common = keys.pop("common", {})
    for own in keys["layouts"]:
        for key, value in common.items():
            own[key] = value | own.get(key, {}) if isinstance(value, dict) else own.get(key, value)
    return _Format.model_validate(keys)


def _with_commas(line: str) -> str:
    """Headers are matched without quotes and with commas, however a spreadsheet has saved them."""
    return re.sub(_BETWEEN_CELLS, ",", line[:2000].replace('"', ""))


def _match(declared: _Format, content: Content) -> tuple[_Variant, int] | None:
    lines = _start_of(tuple(content.head))
    return next(((each, line) for each in declared.layouts if (line := each.line_in(lines))), None)


@lru_cache(maxsize=4)
def _start_of(head: tuple[str, ...]) -> list[str]:
    return [_with_commas(line) for line in head]


def _read(name: str, declared: _Format, content: Content, source: Source, remarks: Remarks) -> Found:
    if not (match := _match(declared, content)):
        raise OuedError(f"no line is a header of the {name} format", "Leave out --format, or correct it.")
    variant, line = match
    place = {"first_line": line} if variant.header_line == 0 else {"header_line": line}
    marks = [mark for mark in _SEPARATORS if mark in content.head[line - 1]]
    separator = variant.separator or (_SEPARATORS[marks[0]] if marks else "blanks")
    layout = Layout().under(variant).model_copy(update=place | {"separator": separator}).under(source.layout)
    source = source.model_copy(update={"layout": layout, "missing": layout.missing})
    sections = _sections(content, variant, line) if declared.has_sections else [(line, content)]
    found = _read_sections(sections, source, remarks)
    remarks.settle(missing=layout.missing, trace=layout.trace, flags=layout.flags, codes=layout.codes)
    if variant.station_from == "file" and STATION_FROM_FILE in remarks.notes:
        remarks.notes.remove(STATION_FROM_FILE)
    if variant.note:
        remarks.note(variant.note)
    step = parse_step(variant.step) if variant.step else None
    return replace(
        found, tracks=[replace(each, step=each.step or step, is_vouched_for=True) for each in found.tracks]
    )


def _sections(content: Content, variant: _Variant, line: int) -> list[tuple[int, Content]]:
    """Each table under the titles, with its header's line. Empty lines stand for the tables before it."""
    lines = content.text.split(b"\n")
    texts = content.lines["text"].str.replace_all('"', "").str.replace_all(_BETWEEN_CELLS, ",")
    starts = texts.str.contains(variant.header).arg_true().to_list()
    if len(starts) < 2:
        return [(line, content)]
    sections = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        text = b"\n".join(
            [*lines[: line - 1], lines[start], *[b""] * (start - line + 1), *lines[start + 1 : end]]
        )
        sections.append((start + 1, Content(content.name, text, content.sha256)))
    return sections


def _read_sections(sections: list[tuple[int, Content]], source: Source, remarks: Remarks) -> Found:
    """Beside others, a table of one row or of other variables is passed over."""
    read: list[Found] = []
    for line, content in sections:
        try:
            found = read_tables(content, source, remarks, is_declared=True)
        except NoVariableError:
            if line == sections[-1][0] and not read:
                raise
            found = Found()
        if len(sections) == 1 or any(track.rows.height > 1 for track in found.tracks):
            read.append(found)
        else:
            remarks.note(f"The table at line {line} holds no record that oued stores, and was not read.")
    if len(read) == 1:
        return read[0]
    stations = {station.station_id: station for found in read for station in found.stations}
    return Found([track for found in read for track in found.tracks], list(stations.values()))


def _reader(name: str, text: str) -> Reader:
    declared = _parsed(text)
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

"""Writes settings.md, tables.md and python.md from the code. Run it with `make docs`."""

import re
from collections.abc import Iterator
from pathlib import Path

from public_python import Entry, python_entries
from public_settings import choices_of, default_of, inner_section, sections
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from oued.analytics.frequency.choices import RETURN_PERIODS
from oued.sql.catalog import relations
from oued.warehouse.database import connect
from oued.warehouse.schema import column_types, define_kept, define_missing

SCHEMAS = ("series", "results", "synthetic", "quality", "audit", "raw", "meta")


def settings_page() -> str:
    head = (
        "# Settings\n\nEvery key of `oued.toml`. A key that is not listed is refused. "
        "`make docs` writes this page from the code."
    )
    return "\n\n".join([head, *(part for each in sections() for part in _section(*each))]) + "\n"


def _section(title: str, section: type[BaseModel]) -> Iterator[str]:
    if title:
        yield f"{'###' if '.' in title else '##'} `{title}`"
    if section.__doc__:
        yield _line(section.__doc__)
    lines = ["| key | default | meaning |", "| --- | --- | --- |"]
    for key, field in section.model_fields.items():
        if not inner_section(field):
            default = "needed" if field.is_required() else default_of(field) and f"`{default_of(field)}`"
            lines.append(f"| `{key}` | {default} | {_meaning(field)} |")
        elif field.description:
            lines.append(f"| `{key}` |  | {_meaning(field)} |")
    yield "\n".join(lines)


def _meaning(field: FieldInfo) -> str:
    text, choices = _line(field.description or ""), choices_of(field)
    if any(str(choice) not in text for choice in choices):
        text += f" Choices: {', '.join(f'`{choice}`' for choice in choices)}."
    return text


def tables_page() -> str:
    parts = [
        "# Tables\n\nThe tables, views and macros of `oued.duckdb`, which holds the same words as comments. "
        "Those whose comment starts with “Internal” are left out: a later version may change them. "
        "[The warehouse](warehouse.md) gives the conventions. `make docs` writes this page from the code."
    ]
    common: dict[str, str] = {}
    with connect(":memory:", read_only=False) as connection:
        define_kept(connection)
        define_missing(connection)
        for schema in SCHEMAS:
            parts.append(f"## {schema}")
            for name, relation in sorted(relations().items()):
                if relation.is_internal or not name.startswith(f"{schema}."):
                    continue
                if not relation.has_rows:
                    call = re.search(rf"{name}\([^)]*\)", relation.statement)
                    parts += [f"### `{call[0] if call else name}`", _line(relation.description)]
                    continue
                columns = column_types(connection, name)
                common |= {each: relation.meaning(each) for each in columns if each not in relation.columns}
                parts += [
                    f"### `{name}`",
                    _line(relation.description),
                    ", ".join(f"`{column}` {kind}" for column, kind in columns.items()),
                    _listed(relation.columns),
                ]
    parts += ["## Common columns", "These mean the same wherever a table does not say otherwise."]
    return "\n\n".join(filter(None, [*parts, _listed(dict(sorted(common.items())))])) + "\n"


def _listed(meanings: dict[str, str]) -> str:
    return "\n".join(f"- `{column}`: {_line(meaning)}" for column, meaning in meanings.items())


def _line(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


def python_page() -> str:
    parts = [
        "# Python\n\nAll that a program may import from oued, and the results that it gets back. "
        "[Compatibility](compatibility.md) gives the conventions, and `help()` the rest of each docstring. "
        "A class marked † is a [`Result`](library.md#results): it prints, tabulates and plots itself. "
        "`make docs` writes this page from the code."
    ]
    for package, entries in sorted(python_entries().items(), key=lambda item: item[0] != "oued"):
        parts += [f"## `{package}`", "\n".join(map(_python_entry, entries))]
    return "\n\n".join(parts) + "\n"


def _python_entry(entry: Entry) -> str:
    call = f"{entry.name.rpartition('.')[2]}{entry.signature or ''}"
    title = f"  - `.{call}`" if "." in entry.name else f"- **`{call}`**" if entry.is_named else f"- `{call}`"
    title = title.replace(str(RETURN_PERIODS), "(2, 5, 10, 20, 50, 100)")
    words = ["†" * entry.is_result, _line(entry.summary)]
    given = entry.signature.parameters if entry.signature else ()
    if members := [f"`{member}`" for member in entry.members if member not in given]:
        words.append(f"It has {', '.join(members)}.")
    return f"{title} {' '.join(filter(None, words))}".rstrip()


PAGES = {"settings.md": settings_page, "tables.md": tables_page, "python.md": python_page}

if __name__ == "__main__":
    for page, write in PAGES.items():
        Path(__file__).with_name(page).write_text(write(), encoding="utf-8")

"""A command's rows, to standard output or to a file, in the format asked for."""

import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Annotated, BinaryIO

import duckdb
import typer

from oued.orchestration.cli.common import say
from oued.reports.exports.rows import WRITERS
from oued.reports.files.atomic_writes import drafted
from oued.reports.text.terminal import printable, text_table
from oued.warehouse.errors import OuedError

_SHOWN_ROWS = 1000


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    CSV_EXCEL = "csv-excel"
    JSON = "json"
    PARQUET = "parquet"
    XLSX = "xlsx"


FormatOption = Annotated[
    Format | None, typer.Option("--format", help="By default, the one that FILE ends with, or else a table.")
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")
]


def chosen_format(given: Format | None, output: Path | None) -> Format:
    """Called before any work is done, so that a mistake costs no time."""
    if output is None:
        if given in (Format.PARQUET, Format.XLSX) and sys.stdout.isatty():
            raise OuedError(f"{given} is not text", "Name a file with -o FILE.")
        return given or Format.TABLE
    if output.suffix.lower() in (".duckdb", ".toml") or output.is_dir():
        raise OuedError("rows cannot be written over this", "Name another file with -o.", path=output)
    if not output.parent.is_dir():
        raise OuedError("there is no such folder", "Create it, or correct -o.", path=output.parent)
    if given is None and output.suffix.lower()[1:] not in WRITERS:
        raise OuedError("the name does not tell the format", "Give it with --format.", path=output)
    return given or Format(output.suffix.lower()[1:])


def write_rows(rows: duckdb.DuckDBPyRelation, kind: Format, output: Path | None, digits: int = 7) -> None:
    """The file appears only once it is whole. Only a table is rounded, to `digits`."""
    if kind is Format.TABLE and output is None:
        records = _records(rows.limit(_SHOWN_ROWS + 1))
        print(text_table(rows.columns, records[:_SHOWN_ROWS], digits))
        if len(records) > _SHOWN_ROWS:
            say(f"Only the first {_SHOWN_ROWS:,} rows are shown. For all, give --format csv or -o FILE.")
        return
    if output and (output.is_file() or not output.exists()):
        with drafted(output) as draft:
            _write_file(rows, kind, draft, digits)
        return
    # Parquet and workbooks are not written in one pass, so a pipe gets a copy of a finished file.
    with TemporaryDirectory(prefix=".oued-") as scratch:
        _write_file(rows, kind, draft := Path(scratch) / "rows", digits)
        with (
            draft.open("rb") as source,
            output.open("wb") if output else standard_output() as target,
        ):
            shutil.copyfileobj(source, target)


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    """A pipe gets the bytes as they are. On a terminal, control characters are spelt out."""
    if not sys.stdout.isatty():
        yield sys.stdout.buffer
        return
    with TemporaryFile() as held:
        yield held
        held.seek(0)
        for line in held:
            print(printable(line.decode(errors="replace").rstrip("\r\n")))


def _write_file(rows: duckdb.DuckDBPyRelation, kind: Format, path: Path, digits: int) -> None:
    if kind is Format.TABLE:
        path.write_text(
            text_table(rows.columns, _records(rows), digits, for_file=True) + "\n", encoding="utf-8"
        )
    else:
        WRITERS[kind](rows, path)


def _records(rows: duckdb.DuckDBPyRelation) -> list[list[object]]:
    """JSON is parsed, so that its numbers are rounded like the others."""
    is_json = [str(kind) == "JSON" for kind in rows.types]
    return [
        [
            json.loads(value) if value and parse else value
            for value, parse in zip(record, is_json, strict=True)
        ]
        for record in rows.fetchall()
    ]

"""`oued sql`."""

import io
import sys
from contextlib import suppress
from typing import Annotated

import typer

from oued.orchestration.cli.common import HERE, Folder
from oued.orchestration.cli.output import FormatOption, OutputOption, chosen_format, write_rows
from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project
from oued.warehouse.queries import answer
from oued.warehouse.text_encodings import unicode_text


def sql(
    query: Annotated[
        str, typer.Argument(metavar="QUERY", help="One query, or - to read it from standard input.")
    ],
    output_format: FormatOption = None,
    output: OutputOption = None,
    folder: Folder = HERE,
) -> None:
    """Query the published warehouse, read-only.

    Example: oued sql "from results.idf where return_period_years = 10" -o idf.xlsx
    """
    kind = chosen_format(output_format, output)
    with answer(Project(folder), _text_of(query)) as rows:
        write_rows(rows, kind, output)


def _text_of(query: str) -> str:
    """A name that is decoded wrongly matches no row, so a piped query is taken as Unicode if it can be."""
    if query != "-":
        # Bytes that the locale could not decode reach Python as surrogates.
        return unicode_text(query.encode(errors="surrogateescape"))
    if not isinstance(sys.stdin, io.TextIOWrapper):
        return sys.stdin.read()
    data = sys.stdin.buffer.read()
    try:
        return unicode_text(data)
    except OuedError as error:
        with suppress(UnicodeDecodeError):
            return data.decode(sys.stdin.encoding)
        error.path = "standard input"
        raise

"""`oued sql`."""

import sys
from typing import Annotated

import typer

from oued.orchestration.cli.common import HERE, Folder
from oued.orchestration.cli.output import FormatOption, OutputOption, chosen_format, write_rows
from oued.warehouse.project import Project
from oued.warehouse.queries import answer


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
    with answer(Project(folder), sys.stdin.read() if query == "-" else query) as rows:
        write_rows(rows, kind, output)

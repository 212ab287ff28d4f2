"""`oued changes` and `oued explain`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import duckdb
import typer

from oued.orchestration.cli.common import HERE, Folder
from oued.orchestration.cli.completion import station_ids
from oued.warehouse.database import Connection, reading
from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project
from oued.warehouse.steps import parse_minutes


def changes(
    since: Annotated[
        int | None, typer.Option(metavar="RUN", help="Compare with this run. By default, the one before.")
    ] = None,
    station: Annotated[
        str | None, typer.Option(metavar="ID", help="Only this station.", autocompletion=station_ids)
    ] = None,
    folder: Folder = HERE,
) -> None:
    """Show what the last run changed: records, flags, and the design values that moved, with why.

    Example: oued changes --since 12 --station 070316
    """
    from oued.orchestration.audit.changes import changes_text
    from oued.orchestration.audit.choosing import require_station

    with _published(folder) as connection:
        # A station that has just been removed has changes to show.
        query = "from audit.records where station_id = ? limit 1"
        if station is not None and not connection.sql(query, params=[station]).fetchall():
            require_station(connection, station)
        print(changes_text(connection, since, station))


def explain(
    station: Annotated[
        str,
        typer.Argument(
            metavar="STATION",
            help="A station's id, or the name of an ungauged catchment.",
            autocompletion=station_ids,
        ),
    ],
    duration: Annotated[
        str | None, typer.Option(metavar="MIN", help="In minutes, or like 6h or 2d; 0 for a flood peak.")
    ] = None,
    return_period: Annotated[float | None, typer.Option(metavar="YEARS", help="By default, all.")] = None,
    variable: Annotated[str | None, typer.Option(metavar="NAME", help="rain, flow or peak_flow.")] = None,
    table: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="idf, quantiles, floods, low_flow_quantiles, regional_quantiles or storage_yield. "
            "By default, the first that fits.",
        ),
    ] = None,
    study: Annotated[str | None, typer.Option(metavar="NAME", help="A study of [[regional]].")] = None,
    basis: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The sample, such as seuil; or the flood method, such as gradex."),
    ] = None,
    folder: Folder = HERE,
) -> None:
    """Trace a design value to its law, its settings, its sample, and the lines of its files.

    Example: oued explain port --duration 1h --return-period 100
    """
    from oued.orchestration.audit.choosing import choose
    from oued.orchestration.audit.explanation import explanation

    minutes = None if duration is None else parse_minutes(duration)
    if duration is not None and minutes is None:
        raise OuedError(f"'{duration}' is not a duration", "Write it like 15, 6h or 2d.")
    relation = table and f"results.{table.removeprefix('results.')}"
    given = {"table": relation, "study": study, "variable": variable, "basis": basis, "duration": minutes}
    with _published(folder) as connection:
        print(explanation(connection, *choose(connection, station, given), return_period))


@contextmanager
def _published(folder: Path) -> Iterator[Connection]:
    with reading(path := Project(folder).warehouse_path) as connection:
        try:
            yield connection
        except (duckdb.BinderException, duckdb.CatalogException) as error:
            cause = f"its tables are not those of this version of oued ({str(error).splitlines()[0]})"
            raise OuedError(cause, "Run `oued refresh`.", path=path) from None

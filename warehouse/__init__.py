"""Project settings, readers, loading, publishing and queries."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from oued.warehouse.errors import OuedError

if TYPE_CHECKING:
    import polars as pl

__all__ = ["OuedError", "query"]


def query(project: str | PathLike[str], sql: str, /, **parameters: object) -> "pl.DataFrame":
    """The rows of one query on a project's published warehouse. `$name` in it stands for a parameter.

    The file is open only for the call, so a refresh is never held up and the next call sees its result.

    project: the path of the project's folder.
    sql: the query.
    parameters: the value of each `$name`.

    >>> sql = "select station_id from series.stations where station_id = $name"
    >>> query("oued-demo", sql, name="port").item()
    'port'
    """
    # Late: every command imports this package, and most need neither.
    from oued.warehouse.project import Project
    from oued.warehouse.queries import answer

    # DuckDB takes none of NumPy's values.
    plain = {name: each.tolist() if hasattr(each, "tolist") else each for name, each in parameters.items()}
    with answer(Project(Path(project)), sql, plain) as rows:
        return rows.pl()

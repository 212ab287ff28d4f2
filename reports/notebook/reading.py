"""The rows behind a figure. What they lack becomes an error that a user can act on."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from oued.reports.figures.sheet import NothingToDrawError
from oued.reports.queries.network import NETWORK, WHOLE
from oued.reports.queries.station import STATION
from oued.reports.queries.subjects import Subject, keys_of, subject
from oued.reports.site.studies import STUDIES
from oued.warehouse.database import Connection, reading
from oued.warehouse.errors import OuedError, one_of
from oued.warehouse.project import Project

Folder = str | PathLike[str]


@contextmanager
def network_rows(project: Folder) -> Iterator[Subject]:
    with _opened(project, "the network") as connection:
        yield subject(connection, NETWORK, WHOLE)


@contextmanager
def station_rows(project: Folder, station: str) -> Iterator[Subject]:
    with _opened(project, f"'{station}'") as connection:
        if station not in (known := keys_of(connection, STATION)):
            raise OuedError(f"there is no station {station!r}", one_of(str(station), known))
        yield subject(connection, STATION, station)


@contextmanager
def study_rows(project: Folder, study: str, *kinds: str) -> Iterator[Subject]:
    """Of the first of these kinds that has a study of that name."""
    with _opened(project, f"'{study}'") as connection:
        known = {name: kind for kind in kinds[::-1] for name in keys_of(connection, STUDIES[kind])}
        if study not in known:
            blocks = " or ".join(f"[[{kind}]]" for kind in kinds)
            remedy = one_of(study, known) if known else "Add one to oued.toml, and run `oued refresh`."
            raise OuedError(f"there is no study '{study}' of {blocks}", remedy)
        yield subject(connection, STUDIES[known[study]], study)


def given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


@contextmanager
def _opened(project: Folder, whose: str) -> Iterator[Connection]:
    with reading(Project(Path(project)).warehouse_path) as connection:
        try:
            yield connection
        except NothingToDrawError as error:
            remedy = "Check the arguments against oued.toml. If they agree, results.skipped says why."
            raise OuedError(f"{whose} has {error}", remedy) from None

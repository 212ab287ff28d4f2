"""The warnings of each station's page, as lines of text."""

from collections.abc import Iterator, Sequence

from oued.reports.design.cautions import left_out
from oued.reports.design.station import designs
from oued.reports.language.words import Words, capital
from oued.reports.queries.station import DESIGN
from oued.reports.queries.subjects import Subject, subjects
from oued.reports.text.summaries import older_than_records
from oued.warehouse.database import Connection

_STATIONS_AT_ONCE = 200
_ANALYSES = ("idf", "frequency", "floods", "low_flows")


def staleness(connection: Connection) -> list[str]:
    warning = "The records were built again after the design values, which may be stale: run `oued refresh`."
    return [warning] if older_than_records(connection) else []


def warnings_of(connection: Connection, ids: Sequence[str]) -> dict[str, list[str]]:
    stale = staleness(connection)
    return {
        # Plain spaces, so that a search of the file finds the words.
        station.key: [*stale, *(" ".join(line.split()) for line in _lines(station, Words()))]
        for first in range(0, len(ids), _STATIONS_AT_ONCE)
        for station in subjects(connection, DESIGN, ids[first : first + _STATIONS_AT_ONCE])
    }


def _lines(station: Subject, words: Words) -> Iterator[str]:
    for design in designs(station, words):
        yield from (f"{capital(design.variable)} · {lead} {text}" for lead, text in design.cautions)
        for table in design.tables:
            yield from (f"{table.title} · {lead} {text}" for lead, text in table.remarks)
    yield from (f"Left out · {lead} {text}" for lead, text in left_out(station, words, _ANALYSES))

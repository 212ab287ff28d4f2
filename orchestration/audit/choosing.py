"""Finding the design values that a user means, from as few words as will do."""

from dataclasses import dataclass
from typing import Any

from oued.orchestration.audit.design_tables import DESIGN_TABLES, STUDY_TABLES, DesignTable, Series
from oued.reports.queries.subjects import has_relation
from oued.warehouse.database import Connection, rows
from oued.warehouse.errors import OuedError, listing, one_of

# Where the user names none, these come before the others.
_USUAL_BASES = ("annual_maxima", "bulletin17c", "low_flows")
_REASONS = """
    select distinct reason from results.skipped
    where station_id = $station_id and analysis in ('frequency', 'idf', 'floods', 'low_flows')
    qualify variable is not null or count(variable) over () = 0
    order by reason
"""


@dataclass(frozen=True)
class Choice:
    table: DesignTable
    series: Series

    @property
    def options(self) -> dict[str, Any]:
        """The options of `oued explain` that single it out."""
        series = self.series
        return {
            "table": self.table.relation,
            "study": series.study,
            "variable": series.variable,
            "basis": series.basis,
            "duration": series.duration_min,
        }


def require_station(connection: Connection, station_id: str) -> None:
    known = [found for (found,) in rows(connection, "select station_id from series.stations order by all")]
    if station_id not in known:
        raise OuedError(f"there is no station '{station_id}'", one_of(station_id, known))


def choose(connection: Connection, station_id: str, given: dict[str, Any]) -> tuple[Choice, list[Choice]]:
    """The first that fits the options `given`, and the station's others for that variable and duration.

    The name of an ungauged catchment may stand for a station's id.
    """
    fitting = every = _choices(connection, station_id)
    if not every:
        require_station(connection, station_id)
        reasons = rows(connection, _REASONS, station_id=station_id)
        raise OuedError(
            f"station '{station_id}' has no design value",
            f"Why: {'; '.join(reason for (reason,) in reasons[:5])}." if reasons else "Run `oued refresh`.",
        )
    for name, value in given.items():
        if value is not None:
            offered = _offered(fitting, name)
            if value not in offered:
                raise OuedError(
                    f"station '{station_id}' has no such design value with --{name} {value}",
                    f"It has: {listing(offered, 30)}." if offered else f"Leave out --{name}.",
                )
            fitting = [choice for choice in fitting if choice.options[name] == value]
    first = fitting[0]
    alike = [
        choice
        for choice in fitting
        if choice.table is first.table and choice.series.basis == first.series.basis
    ]
    for name in ("variable", "duration", "study"):
        if len(offered := _offered(alike, name)) > 1:
            raise OuedError(
                f"station '{station_id}' has design values for more than one {name}",
                f"Give --{name}, one of: {listing(offered, 30)}.",
            )
    others = [choice for choice in every if choice != first and choice.series[:3] == first.series[:3]]
    # A storage is no estimate of a flow.
    return first, [choice for choice in others if choice.table.axis == first.table.axis]


def _choices(connection: Connection, station_id: str) -> list[Choice]:
    return [
        Choice(table, Series(*found))
        for table in DESIGN_TABLES.values()
        if table.relation not in STUDY_TABLES or has_relation(connection, table.relation)
        for found in rows(
            connection,
            f"""
            select distinct {", ".join(Series._fields)} from ({table.values})
            where coalesce(station_id, catchment) = $station_id
            order by basis not in {_USUAL_BASES}, basis, variable, duration_min, study, catchment nulls first
            """,
            station_id=station_id,
        )
    ]


def _offered(choices: list[Choice], name: str) -> list[Any]:
    return sorted({choice.options[name] for choice in choices} - {None})

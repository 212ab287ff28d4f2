"""What the last runs changed, in words and short tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from oued.orchestration.audit.design_tables import HISTORY
from oued.orchestration.audit.run_settings import differences, differing, settings_of_run
from oued.reports.text.terminal import printable, text_table
from oued.warehouse.database import Connection, rows
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.publishing.publications import runs_in

_SHOWN = 20
_SHOWN_OF_A_STATION = 200
_IN_SCOPE = "run_id > $since and ($station_id::varchar is null or station_id = $station_id)"

_FILES = """
    select case
        when not bool_or(loaded_in_run <= $since) then 'New'
        when bool_or(replaced_in_run is null) then 'Changed'
        else 'Removed'
    end as change, path
    from raw.loads
    where ((loaded_in_run <= $since and replaced_in_run > $since)
            or (loaded_in_run > $since and replaced_in_run is null))
        and ($station_id::varchar is null or load_id in (
            select load_id from raw.channels where station_id = $station_id
            union all
            select load_id from raw.maxima where station_id = $station_id
        ))
    group by path
    -- A later oued reads the same file again.
    having list(sha256 || options order by sha256, options) filter (where replaced_in_run is null)
        is distinct from
        list(sha256 || options order by sha256, options) filter (where replaced_in_run is not null)
    order by all
"""
_NEW_VALUES = f"""
    select {{}}, variable, step, sum(steps)::bigint as values, min(starts_at) as "from", max(ends_at) as until
    from audit.records
    where {_IN_SCOPE} and change = 'new'
    group by all
    order by all
"""
_OTHER_VALUES = f"""
    select run_id as run, station_id as station, variable, step, change, steps as values,
        starts_at as "from", ends_at as until,
        format('{{:g}} -> {{:g}} {{}}', old_value, new_value, unit) as largest
    from audit.records left join meta.variables using (variable)
    where {_IN_SCOPE} and change <> 'new'
    order by steps desc, station_id, variable, step, run_id
"""
_FLAGS = f"""
    select run_id as run, change, station_id as station, variable, starts_at as "from", severity, rule,
        path || coalesce(':' || line, '') as file, detail
    from audit.flags
    where {_IN_SCOPE}
    order by change desc, severity, station_id, starts_at, rule
"""
_SERIES = """
    run_id as run, relation || coalesce(' (' || study || ')', '') as table,
    coalesce(station_id, catchment) as station, variable, duration_min, basis
"""
_MOVED = f"""
    select {_SERIES}, return_period_years as years, old_value as old, new_value as new, unit,
        round(100 * (new_value - old_value) / nullif(abs(old_value), 0), 1) as "%",
        array_to_string(causes, ', ') || ': ' || detail as why
    from audit.design_values left join meta.variables using (variable)
    where {_IN_SCOPE} and change = 'moved'
    qualify row_number() over (
        -- One station's many durations must not push the others off the list.
        partition by run_id, relation, study, station_id, catchment, variable,
            case when $station_id::varchar is not null then (duration_min, basis) end
        order by round(abs(new_value / old_value - 1), 9) desc nulls first,
            return_period_years, duration_min, basis
    ) = 1
    order by abs("%") desc nulls first, station, "table", duration_min, basis
"""
_STORAGES = f"""
    select run_id as run, station_id as station, draft_fraction as draft,
        old_storage_hm3 as old, new_storage_hm3 as new,
        round(100 * (new_storage_hm3 - old_storage_hm3) / nullif(old_storage_hm3, 0), 1) as "%",
        array_to_string(causes, ', ') || ': ' || detail as why
    from audit.storage_yield
    where {_IN_SCOPE} and change = 'moved'
    qualify $station_id::varchar is not null or row_number() over (
        partition by run_id, station_id order by abs("%") desc nulls first, draft_fraction
    ) = 1
    order by abs("%") desc nulls first, station_id, draft_fraction
"""
_REMOVED = f"""
    select {_SERIES}, count(*) as values, min(detail) as why
    from ({HISTORY})
    where {_IN_SCOPE} and change = 'removed'
    group by all
    order by all
"""
_APPEARED = f"""
    select relation as table, count(distinct station_id) as stations, count(*) as values
    from ({HISTORY})
    where {_IN_SCOPE} and change = 'new'
    group by relation
    order by relation
"""


@dataclass(frozen=True)
class _Scope:
    connection: Connection
    since: int
    station_id: str | None

    def rows(self, query: str) -> list[tuple[Any, ...]]:
        return rows(self.connection, query, since=self.since, station_id=self.station_id)

    def section(self, title: str, query: str, relation: str) -> Iterator[str]:
        found = self.connection.sql(query, params={"since": self.since, "station_id": self.station_id})
        headers, listed = found.columns, found.fetchall()
        shown = _SHOWN_OF_A_STATION if self.station_id else _SHOWN
        if listed:
            more = f"\n... and {len(listed) - shown:,} more: see {relation}" if len(listed) > shown else ""
            yield f"{title}\n{text_table(headers, listed[:shown], digits=5)}{more}"


def changes_text(connection: Connection, since: int | None, station_id: str | None) -> str:
    """Since a run's publication; by default, the one before the last."""
    runs = runs_in(connection)
    *earlier, last = runs
    if since is None:
        since = max(earlier, default=0)
    elif since not in runs:
        raise OuedError(
            f"run {since} is not in this warehouse's history", f"Name one of: {listing(reversed(runs))}."
        )
    scope = _Scope(connection, since, station_id)
    title = f"Run {last}, of {runs[last]:%Y-%m-%d %H:%M} UTC, " + (
        f"against run {since}, of {runs[since]:%Y-%m-%d %H:%M} UTC." if since else "the first."
    )
    head = [title, *_gaps(scope, list(runs)), *_inputs(scope, last)]
    is_short = len(scope.rows(_NEW_VALUES.format("station_id"))) <= _SHOWN
    who = "station_id as station" if is_short else "count(distinct station_id) as stations"
    each = "series" if station_id else "station and table"
    sections = [
        *scope.section("New values", _NEW_VALUES.format(who), "audit.records"),
        *scope.section("Corrected and removed values", _OTHER_VALUES, "audit.records"),
        *scope.section("Flags", _FLAGS, "audit.flags"),
        *scope.section(
            f"Design values that moved, each {each} where it moved most", _MOVED, "audit.design_values"
        ),
        *scope.section("Storages that moved, in hm3", _STORAGES, "audit.storage_yield"),
        *scope.section(
            "Design values that are gone", _REMOVED, "audit.design_values and audit.storage_yield"
        ),
        *scope.section("New design values", _APPEARED, "audit.design_values"),
    ]
    return "\n\n".join(["\n".join(map(printable, head)), *(sections or ["No value and no flag changed."])])


def _gaps(scope: _Scope, run_ids: Sequence[int]) -> Iterator[str]:
    """Silence must not pass for no change."""
    audited = dict(rows(scope.connection, "select run_id, left_out from audit.runs"))
    wanted = [run_id for run_id in run_ids if run_id > scope.since]
    if forgotten := [run_id for run_id in wanted if run_id not in audited]:
        yield f"The changes of run {listing(forgotten, 5)} are no longer kept."
    for run_id in wanted:
        if left_out := audited.get(run_id):
            yield f"Run {run_id} could not compare {listing(left_out)}: an upgrade changed the tables."


def _inputs(scope: _Scope, last: int) -> Iterator[str]:
    files = scope.rows(_FILES)
    for change in ("New", "Changed", "Removed"):
        if paths := [path for kind, path in files if kind == change]:
            yield f"{change} files: {listing(paths, 5)}"
    if not scope.since:
        return
    then, now = (settings_of_run(scope.connection, run_id) for run_id in (scope.since, last))
    texts = [text for key in differing(then, now) for text in differences(key, then, now)]
    yield from (f"Setting {text}" for text in texts[:_SHOWN])
    if len(texts) > _SHOWN:
        yield f"... and {len(texts) - _SHOWN:,} more settings: see meta.runs"
    query = "select oued_version, decisions from meta.runs where run_id in ($old, $new) order by run_id"
    found = rows(scope.connection, query, old=scope.since, new=last)
    (old_version, old_decisions), (version, decisions) = found[0], found[-1]
    if decisions != old_decisions:
        yield "decisions.csv changed."
    if version != old_version:
        yield f"oued went from {old_version} to {version}."

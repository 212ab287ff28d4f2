"""A design value traced back to its law, its settings, its sample and the lines of its files."""

from collections.abc import Iterator
from typing import Any

from oued.orchestration.audit.choosing import Choice
from oued.orchestration.audit.design_tables import SampleKey
from oued.orchestration.audit.run_settings import described, settings_of_run
from oued.orchestration.audit.samples import SAMPLE_QUERIES, remembered
from oued.reports.summaries import duration_text
from oued.reports.terminal import printable, text_table
from oued.warehouse.database import Connection, rows, scalar
from oued.warehouse.errors import OuedError, listing

_SAME = "station_id = $station_id and variable = $variable"
_SAME_SERIES = f"{_SAME} and duration_min is not distinct from $duration_min"
_OF_INTERVALS = (("frequency", "level"), ("frequency", "draws"), ("seed",))
_MOVES_SHOWN = 10

_TRACED = f"""
    with years as materialized (
        select *, row_number() over (order by water_year, value desc) as place
        from ({{}}) where {_SAME_SERIES}
    ),

    readings as (
        select place, path, line
        from years
        inner join (from series.candidates where {_SAME}) as read
            on read.step = coalesce(years.step, read.step)
            and read.starts_at >= years.starts_at and read.starts_at < years.ends_at
        union all
        select place, path, line
        from years
        inner join series.reported_maxima using (station_id, variable, duration_min, water_year)
        where years.step = 'reported'
    ),

    origins as (
        select place, string_agg(lines, ', ' order by lines) as lines
        from (
            select place, path || coalesce(
                ':' || nullif(min(line), 0) || if(max(line) > min(line), '-' || max(line), ''), ''
            ) as lines
            from readings group by place, path
        )
        group by place
    ),

    doubts as (
        select place, string_agg(distinct rule, ', ' order by rule) as rules
        from years
        inner join (from quality.flags where {_SAME} and severity <> 'info') as flags
            on flags.step = coalesce(years.step, flags.step)
            and coalesce(flags.duration_min = years.duration_min, true)
            and coalesce(
                flags.water_year = years.water_year,
                flags.starts_at < years.ends_at and years.starts_at < flags.ends_at
            )
        group by place
    )

    select water_year, value, is_used, round(100 * completeness, 1), ends_at, lines, rules
    from years left join origins using (place) left join doubts using (place)
    order by place
"""
_FILES = f"""
    select distinct path, sha256, options,
        (path, sha256) in (select (path, sha256) from raw.loads where replaced_in_run is null)
    from results.provenance
    where run_id = $run_id and {_SAME}
    order by all
"""


def explanation(
    connection: Connection, choice: Choice, others: list[Choice], return_period_years: float | None
) -> str:
    table, series = choice.table, choice.series
    values = rows(
        connection,
        f"""
        select return_period_years, value, lower, upper, level, law, method, run_id, sample_min
        from ({table.values}) where {_SAME_SERIES} and basis = $basis order by return_period_years
        """,
        **series._asdict(),
    )
    if not (shown := [row for row in values if return_period_years in (None, row[0])]):
        raise OuedError(
            f"there is no design value for {return_period_years:g} years",
            f"There is for {listing(f'{row[0]:g}' for row in values)}. See frequency.return_periods.",
        )
    *_, level, law, method, run_id, sample_min = shown[0]
    settings = settings_of_run(connection, run_id)
    unit = scalar(connection, "select unit from meta.variables where variable = $name", name=series.variable)
    [(started_at, version)] = rows(
        connection, "select started_at, oued_version from meta.runs where run_id = $run_id", run_id=run_id
    )
    remarks = rows(
        connection,
        f"select remark from ({table.remarks}) where {_SAME_SERIES} and basis = $basis",
        **series._asdict(),
    )
    keys = table.samples(series, sample_min, settings)
    used = [*table.settings_of(series, settings), *_OF_INTERVALS]
    headers = ("return period", unit, f"{100 * level:g} % from", "to")
    parts = [
        _lines(
            f"{_named(series[:3])}, in {table.relation} ({series.basis})",
            [f"Computed by run {run_id}, of {started_at:%Y-%m-%d %H:%M} UTC, with oued {version}."],
        ),
        text_table(headers, [row[:4] for row in shown], digits=5),
        _lines(f"Law: {law}, by {method}", [line for (remark,) in remarks for line in remark.split("\n")]),
        _lines(
            "Settings of that run", [described(key, settings) for key in used if settings[key] is not None]
        ),
        *(_sample(connection, table.relation, key) for key in keys),
        _lines("Files of that run", list(_files(connection, keys, run_id))),
        *_moves(connection, choice, shown[-1][0]),
    ]
    if others:
        options = [f"--table {other.table.relation} --basis {other.series.basis}" for other in others]
        parts.append(_lines("Other estimates", options))
    return "\n\n".join(parts)


def _sample(connection: Connection, relation: str, key: SampleKey) -> str:
    """The values as they were fitted. Their lines are today's, so one that has changed since has none."""
    fitted = remembered(connection, relation, key)
    waiting = list(fitted)
    listed: list[tuple[Any, ...]] = []
    is_stale = False
    series = {name: getattr(key, name) for name in SampleKey._fields[:3]}
    for year, value, is_used, *origin in rows(
        connection, _TRACED.format(SAMPLE_QUERIES[key.sample]), **series
    ):
        if is_used and (year, value) in waiting:
            waiting.remove((year, value))
            listed.append((year, value, "yes", *origin))
        else:
            is_stale |= bool(is_used)
            listed.append((year, value, "not yet" if is_used else "no", *origin))
    listed += [(year, value, "yes, but changed since", None, None, None, None) for year, value in waiting]
    title = f"Sample: {key.sample} of {_named(key[:3])}, {len(fitted)} values"
    if is_stale or waiting:
        title += ". The series has changed since: run `oued refresh`"
    headers = ("water year", "value", "fitted", "measured %", "ends at", "from", "flags")
    listed.sort(key=lambda row: row[0])
    return f"{printable(title)}\n{text_table(headers, listed, digits=6)}"


def _files(connection: Connection, keys: list[SampleKey], run_id: int) -> Iterator[str]:
    found = {
        row: None
        for key in keys
        for row in rows(connection, _FILES, run_id=run_id, station_id=key.station_id, variable=key.variable)
    }
    for path, sha256, options, is_current in found:
        remarks = [f"read with {options}"] * (options != "{}") + ["since replaced"] * (not is_current)
        yield "  ".join([path, f"sha256 {sha256}", *remarks])


def _moves(connection: Connection, choice: Choice, return_period_years: float) -> Iterator[str]:
    query = f"""
        select run_id, started_at::date, old_value, new_value, coalesce(detail, change)
        from audit.design_values inner join meta.runs using (run_id)
        where relation = $relation and {_SAME_SERIES} and basis = $basis and return_period_years = $years
        order by run_id desc limit {_MOVES_SHOWN}
    """
    series = choice.series._asdict()
    if found := rows(connection, query, relation=choice.table.relation, years=return_period_years, **series):
        moves = text_table(("run", "on", "old", "new", "why"), found, digits=5)
        yield f"Last changes of the {return_period_years:g}-year value\n{moves}"


def _named(series: tuple[Any, ...]) -> str:
    station_id, variable, duration_min = series
    return f"{variable}{f' over {duration_text(duration_min)}' if duration_min else ''} at {station_id}"


def _lines(title: str, lines: list[str]) -> str:
    return "\n  ".join(map(printable, [title, *lines]))

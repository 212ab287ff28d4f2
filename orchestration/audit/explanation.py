"""A design value traced back to its law, its settings, its sample and the lines of its files."""

import shlex
from collections.abc import Iterator
from typing import Any

from oued.orchestration.audit.basis import basis
from oued.orchestration.audit.choosing import Choice
from oued.orchestration.audit.design_tables import HISTORY, STORAGE_YIELD, SampleKey, Series
from oued.orchestration.audit.run_settings import settings_of_run, spelt_out
from oued.orchestration.audit.samples import SAMPLE_QUERIES, remembered
from oued.reports.text.summaries import duration_text
from oued.reports.text.terminal import printable, text_table
from oued.warehouse.database import Connection, rows, scalar
from oued.warehouse.errors import OuedError, listing

_SAME = "station_id = $station_id and variable = $variable"
_SAME_SERIES = f"{_SAME} and duration_min is not distinct from $duration_min"
_CHOSEN = " and ".join(f"{name} is not distinct from ${name}" for name in Series._fields)
_OF_INTERVALS = (("frequency", "level"), ("frequency", "draws"), ("seed",))
_MOVES_SHOWN = 10

_TRACED = f"""
    with years as materialized (
        select *, row_number() over (order by period, value desc) as place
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

    select period, value, is_used, round(100 * completeness, 1), ends_at, lines, rules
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
    shown = _values(connection, choice, return_period_years)
    *_, level, law, method, region, run_id, sample_min = shown[0]
    settings = settings_of_run(connection, run_id, series.study)
    [(started_at, version)] = rows(
        connection, "select started_at, oued_version from meta.runs where run_id = $run_id", run_id=run_id
    )
    remarks = rows(connection, f"select remark from ({table.remarks}) where {_CHOSEN}", **series._asdict())
    keys = table.samples(series, sample_min, settings)
    used = list(table.settings_of(series, settings))
    if table is STORAGE_YIELD:
        headers, how = ("draft", "hm3", "with its gaps, from", "to"), f"Method: {method}"
    else:
        unit = _unit_of(connection, series.variable)
        headers = ("return period", unit, f"{100 * level:g} % from" if level else "from", "to")
        how = f"Law: {law}, by {method}" if law else f"Method: {method}"
        used += _OF_INTERVALS if level else ()
    subject = _named(series.station_id or series.catchment, series.variable, series.duration_min)
    parts = [
        _lines(
            f"{subject}, in {table.relation} ({', '.join(filter(None, [series.study, series.basis]))})",
            [f"Computed by run {run_id}, of {started_at:%Y-%m-%d %H:%M} UTC, with oued {version}."],
        ),
        text_table(headers, [row[:4] for row in shown], digits=5),
        _lines(how, [line for (remark,) in remarks for line in remark.split("\n")]),
        basis(connection, table.relation, series, [row[0] for row in shown]) if method == "bayesian" else "",
        _lines("Settings of that run", [line for key in used for line in spelt_out(key, settings)]),
        _pooled(connection, series.study, region) if series.study and region is not None else "",
        *(_sample(connection, table.relation, key) for key in keys),
        _lines("Files of that run", list(_files(connection, keys, run_id))),
        _moves(connection, choice, shown[-1][0]),
        _lines("Other estimates", [_options_of(other) for other in others]),
    ]
    return "\n\n".join(filter(None, parts))


def _values(connection: Connection, choice: Choice, years: float | None) -> list[tuple[Any, ...]]:
    table = choice.table
    if table is STORAGE_YIELD and years is not None:
        raise OuedError("a storage is for a draft, and has no return period", "Leave out --return-period.")
    query = f"""
        select {table.axis}, value, lower, upper, level, law, method, region, run_id, sample_min
        from ({table.values}) where {_CHOSEN} order by {table.axis}
    """
    values = rows(connection, query, **choice.series._asdict())
    if not (shown := [row for row in values if years in (None, row[0])]):
        raise OuedError(
            f"there is no design value for {years:g} years",
            f"There is for {listing(f'{row[0]:g}' for row in values)}. See frequency.return_periods.",
        )
    return shown


def _pooled(connection: Connection, study: str, region: int) -> str:
    query = """
        select station_id, years, index_value, l_cv, l_skewness, discordancy from results.regional_sites
        where study = $study and region = $region order by station_id
    """
    sites = rows(connection, query, study=study, region=region)
    headers = ("station", "years", "index", "L-CV", "L-skewness", "discordancy")
    return f"Stations pooled. Explain one to see its sample\n{text_table(headers, sites, digits=4)}"


def _options_of(choice: Choice) -> str:
    named = [(name, choice.options[name]) for name in ("table", "basis", "study")]
    return " ".join(f"--{name} {shlex.quote(value)}" for name, value in named if value)


def _sample(connection: Connection, relation: str, key: SampleKey) -> str:
    """The values as they were fitted. Their lines are today's, so one that has changed since has none."""
    fitted = remembered(connection, relation, key)
    waiting = list(fitted)
    listed: list[tuple[Any, ...]] = []
    is_stale = False
    series = {name: getattr(key, name) for name in SampleKey._fields[:3]}
    for period, value, is_used, *origin in rows(
        connection, _TRACED.format(SAMPLE_QUERIES[key.sample]), **series
    ):
        if is_used and (period, value) in waiting:
            waiting.remove((period, value))
            listed.append((period, value, "yes", *origin))
        else:
            is_stale |= bool(is_used)
            listed.append((period, value, "not yet" if is_used else "no", *origin))
    listed += [(period, value, "yes, but changed since", None, None, None, None) for period, value in waiting]
    title = f"Sample: {key.sample} of {_named(*key[:3])}, {len(fitted)} values"
    if is_stale or waiting:
        title += ". The series has changed since: run `oued refresh`"
    when, unit = "month" if key.sample == "months" else "water year", _unit_of(connection, key.variable)
    headers = (when, unit, "fitted", "measured %", "ends at", "from", "flags")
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


def _moves(connection: Connection, choice: Choice, at: float) -> str:
    table = choice.table
    query = f"""
        select run_id, started_at::date, old_value, new_value, coalesce(detail, change)
        from ({HISTORY}) inner join meta.runs using (run_id)
        where relation = $relation and {_CHOSEN} and {table.axis} = $at
        order by run_id desc limit {_MOVES_SHOWN}
    """
    if not (found := rows(connection, query, relation=table.relation, at=at, **choice.series._asdict())):
        return ""
    what = f"storage for a draft of {at:g}" if table is STORAGE_YIELD else f"{at:g}-year value"
    return f"Last changes of the {what}\n{text_table(('run', 'on', 'old', 'new', 'why'), found, digits=5)}"


def _unit_of(connection: Connection, variable: str) -> str:
    return str(scalar(connection, "select unit from meta.variables where variable = $name", name=variable))


def _named(place: str | None, variable: str, duration_min: int | None) -> str:
    return f"{variable}{f' over {duration_text(duration_min)}' if duration_min else ''} at {place}"


def _lines(title: str, lines: list[str]) -> str:
    """Nothing if there is no line."""
    return "\n  ".join(map(printable, [title, *lines])) if lines else ""

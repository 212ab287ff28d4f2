"""Each sample value by value, and the record of it that is kept when design values are computed."""

from collections.abc import Collection
from typing import NamedTuple

import polars as pl

from oued.orchestration.audit.comparison import EARLIER
from oued.orchestration.audit.design_tables import SampleKey
from oued.warehouse.database import Connection, registered, rows
from oued.warehouse.steps import DAY_MIN

# The periods and the values, in that order.
Sample = list[tuple[str, float]]

_PEAKS = """
    select station_id, variable, duration_min, water_year, peaks.value, maxima.is_usable as is_used,
        completeness, step, peaks.ends_at - to_minutes(duration_min) as starts_at, peaks.ends_at
    from {} as peaks
    inner join series.annual_maxima as maxima using (station_id, variable, duration_min, water_year)
"""
_EXTREME_DAYS = """
    select station_id, variable, series.water_year(day, water_year_start) as water_year,
        arg_max(step, value) as step, arg_max(day, value)::timestamp as starts_at
    from series.daily cross join meta.series_settings
    group by station_id, variable, water_year
"""
_HIGHEST_DAYS = f"""
    select station_id, variable, {DAY_MIN} as duration_min, water_year, value, is_usable as is_used,
        completeness, step, starts_at, starts_at + interval 1 day as ends_at
    from series.fixed_day_maxima
    left join ({_EXTREME_DAYS}) using (station_id, variable, water_year)
"""
_TOTALS = """
    select station_id, variable, null::integer as duration_min, water_year, measured as value,
        annual.value is not null as is_used, completeness, null::varchar as step,
        series.water_year_start(water_year, water_year_start) as starts_at,
        series.water_year_start(water_year + 1, water_year_start) as ends_at
    from series.annual as annual cross join meta.series_settings
"""
_BY_WATER_YEAR = {
    "annual_maxima": """
        select station_id, variable, duration_min, water_year, value, is_usable as is_used,
            completeness, step, ends_at - to_minutes(duration_min) as starts_at, ends_at
        from series.annual_maxima
    """,
    "largest": _PEAKS.format("series.largest"),
    "seuil": _PEAKS.format("series.exceedances"),
    "low_flows": f"""
        select station_id, 'flow' as variable, duration_days * {DAY_MIN} as duration_min, water_year, value,
            is_fitted as is_used, completeness, null::varchar as step,
            (last_day + 1 - duration_days)::timestamp as starts_at, (last_day + 1)::timestamp as ends_at
        from series.annual_minima where duration_days is not null
    """,
    "lowest_months": """
        select station_id, 'flow' as variable, null::integer as duration_min, water_year, value,
            is_fitted as is_used, completeness, null::varchar as step,
            date_trunc('month', last_day)::timestamp as starts_at, (last_day + 1)::timestamp as ends_at
        from series.annual_minima where duration_days is null
    """,
    "daily_maxima": _HIGHEST_DAYS,
    "annual_totals": _TOTALS,
    "dry_years": _TOTALS,
}
# A row a value, with the periods left out. The readings behind it lie between starts_at and ends_at.
SAMPLE_QUERIES = {
    name: f"select *, water_year::varchar as period from ({query})" for name, query in _BY_WATER_YEAR.items()
} | {
    "months": """
        select station_id, variable, null::integer as duration_min, null::integer as water_year,
            measured as value, monthly.value is not null as is_used, completeness, null::varchar as step,
            month::timestamp as starts_at, month + interval 1 month as ends_at,
            strftime(month, '%Y-%m') as period
        from series.monthly as monthly
    """
}

_KEYS = {"station_id": pl.String, "variable": pl.String, "duration_min": pl.Int32, "sample": pl.String}


def _same_series(other: str) -> str:
    return f"""
        wanted.station_id = {other}.station_id and wanted.variable = {other}.variable
        and wanted.duration_min is not distinct from {other}.duration_min
    """


def remember(connection: Connection, relation: str, keys: Collection[SampleKey], code: str) -> None:
    """Store these samples as they stand, in place of what `relation` was computed from before."""
    connection.execute(
        "delete from audit.samples where station_id not in (select station_id from series.stations)"
    )
    if not keys:
        return
    with registered(connection, "wanted", pl.DataFrame(list(keys), _KEYS, orient="row")):
        connection.execute(
            f"""
            delete from audit.samples as old using wanted
            where relation = ? and wanted.sample = old.sample and {_same_series("old")}
            """,
            [relation],
        )
        # Given as a constant, the variable spares a river's peaks the search through those of all the rain.
        for name, variable in sorted({(key.sample, key.variable) for key in keys}):
            connection.execute(
                f"""
                insert into audit.samples
                    (relation, station_id, variable, duration_min, sample, periods, amounts, code)
                select $relation, station_id, variable, duration_min, $name,
                    list_transform(pairs, lambda pair: pair.period),
                    list_transform(pairs, lambda pair: pair.value), $code
                from (
                    select station_id, variable, duration_min,
                        list_sort(list(struct_pack(period, value))) as pairs
                    from ({SAMPLE_QUERIES[name]}) as years
                    semi join (from wanted where sample = $name) as wanted on {_same_series("years")}
                    where is_used and variable = $variable and station_id in (select unnest($ids))
                    group by station_id, variable, duration_min
                )
                """,
                {
                    "relation": relation,
                    "name": name,
                    "variable": variable,
                    "code": code,
                    "ids": sorted({key.station_id for key in keys if key.sample == name}),
                },
            )


def remembered(connection: Connection, relation: str, key: SampleKey) -> Sample:
    """The sample that a design value was computed from."""
    query = """
        select unnest(periods), unnest(amounts) from audit.samples
        where relation = $relation and station_id = $station_id and variable = $variable
            and duration_min is not distinct from $duration_min and sample = $sample
    """
    return rows(connection, query, relation=relation, **key._asdict())


class SampleChange(NamedTuple):
    """`values` are those on one side only: each with its period, and whether it is the new side."""

    values: list[tuple[str, bool, float]]
    has_new_code: bool


def sample_changes(connection: Connection, relation: str) -> dict[SampleKey, SampleChange]:
    """Of the samples that the last publication, which is attached, has too."""
    key = ", ".join(SampleKey._fields)
    query = f"""
        with pairs as materialized (
            select wanted.* exclude (code), old.periods as old_periods, old.amounts as old_amounts,
                wanted.code <> old.code as has_new_code, row_number() over () as pair
            from audit.samples as wanted
            inner join {EARLIER}.audit.samples as old
                on wanted.relation = old.relation and wanted.sample = old.sample and {_same_series("old")}
            where wanted.relation = $relation
                and (has_new_code or wanted.amounts <> old_amounts or wanted.periods <> old_periods)
        ),

        one_sided as (
            select pair, period, sum(side) > 0 as is_new, value
            from (
                select pair, unnest(periods) as period, unnest(amounts) as value, 1 as side from pairs
                union all
                select pair, unnest(old_periods), unnest(old_amounts), -1 from pairs
            )
            group by pair, period, value
            having sum(side) <> 0
        ),

        listed as (
            select pair, list_sort(list((period, is_new, value))) as changed from one_sided group by pair
        )

        select changed, has_new_code, {key} from pairs left join listed using (pair) order by {key}
    """
    return {
        SampleKey(*found): SampleChange(values or [], has_new_code)
        for values, has_new_code, *found in rows(connection, query, relation=relation)
    }

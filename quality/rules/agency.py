"""What the file itself says against a value. Steps in a row that bear the same mark make one flag."""

from oued.quality.rules.rule import QueryRule

_SCREEN = "select distinct station_id from series.channels semi join raw.agency_flags using (channel_id)"
_STEPS = """
    with marks as (
        select
            channel_id, station_id, variable, step, severity, detail, path, line, omits_dry,
            marks.starts_at + to_minutes(clock_shift_min) as starts_at,
            series.step_end(marks.starts_at + to_minutes(clock_shift_min), step, step_min) as ends_at
        from raw.agency_flags as marks
        inner join series.channels using (load_id, channel_id)
    ),

    prevailing as (
        select
            marks.*,
            marks.starts_at > lag(marks.ends_at) over (
                partition by marks.channel_id, severity, detail order by marks.starts_at
            ) as is_apart
        from marks
        anti join series.overlaps as overlap
            on marks.channel_id = overlap.channel_id
            and marks.starts_at >= overlap.starts_at and marks.starts_at < overlap.ends_at
    ),

    numbered as (
        select
            *,
            count(*) filter (where is_apart) over (
                partition by channel_id, severity, detail order by starts_at
            ) as run
        from prevailing
    ),

    runs as (
        select
            station_id, variable, step, severity, detail, path, omits_dry, min(starts_at) as starts_at,
            max(ends_at) as ends_at, min(line) as line, count(distinct starts_at) as steps
        from numbered
        group by channel_id, station_id, variable, step, severity, detail, path, omits_dry, run
    )

    select
        station_id, variable, step, starts_at, ends_at,
        -- A mark that explains a gap leaves nothing to review.
        if(steps = 1 and value is null and not omits_dry, 'info', severity) as severity,
        detail || if(steps > 1, format(' ({} steps in a row.)', steps), '') as detail,
        if(steps = 1, value, null) as value, runs.path, runs.line
    from runs
    left join (from quality.received_values where list_contains($stations, station_id))
        using (station_id, variable, step, starts_at)
"""

# Most codes of a peak file describe the peak (regulated, historical) and cast no doubt on it.
# A bound does: most fits take it for the value.
_MAXIMA = """
    select
        station_id, variable, step, duration_min, water_year, starts_at, ends_at,
        if(is_bound and mark is null and not is_historical, 'warning', 'info') as severity,
        coalesce(flag, 'It is known only by its bounds.') as detail, value, path, line
    from (select *, coalesce(lower, upper) is not null as is_bound from quality.received_maxima)
    where prevails and (flag is not null or is_bound)
"""

RULE = QueryRule("agency", (_STEPS, _MAXIMA), _SCREEN)

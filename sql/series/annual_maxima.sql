-- One row per station, variable, duration and water year. All the years of a duration come from one
-- record, since a coarser step gives lower maxima: the finest that has min_years usable years and
-- half as many as the longest, or else the longest. Ready-made maxima take its place when they have more.
-- series.record_maxima and series.reported_maxima keep the others.
--
-- duration_min: The duration of the window, in minutes; 0 for an instantaneous peak.
-- value: The largest depth in mm for rain, else the largest value of a step.
-- ends_at: The end of the window, which belongs to the year of its last step; null if no rain fell.
--   For a ready-made maximum, the date that its file gives.
-- completeness: The share of the year that was measured, from 0 to 1. A ready-made maximum is taken
--   to have 1, and a historical flood 0.
-- is_usable: Whether it is fitted. A record's year must be complete enough. A ready-made maximum must be
--   neither historical nor marked, though floods.keep_regulated admits regulated peaks. One that is only a
--   bound counts at that value, unless it says no more than "under" a value above the median.
-- step: The step of the record that the maxima come from, or 'reported' for ready-made ones.
create or replace table series.annual_maxima as
with reported as (
    select
        *,
        not is_historical and (mark is null or (mark = 'regulated' and keep_regulated)) as is_systematic,
        lower is null and upper is null as is_exact
    from series.reported_maxima
    cross join meta.flood_settings
),

medians as (
    select
        *,
        median(value) filter (where is_systematic and is_exact) over (
            partition by station_id, variable, duration_min
        ) as median_value
    from reported
),

maxima as (
    select
        station_id, variable, duration_min, water_year, value, ends_at, completeness, is_usable, step, step_min
    from series.record_maxima
    union all
    select
        station_id, variable, duration_min, water_year, value, occurred_at, (not is_historical)::double,
        is_systematic and coalesce(is_exact or lower > 0 or upper <= median_value, false), 'reported', null
    from medians
),

lengths as (
    select
        station_id, variable, duration_min, step, step_min, count(*) filter (where is_usable) as years,
        max(count(*) filter (where is_usable)) over (
            partition by station_id, variable, duration_min, step = 'reported'
        ) as most_years
    from maxima
    group by station_id, variable, duration_min, step, step_min
),

best_of_each_kind as (
    select station_id, variable, duration_min, step, step_min, years
    from lengths
    cross join meta.series_settings
    qualify row_number() over (
        partition by station_id, variable, duration_min, step = 'reported'
        order by least(years, greatest(min_years, most_years / 2)) desc, step_min
    ) = 1
),

chosen as (
    select station_id, variable, duration_min, step
    from best_of_each_kind
    qualify row_number() over (
        partition by station_id, variable, duration_min order by years desc, step_min nulls last
    ) = 1
)

select station_id, variable, duration_min, water_year, value, ends_at, completeness, is_usable, step
from maxima
inner join chosen using (station_id, variable, duration_min, step)
order by station_id, variable, duration_min, water_year;

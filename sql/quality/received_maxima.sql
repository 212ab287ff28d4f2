-- Internal.
-- One row per ready-made maximum or peak of the current files, in the stored unit and its water year.
-- A year that the file names is kept as named. Fixed days give way to a station's sliding 24 hours.
--
-- step: Always 'reported'.
-- duration_min: The duration of the window, in minutes; 0 for an instantaneous peak.
-- starts_at: The start of the water year.
-- ends_at: The end of the water year.
-- lower: What the true value is known to exceed; null if it is exact or has no lower bound.
-- upper: What the true value is known to stay under; null if it is exact or has no upper bound.
-- prevails: Whether it is its year's maximum: from the file listed later, then the larger.
create or replace view quality.received_maxima as
with booked as (
    select
        station_id,
        variable,
        duration_min,
        coalesce(water_year, series.water_year(occurred_at, water_year_start)) as water_year,
        case when variable = 'rain' then round(value * scale, 9) else value * scale end as value,
        lower * scale as lower,
        upper * scale as upper,
        mark,
        occurred_at,
        is_historical,
        flag,
        path,
        line,
        position,
        water_year_start
    from raw.maxima
    inner join raw.loads using (load_id)
    cross join meta.series_settings
    where replaced_in_run is null
    qualify not is_fixed_day or bool_and(is_fixed_day) over (partition by station_id, variable, duration_min)
)

select
    station_id,
    variable,
    'reported' as step,
    duration_min,
    water_year,
    series.water_year_start(water_year, water_year_start) as starts_at,
    series.water_year_start(water_year + 1, water_year_start) as ends_at,
    value,
    lower,
    upper,
    mark,
    occurred_at,
    is_historical,
    flag,
    path,
    line,
    row_number() over (
        partition by station_id, variable, duration_min, water_year order by position desc, value desc, line
    ) = 1 as prevails
from booked;

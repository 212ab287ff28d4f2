-- Internal.
-- One row per rain record, duration and water year in which rain fell: the largest sliding sum whose
-- last step lies in that year.
--
-- value: The depth in mm. With missing steps in the window, a lower bound.
-- ends_at: The end of the window; the earliest, between equals.
create or replace table series.wettest_windows as
with wet as materialized (
    select
        origin, step_min, place, depth_nm, running_nm,
        series.water_year(series.instant(place), water_year_start) as water_year
    from series.running_rain
    cross join meta.series_settings
),

durations as (
    select unnest(rain_durations_min) as duration_min from meta.series_settings
),

wet_ends as not materialized (
    select origin, duration_min, place // duration_min as block, place, depth_nm, running_nm, water_year
    from wet
    inner join durations on duration_min % step_min = 0
),

-- Time is cut into blocks as long as the window. The wettest block of a year is a floor for its maximum,
-- and a window lies within two blocks, so only the few pairs that reach the floor need a closer look.
blocks as materialized (
    select
        duration_min, block, min(origin) as origin, sum(depth_nm) as depth_nm, min(water_year) as first_year,
        max(water_year) as water_year
    from wet_ends
    group by duration_min, block
),

floors as (
    select origin, duration_min, water_year, max(depth_nm) as floor_nm
    from blocks
    group by origin, duration_min, water_year
),

-- One of the two holds half of the floor at least. The later may open the next year.
halves as (
    select duration_min, unnest([block, block + 1]) as block
    from blocks
    inner join floors using (origin, duration_min, water_year)
    left join (select origin, duration_min, water_year - 1 as water_year, floor_nm as next_floor_nm from floors)
        using (origin, duration_min, water_year)
    where 2 * depth_nm >= least(floor_nm, next_floor_nm) or first_year < water_year
),

pairs as materialized (
    select origin, duration_min, block, first_year, water_year, depth_nm + coalesce(before_nm, 0) as depth_nm
    from blocks
    semi join halves using (duration_min, block)
    left join (select duration_min, block + 1 as block, depth_nm as before_nm from blocks) using (duration_min, block)
),

promising as (
    select duration_min, block
    from pairs
    inner join floors using (origin, duration_min, water_year)
    where depth_nm >= floor_nm or first_year < water_year
),

-- A sum can only rise at a wet step, but a year also inherits the window that ends with its first step.
first_steps as (
    select
        origin,
        years.step_min,
        years.water_year,
        series.place(origin, years.starts_at) + series.place(0, records.starts_at) % years.step_min as place
    from series.record_years as years
    inner join series.records as records using (station_id, variable, step)
    inner join series.record_axis using (station_id, variable, step)
    where variable = 'rain'
),

windows as (
    select origin, duration_min, place, running_nm, water_year
    from wet_ends
    semi join promising using (duration_min, block)
    union all
    select first_steps.origin, duration_min, first_steps.place, wet.running_nm, first_steps.water_year
    from first_steps
    asof join wet on first_steps.place >= wet.place
    inner join durations on duration_min % first_steps.step_min = 0
),

sums as (
    select
        windows.origin, duration_min, windows.water_year, windows.place,
        windows.running_nm - coalesce(earlier.running_nm, 0) as depth_nm
    from windows
    asof left join wet as earlier on windows.place - duration_min >= earlier.place
)

select
    station_id,
    step,
    duration_min,
    water_year,
    max(depth_nm) / 1e6 as value,
    series.instant(arg_min(place, (-depth_nm, place)) + step_min) as ends_at
from sums
inner join series.record_axis using (origin)
where depth_nm > 0
group by station_id, step, step_min, duration_min, water_year
order by station_id, step, duration_min, water_year;

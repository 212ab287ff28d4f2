-- Internal.
-- One row per rain record, duration and independent peak: the largest sliding sum whose last step lies in
-- a storm, unless its window overlaps that of another storm which is larger, or equal and earlier. A long
-- window may reach back into earlier storms.
--
-- value: The depth in mm. With missing steps in the window, a lower bound.
-- ends_at: The end of the window; the earliest, between equals.
create or replace table series.rain_peaks as
with wet as materialized (
    select step_min, place, running_nm, place_before, place_after from series.running_rain
),

storms as (
    select
        series.place(origin, starts_at) as first_place,
        series.place(origin, ends_at) - axis.step_min as last_place,
        place_before as last_rain
    from series.storms
    inner join series.record_axis as axis using (station_id, step)
    inner join wet on place = series.place(origin, starts_at)
    where variable = 'rain'
),

durations as (
    select unnest(rain_durations_min) as duration_min from meta.series_settings
),

-- A window can be passed over if the next one loses none of its rain.
windows as (
    select duration_min, first_place, place, running_nm
    from wet
    asof join storms on place >= first_place
    inner join durations on duration_min % step_min = 0
    where place = last_place
        or (place < last_place and (place - duration_min < last_rain or place_after - duration_min >= first_place))
),

sums as (
    select duration_min, first_place, windows.place, windows.running_nm - coalesce(earlier.running_nm, 0) as depth_nm
    from windows
    asof left join wet as earlier on windows.place - duration_min >= earlier.place
),

largest as materialized (
    select duration_min, max(depth_nm) as most_nm, arg_min(place, (-depth_nm, place)) as place
    from sums
    group by duration_min, first_place
),

-- Windows that overlap end in the same block of their length, or in two that touch.
beaten as (
    select
        early.duration_min,
        case when early.most_nm >= late.most_nm then late.place else early.place end as place
    from (select *, unnest([place // duration_min, place // duration_min + 1]) as block from largest) as early
    inner join largest as late on early.duration_min = late.duration_min and block = late.place // late.duration_min
    where late.place - early.place between 1 and early.duration_min - 1
)

select
    station_id,
    step,
    duration_min,
    series.water_year(series.instant(place), water_year_start) as water_year,
    most_nm / 1e6 as value,
    series.instant(place + step_min) as ends_at
from largest
anti join beaten using (duration_min, place)
inner join series.record_axis on origin = place >> 32 << 32
cross join meta.series_settings
order by origin, duration_min, place;

-- Internal.
-- One row per flow record and independent flood: the highest step within flood_gap_days on either
-- side, unless the river stays above flood_trough_ratio of it all the way to a higher neighbouring peak.
--
-- duration_min: The record's step, in minutes.
-- value: The mean flow of the step, in m³/s.
-- ends_at: The end of the step.
create or replace table series.flood_peaks as
with flows as materialized (
    select series.place(origin, starts_at) as place, value, flood_gap_days * 1440 as gap_min
    from series.observations
    inner join series.record_axis using (station_id, variable, step)
    cross join meta.series_settings
    where variable = 'flow'
),

-- Time is cut into blocks as long as the gap. A peak tops its block, and its rivals are in those beside it.
tops as materialized (
    select place // gap_min as block, max(value) as peak, arg_min(place, (-value, place)) as peak_place
    from flows
    where value > 0
    group by block
),

beaten as (
    select peak_place
    from flows
    inner join (select peak, peak_place, unnest([block - 1, block + 1]) as beside from tops)
        on beside = place // gap_min
    where abs(place - peak_place) <= gap_min and (value > peak or (value = peak and place < peak_place))
),

floods as (
    select peak_place, peak, min(value) as trough_after, count(*) as steps
    from flows
    asof join (from tops anti join beaten using (peak_place)) on place >= peak_place
    where place >> 32 = peak_place >> 32
    group by peak_place, peak
),

-- Across a long gap in the record, the river is taken to have fallen.
spaced as (
    select
        station_id,
        step,
        step_min,
        origin,
        peak_place,
        peak,
        case
            when lead(peak_place) over (order by peak_place) > peak_place + steps * step_min + flood_gap_days * 1440
            then 0
            else trough_after
        end as trough_after
    from floods
    inner join series.record_axis on origin = peak_place >> 32 << 32
    cross join meta.series_settings
)

select
    station_id,
    step,
    step_min as duration_min,
    series.water_year(series.instant(peak_place), water_year_start) as water_year,
    peak as value,
    series.instant(peak_place + step_min) as ends_at
from spaced
cross join meta.series_settings
window record as (partition by origin order by peak_place)
qualify
    not coalesce(lag(peak) over record >= peak and lag(trough_after) over record > flood_trough_ratio * peak, false)
    and not coalesce(lead(peak) over record > peak and trough_after > flood_trough_ratio * peak, false)
order by peak_place;

-- Internal.
-- One row per flow station and day, as low flows are taken from them.
--
-- day: The day.
-- water_year: The low-flow year, named by the calendar year in which it ends.
-- year_start: The month in which that year starts.
-- value: The mean flow in m³/s; null if missing. A finer record must cover nine tenths of the day.
create or replace view series.flow_days as
select
    station_id,
    day,
    series.water_year(day, coalesce(own.year_start, usual.year_start)) as water_year,
    coalesce(own.year_start, usual.year_start) as year_start,
    case when completeness >= 0.9 then measured end as value
from series.daily
left join meta.low_flow_stations as own using (station_id)
cross join meta.low_flow_settings as usual
where variable = 'flow';

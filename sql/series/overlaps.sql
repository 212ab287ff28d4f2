-- Internal.
-- One row per period in which a channel gives way to one that is listed later and measures the
-- same thing at the same step.
--
-- later_channel_id: The channel that prevails.
create or replace table series.overlaps as
with shared as (
    select station_id, variable, step
    from series.channels
    group by station_id, variable, step
    having count(*) > 1
),

periods as (
    select channel_id, position, station_id, variable, step, starts_at, ends_at
    from series.channel_coverage
    inner join shared using (station_id, variable, step)
)

select
    earlier.channel_id,
    later.channel_id as later_channel_id,
    greatest(earlier.starts_at, later.starts_at) as starts_at,
    least(earlier.ends_at, later.ends_at) as ends_at
from periods as earlier
inner join periods as later
    on earlier.station_id = later.station_id
    and earlier.variable = later.variable
    and earlier.step = later.step
    and (earlier.position, earlier.channel_id) < (later.position, later.channel_id)
    and earlier.starts_at < later.ends_at
    and later.starts_at < earlier.ends_at
order by earlier.channel_id, later_channel_id, starts_at;

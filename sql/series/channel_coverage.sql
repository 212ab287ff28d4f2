-- Internal.
-- One row per channel of a current file and period that it covers, in the station's clock.
create or replace view series.channel_coverage as
select
    channel_id,
    channels.position,
    channels.station_id,
    channels.variable,
    channels.step,
    periods.starts_at + to_minutes(channels.clock_shift_min) as starts_at,
    periods.ends_at + to_minutes(channels.clock_shift_min) as ends_at
from raw.coverage as periods
inner join series.channels as channels using (load_id, channel_id);

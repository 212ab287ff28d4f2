-- Internal.
-- One row per station, variable, step and instant: the reading that prevails, before decisions and flags.
create or replace view quality.received_values as
select station_id, variable, step, step_min, starts_at, value, allows_negative, channel_id, path, line
from series.readings as readings
anti join series.overlaps as overlap
    on readings.channel_id = overlap.channel_id
    and readings.starts_at >= overlap.starts_at
    and readings.starts_at < overlap.ends_at;

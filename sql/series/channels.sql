-- Internal.
-- One row per channel of a current file, with what brings it to the station's unit and clock.
--
-- unit: The unit of the values as received.
-- scale: The factor to the stored unit, the catchment's area included.
-- shift: What is added after scaling.
-- seconds_power: 1 for an intensity, -1 for a volume per step, else 0.
-- clock_shift_min: The minutes added to its stamps to reach the station's fixed offset.
create or replace table series.channels as
select
    channels.channel_id,
    channels.load_id,
    loads.path,
    loads.position,
    channels.column_name,
    channels.station_id,
    channels.variable,
    channels.step,
    channels.step_min,
    channels.unit,
    channels.scale * if(channels.is_over_area, stations.area_km2, 1) as scale,
    channels.shift,
    channels.seconds_power,
    coalesce(stations.utc_offset_min - channels.utc_offset_min, 0) as clock_shift_min,
    channels.omits_dry,
    channels.allows_negative
from raw.channels as channels
inner join raw.loads as loads using (load_id)
inner join series.stations as stations using (station_id)
where loads.replaced_in_run is null
order by channels.channel_id;

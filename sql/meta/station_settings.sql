-- Internal.
-- One row per station described in oued.toml.
create or replace table meta.station_settings (
    station_id varchar,
    name varchar,
    latitude double,
    longitude double,
    elevation_m double,
    area_km2 double,
    utc_offset_min integer
);

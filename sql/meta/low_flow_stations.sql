-- Internal.
-- One row per station that has its own low-flow year in oued.toml.
--
-- year_start: The month in which that year starts.
create or replace table meta.low_flow_stations (
    station_id varchar,
    year_start integer
);

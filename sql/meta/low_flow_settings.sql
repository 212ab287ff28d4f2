-- Internal.
-- One row: the [low_flows] settings of oued.toml that minima depend on, so that views need no Python.
--
-- durations_days: The durations of the annual minima.
-- year_start: The month in which the low-flow year starts.
-- tolerated_gap_days: A year that lacks this many days is usable wherever they fall.
create or replace table meta.low_flow_settings (
    durations_days integer[],
    year_start integer,
    tolerated_gap_days integer
);

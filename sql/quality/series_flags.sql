-- Internal.
-- One row per value, or run of values, and rule that objects to it in the built series. None excludes.
--
-- step: The record's time step, or 'reported' for a ready-made maximum.
-- duration_min: The duration of a maximum; null for a value of a record.
-- water_year: The water year of a ready-made maximum.
-- value: The flagged value in the stored unit; null for a run of values.
create or replace table quality.series_flags (
    station_id varchar,
    variable varchar,
    step varchar,
    duration_min integer,
    water_year integer,
    starts_at timestamp,
    ends_at timestamp,
    rule varchar,
    severity varchar,
    detail varchar,
    value double,
    path varchar,
    line integer
);

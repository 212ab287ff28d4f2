-- Internal.
-- One row for the low-flow spells of all stations, and one per station that has its own bound in oued.toml.
--
-- station_id: The station; null in the row for all.
-- bound_m3_s: The station's own bound.
-- bound_days: Other stations' spells are counted under the flow that is reached this many days a year.
-- pooling_days: Two spells with at most this many days between them count as one.
create or replace table meta.spell_settings (
    station_id varchar,
    bound_m3_s double,
    bound_days integer,
    pooling_days integer
);

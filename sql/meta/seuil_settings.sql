-- Internal.
-- One row per way of setting a seuil in oued.toml: the default first, then the fixed values.
--
-- station_id: The station that it applies to; null for all.
-- variable: The variable that it applies to; null for all.
-- duration_min: The duration that it applies to; null for all.
-- method: smallest_annual_maximum, count_per_year or fixed.
-- count_per_year: The mean number of exceedances a year, for that method.
-- value: The seuil, when it is fixed.
create or replace table meta.seuil_settings (
    position integer,
    station_id varchar,
    variable varchar,
    duration_min integer,
    method varchar,
    count_per_year double,
    value double
);

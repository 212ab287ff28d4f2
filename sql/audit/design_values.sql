-- One row per run and design value that appeared, moved or went. Of results.quantiles, only the
-- selected fits count. A change to an interval alone is not listed. For storages, see audit.storage_yield.
--
-- run_id: The run that made the change.
-- relation: The table that holds the value, such as results.idf.
-- study: The study of [[regional]]; null for a value from a station's own record.
-- station_id: The station; null for an ungauged catchment.
-- catchment: The ungauged catchment of that study; null for a station.
-- duration_min: The duration in minutes; 0 for a flood peak, null for a whole year.
-- basis: The sample that was fitted, or for results.floods the method.
-- change: new, moved or removed.
-- old_value: The value before; null if it is new.
-- new_value: The value after; null if it is removed.
-- causes: What differs between the two computations: sample, neighbours, settings, code, law, or else other
--   inputs.
-- detail: The same in words: the years, the stations of a region, the settings and the laws.
create table if not exists audit.design_values (
    run_id integer not null,
    relation varchar not null,
    study varchar,
    station_id varchar,
    catchment varchar,
    variable varchar not null,
    duration_min integer,
    basis varchar not null,
    return_period_years double not null,
    change varchar not null,
    old_value double,
    new_value double,
    causes varchar[] not null,
    detail varchar
);

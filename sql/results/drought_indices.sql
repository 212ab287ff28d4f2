-- One row per station, index, scale and month: how rare the months up to it are for the season.
-- A month has no row if one of those months is incomplete.
--
-- variable: rain for spi and spei, flow for ssi.
-- drought_index: spi (rain), spei (rain less potential evapotranspiration) or ssi (flow).
-- scale_months: The number of months that are added up.
-- month: The first day of the last of them.
-- value: A standard normal score, cut at ±3.09. Under -1 is a moderate drought, under -1.5 a severe one,
--   and under -2 an extreme one.
create or replace table results.drought_indices (
    station_id varchar,
    variable varchar,
    drought_index varchar,
    scale_months integer,
    month date,
    value double,
    run_id integer
);

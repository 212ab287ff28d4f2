-- One row per station, drought index and scale: what the index rests on.
--
-- variable: rain for spi and spei, flow for ssi.
-- drought_index: spi, spei or ssi.
-- scale_months: The number of months that the index adds up.
-- law: The distribution that is fitted to each calendar month.
-- months: The number of months that have an index.
-- droughts: The number of its droughts.
create or replace table results.drought_fits (
    station_id varchar,
    variable varchar,
    drought_index varchar,
    scale_months integer,
    law varchar,
    months integer,
    droughts integer,
    notes varchar,
    run_id integer
);

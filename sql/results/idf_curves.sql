-- Internal.
-- One row per station and duration of results.idf: its depths at a hundred return periods, for the macros.
--
-- return_periods: In years, ascending. They include those of results.idf.
-- quantiles: The design depth at each, in mm.
create or replace table results.idf_curves (
    station_id varchar,
    duration_min integer,
    return_periods double[],
    quantiles double[],
    run_id integer
);

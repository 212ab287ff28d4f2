-- Internal.
-- One row per sample, law and method: its design values at a hundred return periods, for the macros.
--
-- duration_min: The duration of the window, in minutes; 0 for a flood peak, null for a whole year.
-- return_periods: In years, ascending. They include those of results.quantiles.
-- quantiles: The design value at each; NaN where the peaks are too few to give one.
create or replace table results.curves (
    station_id varchar,
    variable varchar,
    duration_min integer,
    sample varchar,
    law varchar,
    method varchar,
    is_selected boolean,
    return_periods double[],
    quantiles double[],
    run_id integer
);

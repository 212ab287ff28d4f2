-- One row per sample, law, method and return period: a design value and its interval. Read the notes of
-- its fit in results.fits.
--
-- duration_min: The duration of the window, in minutes; 0 for a flood peak, null for a whole year.
-- return_period_years: The mean number of years between two values beyond this one: above it, or below
--   it for dry_years.
-- value: The design value, in the variable's stored unit. For rain, the depth in mm over the duration.
-- lower: The lower bound of its interval.
-- upper: The upper bound of its interval. Without a prior, it can lie beyond anything physical,
--   which means that the record sets no bound.
-- expected: The value that will be exceeded once in the return period on average, given the doubt about
--   the distribution. Only the Bayesian fit has one.
create or replace table results.quantiles (
    station_id varchar,
    variable varchar,
    duration_min integer,
    sample varchar,
    law varchar,
    method varchar,
    is_selected boolean,
    return_period_years double,
    value double,
    lower double,
    upper double,
    level double,
    run_id integer,
    expected double
);

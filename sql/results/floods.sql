-- One row per series, flood method and return period: a design flood and its interval. Read the notes of
-- its method in results.flood_fits.
--
-- duration_min: The duration that the flow is a mean over, in minutes; 0 for a peak.
-- method: bulletin17c, renewal, gradex, or trend (at the covariate's largest value, or the last year).
-- value: The flow in m³/s.
-- lower: The lower bound of its interval.
-- upper: The upper bound of its interval.
create or replace table results.floods (
    station_id varchar,
    variable varchar,
    duration_min integer,
    law varchar,
    method varchar,
    return_period_years double,
    value double,
    lower double,
    upper double,
    level double,
    run_id integer
);

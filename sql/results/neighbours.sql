-- Internal.
-- One row per series of annual maxima that has neighbours: what they add to the prior of its Bayesian fit.
--
-- duration_min: The duration of the window, in minutes; 0 for a flood peak.
-- stations: The number of other stations pooled.
-- means: What they say of the level, the spread and the tail.
-- sds: The standard deviation of each; infinite where they say nothing.
create or replace table results.neighbours (
    station_id varchar,
    variable varchar,
    duration_min integer,
    stations integer,
    means double[],
    sds double[],
    run_id integer
);

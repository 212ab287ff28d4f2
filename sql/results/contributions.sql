-- One row per Bayesian fit of results.fits: what it rests on. The four shares are of the precision of the
-- 100-year value, as each source is added to those before it, and add up to 1.
--
-- duration_min: The duration of the window, in minutes; 0 for a flood peak.
-- record_share: That of the station's own maxima, with its historical floods.
-- prior_share: That of the prior for the variable, with the user's own.
-- durations_share: That of the station's other durations.
-- neighbours_share: That of the other stations.
-- neighbours: The number of other stations pooled.
-- record_shape: The GEV shape that the record alone points to.
-- record_shape_sd: Its standard deviation.
-- prior_shape: The shape that the prior and the neighbours expect; null under a flat prior.
-- prior_shape_sd: Its standard deviation.
-- disagreement: How far the record lies above what they expect, in standard deviations, by its 100-year
--   value or by its shape, whichever is further. Beyond 2.7 on either side, the fit has a note.
create or replace table results.contributions (
    station_id varchar,
    variable varchar,
    duration_min integer,
    record_share double,
    prior_share double,
    durations_share double,
    neighbours_share double,
    neighbours integer,
    record_shape double,
    record_shape_sd double,
    prior_shape double,
    prior_shape_sd double,
    disagreement double,
    run_id integer
);

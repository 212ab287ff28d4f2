-- One row per Bayesian design value: what it rests on, with the plain fit of the record beside it.
-- Rain is as in results.idf, and flows are as in results.quantiles.
--
-- duration_min: The duration of the window, in minutes; 0 for a flood peak.
-- value: The design value, in the variable's stored unit.
-- lower: The lower bound of its interval.
-- upper: The upper bound of its interval.
-- expected: The value that will be exceeded once in the return period on average, given the doubt about
--   the distribution.
-- at_site: The design value of a GEV fitted by L-moments to these maxima alone.
-- record_share: The share of the precision of the 100-year value that the station's own maxima give.
-- prior_share: The share that the prior for the variable adds, with the user's own.
-- durations_share: The share that the station's other durations add.
-- neighbours_share: The share that the other stations add.
-- neighbours: The number of other stations pooled.
create or replace view results.design_basis as
with plain as (
    select station_id, variable, duration_min, sample, return_period_years, value as at_site
    from results.quantiles
    where law = 'gev' and method = 'lmoments'
),

estimates as (
    select
        station_id, 'rain' as variable, duration_min, return_period_years, depth_mm as value, lower_mm as lower,
        upper_mm as upper, level, expected_mm as expected, at_site_mm as at_site
    from results.idf
    where method = 'bayesian'
    union all
    select station_id, variable, duration_min, return_period_years, value, lower, upper, level, expected, at_site
    from results.quantiles
    left join plain using (station_id, variable, duration_min, sample, return_period_years)
    where method = 'bayesian' and variable <> 'rain'
)

select estimates.*, record_share, prior_share, durations_share, neighbours_share, neighbours
from estimates
left join results.contributions using (station_id, variable, duration_min);

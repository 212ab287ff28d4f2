-- One row per flow station, duration and return period: the flow that the annual minimum falls to once in
-- that many years, and its interval. No value or bound is negative.
--
-- duration_days: The duration of the window, in days; null for the lowest calendar month.
-- statistic: Its usual name: QMNA5 for the lowest month at 5 years, 7Q10 for 7 days at 10 years. VCN10 at 5 years
--   is 10Q5.
-- return_period_years: The mean number of years between two whose minimum is at or under the value.
-- value: The mean flow over the duration, in m³/s.
-- lower: The lower bound of its interval.
-- upper: The upper bound of its interval; null if the years are too few to set one.
-- zero_probability: The chance that a year's minimum is zero; results.low_flow_fits has its interval.
create or replace table results.low_flow_quantiles (
    station_id varchar,
    variable varchar,
    duration_days integer,
    statistic varchar,
    law varchar,
    method varchar,
    return_period_years double,
    value double,
    lower double,
    upper double,
    level double,
    zero_probability double,
    notes varchar,
    run_id integer
);

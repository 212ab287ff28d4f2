-- One row per station, index, scale and drought: a run of months below zero that reaches droughts.threshold.
--
-- variable: rain for spi and spei, flow for ssi.
-- drought_index: spi, spei or ssi.
-- scale_months: The number of months that the index adds up.
-- first_month: The first day of the drought's first month.
-- last_month: The first day of its last month.
-- duration_months: Its length.
-- severity: The sum of the index over its months, without the sign.
-- peak: Its lowest index.
-- is_complete: Whether the months before and after it are known. If not, it may have been worse.
-- return_period_years: The mean time between droughts at least as severe; null with under five droughts.
-- lower_years: The lower confidence bound of that period.
-- upper_years: Its upper bound.
create or replace table results.droughts (
    station_id varchar,
    variable varchar,
    drought_index varchar,
    scale_months integer,
    first_month date,
    last_month date,
    duration_months integer,
    severity double,
    peak double,
    is_complete boolean,
    return_period_years double,
    lower_years double,
    upper_years double,
    level double,
    run_id integer
);

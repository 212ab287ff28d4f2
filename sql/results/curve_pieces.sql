-- Internal.
-- One row per fit and pair of neighbouring return periods. A macro's arguments are pasted into its query,
-- so these columns have names that a caller's are unlikely to share. Those named as an argument are qualified.
--
-- of_station: The station's id.
-- of_variable: The variable.
-- of_duration: The duration in minutes; -1 for a whole year.
-- of_sample: What was fitted.
-- of_law: The distribution.
-- of_method: How it was fitted.
-- of_selected: Whether it is the fit to design with.
-- of_sign: 1 where rarer values are higher, and -1 where they are lower.
-- period_a: The shorter return period.
-- period_b: The longer one.
-- quantile_a: The design value at the shorter.
-- quantile_b: The design value at the longer.
create or replace view results.curve_pieces as
with pieces as (
    select
        station_id as of_station,
        curves.variable as of_variable,
        coalesce(curves.duration_min, -1) as of_duration,
        curves.sample as of_sample,
        curves.law as of_law,
        curves.method as of_method,
        is_selected as of_selected,
        case when curves.sample = 'dry_years' then -1 else 1 end as of_sign,
        unnest(array_pop_back(return_periods)) as period_a,
        unnest(array_pop_front(return_periods)) as period_b,
        unnest(array_pop_back(quantiles)) as quantile_a,
        unnest(array_pop_front(quantiles)) as quantile_b
    from results.curves as curves
)

select * from pieces where isfinite(quantile_a + quantile_b);

-- Internal.
-- One row per station, duration and pair of neighbouring return periods, with the next duration beside it.
-- The names are odd for the same reason as in results.curve_pieces.
--
-- of_station: The station's id.
-- minutes_a: The duration.
-- minutes_b: The next one; null after the last.
-- period_a: The shorter return period.
-- period_b: The longer one.
-- depth_aa: The design depth over the duration, at the shorter return period.
-- depth_ab: The same at the longer one.
-- depth_ba: The design depth over the next duration, at the shorter return period.
-- depth_bb: The same at the longer one.
create or replace view results.idf_pieces as
with pairs as (
    select
        *,
        lead(curves.duration_min) over longer as next_min,
        lead(quantiles) over longer as next_quantiles
    from results.idf_curves as curves
    window longer as (partition by station_id order by curves.duration_min)
),

pieces as (
    select
        station_id as of_station,
        pairs.duration_min as minutes_a,
        next_min as minutes_b,
        unnest(array_pop_back(return_periods)) as period_a,
        unnest(array_pop_front(return_periods)) as period_b,
        unnest(array_pop_back(quantiles)) as depth_aa,
        unnest(array_pop_front(quantiles)) as depth_ab,
        unnest(array_pop_back(next_quantiles)) as depth_ba,
        unnest(array_pop_front(next_quantiles)) as depth_bb
    from pairs
)

-- Without a filter over the unnest, DuckDB 1.1 fails on a macro that is given a column.
select * from pieces where isfinite(depth_aa + depth_ab);

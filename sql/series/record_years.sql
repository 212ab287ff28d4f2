-- Internal.
-- One row per record of a day's step or finer, and water year in which something was measured.
--
-- starts_at: The start of the water year.
create or replace table series.record_years as
with pieces as (
    select
        station_id,
        variable,
        step,
        records.step_min,
        periods.starts_at,
        periods.ends_at,
        water_year_start,
        min_completeness,
        unnest(generate_series(
            series.water_year(periods.starts_at, water_year_start),
            series.water_year(periods.ends_at - to_minutes(records.step_min), water_year_start)
        ))::integer as water_year
    from series.coverage as periods
    inner join series.records as records using (station_id, variable, step)
    cross join meta.series_settings
    where records.step_min is not null
),

bounded as (
    select
        station_id,
        variable,
        step,
        step_min,
        water_year,
        min_completeness,
        starts_at,
        ends_at,
        series.water_year_start(water_year, water_year_start) as year_start,
        series.water_year_start(water_year + 1, water_year_start) as year_end
    from pieces
)

select
    station_id,
    variable,
    step,
    step_min,
    water_year,
    year_start as starts_at,
    sum(epoch(least(ends_at, year_end)) - epoch(greatest(bounded.starts_at, year_start)))
    / (epoch(year_end) - epoch(year_start)) as completeness,
    completeness >= min_completeness as is_usable
from bounded
group by station_id, variable, step, step_min, water_year, year_start, year_end, min_completeness
order by station_id, variable, step, water_year;

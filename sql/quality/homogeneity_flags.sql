-- Internal.
-- One row per series, sample and clear break or trend, at the duration where it is clearest. Clear is
-- a p-value under 0.01 divided by the number of durations; for a break, by both Pettitt and SNHT.
--
-- step: Always 'year'.
-- duration_min: The duration of the maxima; null for annual values.
-- starts_at: The start of the first water year after the break, or of the years with the trend.
create or replace view quality.homogeneity_flags as
with samples as (
    select
        station_id,
        variable,
        sample,
        duration_min,
        years,
        first_year,
        last_year,
        max(p_value) filter (where test in ('pettitt', 'snht')) as break_p,
        -- Pettitt's date leans towards the middle of the record.
        max(break_year) filter (where test = 'snht') as break_year,
        max(shift) filter (where test = 'snht') as shift,
        max(p_value) filter (where test = 'mann_kendall') as trend_p,
        max(slope_per_year) as slope_per_year,
        bool_or(test = 'wald_wolfowitz' and statistic > 0 and p_value < 0.01) as is_persistent,
        0.01 / count(*) over (partition by station_id, variable, sample) as clear_p,
        case
            when sample = 'annual' then 'annual values'
            when duration_min = 0 then 'annual peaks'
            else format('annual maxima over {} min', duration_min)
        end as subject,
        replace(replace(min(unit), 'degC', '°C'), 'm3', 'm³') as unit
    from results.homogeneity
    inner join meta.variables using (variable)
    group by station_id, variable, sample, duration_min, years, first_year, last_year
),

found as (
    select
        samples.*, 'break' as rule, break_p as p_value, break_year as from_year, break_year as to_year,
        format('The {} shift by {:+.3g} {} from {}', subject, shift, unit, break_year) as finding
    from samples
    union all
    select
        samples.*, 'trend', trend_p, first_year, last_year,
        format('The {} change by {:+.3g} {} a decade', subject, 10 * slope_per_year, unit)
    from samples
)

select
    station_id,
    variable,
    'year' as step,
    duration_min,
    series.water_year_start(from_year, water_year_start) as starts_at,
    series.water_year_start(to_year + 1, water_year_start) as ends_at,
    rule,
    'info' as severity,
    format(
        '{} (p = {:.2g}, {} years).{}', finding, p_value, years,
        case
            when is_persistent
            then ' Successive years are alike, which a change causes but which can also mimic one.'
            else ''
        end
    ) as detail
from found
cross join meta.series_settings
where p_value < clear_p
qualify row_number() over (partition by station_id, variable, sample, rule order by p_value, duration_min) = 1;

-- One row per station, variable and duration: the threshold of its exceedances, over the usable years.
--
-- method: How it was set: smallest_annual_maximum, count_per_year or fixed.
-- value: The seuil, in the variable's stored unit.
-- exceedances: The independent peaks of those years that reach the seuil.
-- events_per_year: exceedances / years.
create or replace view series.seuils as
with samples as (
    select station_id, variable, duration_min, count(*)::integer as years, min(value) as smallest_maximum
    from series.annual_maxima
    where is_usable and variable in ('rain', 'flow') and step <> 'reported'
    group by station_id, variable, duration_min
),

ruled as not materialized (
    select
        samples.station_id,
        samples.variable,
        samples.duration_min,
        years,
        smallest_maximum,
        rules.method,
        rules.value as fixed_value,
        greatest(1, round(rules.count_per_year * years)) as wanted
    from samples
    inner join meta.seuil_settings as rules
        on coalesce(rules.station_id = samples.station_id, true)
        and coalesce(rules.variable = samples.variable, true)
        and coalesce(rules.duration_min = samples.duration_min, true)
    qualify row_number() over (
        partition by samples.station_id, samples.variable, samples.duration_min order by rules.position desc
    ) = 1
),

usable_peaks as not materialized (
    select station_id, variable, duration_min, value from series.peaks where is_usable
),

kept_by_count as (
    select station_id, variable, duration_min, value
    from usable_peaks
    inner join ruled using (station_id, variable, duration_min)
    where method = 'count_per_year'
    qualify row_number() over (partition by station_id, variable, duration_min order by value desc) <= wanted
),

by_count as (
    select station_id, variable, duration_min, min(value) as last_kept
    from kept_by_count
    group by station_id, variable, duration_min
),

seuils as (
    select
        station_id, variable, duration_min, method, years,
        coalesce(fixed_value, last_kept, smallest_maximum) as seuil
    from ruled
    left join by_count using (station_id, variable, duration_min)
)

select
    station_id,
    variable,
    duration_min,
    method,
    seuil as value,
    years,
    (count(*) filter (where usable_peaks.value >= seuil))::integer as exceedances,
    exceedances / years as events_per_year
from seuils
left join usable_peaks using (station_id, variable, duration_min)
group by station_id, variable, duration_min, method, seuil, years
order by station_id, variable, duration_min;

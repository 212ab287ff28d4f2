-- Internal.
-- One row per station, variable, duration and water year: the ready-made maximum, corrected, before flags.
-- An analyst's value is exact, and stands for the natural peak of a year in which a dam failed.
--
-- step: Always 'reported'.
-- duration_min: The duration of the window, in minutes; 0 for an instantaneous peak.
-- starts_at: The start of the water year.
-- ends_at: The end of the water year.
-- lower: What the true value is known to exceed; null if it is exact or has no lower bound.
-- upper: What the true value is known to stay under; null if it is exact or has no upper bound.
create or replace view quality.candidate_maxima as
select
    station_id,
    variable,
    step,
    duration_min,
    water_year,
    starts_at,
    ends_at,
    coalesce(new_value, value) as value,
    case when new_value is null then lower end as lower,
    case when new_value is null then upper end as upper,
    case when new_value is null or mark <> 'dam_failure' then mark end as mark,
    occurred_at,
    is_historical,
    flag,
    path,
    line,
    new_value is not null as is_corrected
from quality.received_maxima
left join quality.corrections using (station_id, variable, step, duration_min, starts_at, ends_at)
where prevails;

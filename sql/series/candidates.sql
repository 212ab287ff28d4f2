-- Internal.
-- One row per station, variable, step and instant: the reading that prevails, corrected, before flags.
--
-- path: The source file; decisions.csv for a corrected value.
create or replace view series.candidates as
with records as (
    select
        station_id, variable, step, min(step_min) as step_min, bool_or(allows_negative) as allows_negative,
        bool_or(omits_dry) as omits_dry
    from series.channels
    group by station_id, variable, step
)

select
    station_id, variable, step, step_min, starts_at, value, allows_negative, channel_id, path, line,
    false as is_corrected
from quality.received_values
anti join quality.corrections using (station_id, variable, step, starts_at)
union all
select
    station_id, variable, step, step_min, starts_at, new_value, allows_negative, null, 'decisions.csv',
    decision_line, true
from quality.corrections
inner join records using (station_id, variable, step)
where new_value <> 0 or not omits_dry;

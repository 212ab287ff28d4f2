-- Internal.
-- One row per decision and record, or ready-made maximum, that it meets, stretched to whole steps.
-- A decision that meets nothing has one row too.
--
-- step: The record's time step, or 'reported' for a ready-made maximum.
-- duration_min: The duration of a ready-made maximum; null for a record.
-- rule: The rule whose flags are accepted; null for any.
-- is_single: Whether the period is one value.
-- value: What the file gives for that one value; null for a longer period or a missing value.
-- factor: What the values are multiplied by.
-- problem: Why the decision is not applied, with the remedy; null when it is.
create or replace table quality.decided_periods as
with decisions as (
    -- A spreadsheet drops the leading zeros of an id.
    select decisions.* replace (coalesce(exact.station_id, padded.station_id, decisions.station_id) as station_id)
    from quality.decisions as decisions
    left join series.stations as exact on exact.station_id = decisions.station_id
    left join (
        select ltrim(station_id, '0') as digits, min(station_id) as station_id
        from series.stations
        group by digits
        having count(*) = 1
    ) as padded on padded.digits = decisions.station_id
),

records as (
    select
        periods.station_id,
        periods.variable,
        periods.step,
        step_min,
        case periods.step when 'month' then to_months(1) when 'year' then to_years(1) else to_minutes(step_min) end
            as stride,
        min(starts_at) as first_at,
        max(ends_at) as last_at
    from series.channel_coverage as periods
    inner join series.channels using (channel_id)
    where periods.station_id in (select station_id from decisions)
    group by periods.station_id, periods.variable, periods.step, step_min
),

stretched as (
    select
        decision_line,
        records.station_id,
        records.variable,
        records.step,
        step_min,
        time_bucket(stride, greatest(starts_at, first_at), first_at) as first_step,
        time_bucket(stride, least(ends_at, last_at) - interval 1 second, first_at) as last_step,
        last_step + stride as last_end
    from decisions
    inner join records using (station_id, variable)
    where starts_at < last_at and first_at < ends_at
        and coalesce(decisions.step = records.step, true) and duration_min is null
),

single_values as (
    select decision_line, stretched.step, received.value
    from stretched
    inner join quality.received_values as received
        on received.station_id = stretched.station_id
        and received.variable = stretched.variable
        and received.step = stretched.step
        and received.starts_at = first_step
    where first_step = last_step
),

measured as (
    select distinct decision_line, step
    from stretched
    inner join series.channel_coverage using (station_id, variable, step)
    where starts_at < last_end and first_step < ends_at
),

met as (
    select
        decision_line,
        step,
        step_min,
        null::integer as duration_min,
        null::integer as water_year,
        first_step as starts_at,
        last_end as ends_at,
        first_step = last_step as is_single,
        measured.step is not null as is_measured,
        coalesce(value, if(is_single and is_measured, 0, null)) as value
    from stretched
    left join single_values using (decision_line, step)
    left join measured using (decision_line, step)
    union all
    select
        decision_line, maxima.step, null, maxima.duration_min, water_year, maxima.starts_at, maxima.ends_at,
        true, true, value
    from decisions
    inner join quality.received_maxima as maxima using (station_id, variable)
    where prevails
        and coalesce(decisions.step = maxima.step, true)
        and coalesce(decisions.duration_min = maxima.duration_min, true)
        and if(
            is_by_year,
            water_year >= year(decisions.starts_at) and water_year < year(decisions.ends_at),
            (occurred_at >= decisions.starts_at and occurred_at < decisions.ends_at)
            or (maxima.starts_at >= decisions.starts_at and maxima.starts_at < decisions.ends_at)
        )
)

select
    decision_line,
    station_id,
    variable,
    coalesce(met.step, decisions.step) as step,
    step_min,
    coalesce(met.duration_min, decisions.duration_min) as duration_min,
    water_year,
    coalesce(met.starts_at, decisions.starts_at) as starts_at,
    coalesce(met.ends_at, decisions.ends_at) as ends_at,
    decision,
    rule,
    coalesce(is_single, false) as is_single,
    value,
    new_value,
    factor,
    reason,
    case
        when station_id not in (select station_id from series.stations)
            then 'there is no such station. Correct its id, or remove the line'
        when met.step is null or not (is_measured or new_value is not null)
            then 'the station has no such value then. Check the variable, the step and the dates'
        when count(distinct met.step) over line > 1 and (decision <> 'accept' or old_value is not null)
            then format(
                'the station has several records then ({}). Name one in the column step',
                array_to_string(list_sort(list_distinct(list(met.step) over line)), ', ')
            )
        when new_value is not null and count(*) over line > 1
            then 'it meets several maxima. Give one year, and its duration_min'
        when new_value is not null and new_value <> 0 and not is_single
            then 'it meets several steps. Give one step, with its time, or a factor for a period'
        when old_value is not null and (not is_single or count(*) over line > 1)
            then 'old_value is for one value, and this meets several. Give the time, or leave it empty'
        when old_value is not null and (abs(value - old_value) <= 0.001 * abs(value)) is not true
            then format(
                'it was taken on {:g}, and the file now gives {}. Look again, then change old_value',
                old_value, coalesce(format('{:g}', value), 'no value')
            )
    end as problem
from decisions
left join met using (decision_line)
window line as (partition by decision_line)
order by decision_line, step, duration_min, starts_at;

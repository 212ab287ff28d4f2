-- Internal.
-- One row per station, variable, month and step of the record behind its days: a hash of the values, by
-- which the rule `copy` finds equal months. Zeros are left out, and the first 28 days count, so that any
-- two months can meet.
--
-- month: The first day of the month.
-- step: The step of the record that the days come from.
-- mark: A hash of the values and their days of the month.
-- distinct_values: How many different values it stands for.
create or replace table quality.month_marks as
select
    station_id,
    variable,
    date_trunc('month', day)::date as month,
    step,
    bit_xor(hash(day(day)::double * 1e6 + value)) as mark,
    list_unique(list(value))::integer as distinct_values
from series.daily
where value <> 0 and day(day) <= 28 and variable <> 'pet'
group by station_id, variable, month, step
order by station_id, variable, month, step;

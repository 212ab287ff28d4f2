-- Internal.
-- One row per record of a day's step or finer. Laid end to end on one axis of minutes, records are
-- sorted and joined on one integer, which is several times faster than on their names.
--
-- origin: The place on the axis of the record's 1 January of the year 1.
create or replace view series.record_axis as
select
    station_id, variable, step, step_min,
    (row_number() over (order by station_id, variable, step)) << 32 as origin
from series.records
where step_min is not null;

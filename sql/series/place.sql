-- Internal.
-- The place of an instant on series.record_axis.
create or replace macro series.place(origin, instant) as
origin + date_diff('minute', timestamp '0001-01-01', instant);

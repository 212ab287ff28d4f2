-- Internal.
-- The instant at a place on series.record_axis.
create or replace macro series.instant(place) as
timestamp '0001-01-01' + to_minutes(place & 4294967295);

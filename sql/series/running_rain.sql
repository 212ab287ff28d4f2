-- Internal.
-- One row per rain record and wet step, with the running total that sliding sums are differences of.
--
-- origin: The record, as in series.record_axis.
-- place: The start of the step on that axis.
-- depth_nm: The rain of the step in nanometres: whole numbers add up exactly.
-- running_nm: The rain along the axis up to this step, included.
-- place_before: The wet step before it on the axis; 0 for the first.
-- place_after: The wet step after it on the axis.
create or replace view series.running_rain as
with wet as (
    select origin, step_min, series.place(origin, starts_at) as place, round(value * 1e6) as depth_nm
    from series.observations
    inner join series.record_axis using (station_id, variable, step)
    where variable = 'rain' and value > 0
)

select
    origin,
    step_min,
    place,
    depth_nm,
    sum(depth_nm) over (axis rows unbounded preceding) as running_nm,
    lag(place, 1, 0) over axis as place_before,
    lead(place) over axis as place_after
from wet
window axis as (order by place);

-- Internal.
-- One row per value, or period, that is kept out of the series: by a rule, or by an analyst.
--
-- step: The record's time step, or 'reported' for a ready-made maximum.
-- duration_min: The duration of a ready-made maximum; null for a record.
create or replace view quality.exclusions as
select station_id, variable, step, duration_min, starts_at, ends_at, rule
from quality.value_flags as flagged
where severity = 'error' and not exists (
    from quality.decided_periods as decided
    where decided.station_id = flagged.station_id
        and decided.variable = flagged.variable
        and decided.step = flagged.step
        and decided.decision = 'accept'
        and quality.settles(decided, flagged)
)
union all
select station_id, variable, step, duration_min, starts_at, ends_at, 'decision'
from quality.decided_periods
where decision = 'reject' and problem is null;

-- Internal.
-- Whether a row of quality.decided_periods answers a flag. To lift an exclusion, an analyst names
-- its rule or its one value, and negative rain stays out. A corrected value goes through the rules
-- again, so a correction answers only what was said of the file's value.
create or replace macro quality.settles(decided, flagged) as
decided.problem is null
and decided.duration_min is not distinct from flagged.duration_min
and case
    when decided.rule is null
    then decided.starts_at <= flagged.starts_at and flagged.ends_at <= decided.ends_at
    else decided.rule = flagged.rule
        and decided.starts_at < flagged.ends_at and flagged.starts_at < decided.ends_at
end
and case decided.decision
    when 'reject' then true
    when 'correct' then flagged.rule in ('agency', 'conflict', 'second_peak')
    else flagged.severity <> 'error' or (
        (decided.rule is not null or decided.is_single)
        and not (flagged.rule = 'impossible' and flagged.variable = 'rain')
    )
end;

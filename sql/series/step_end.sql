-- Internal.
-- The end of the step that starts at an instant.
create or replace macro series.step_end(starts_at, step, step_min) as
case step
    when 'month' then starts_at + interval 1 month
    when 'year' then starts_at + interval 1 year
    else starts_at + to_minutes(step_min)
end;

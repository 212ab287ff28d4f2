-- Internal.
-- The depth at a duration from the first of two up to the second, on logarithmic axes; null at any other.
create or replace macro results.between_durations(minutes, first_min, second_min, first_mm, second_mm) as
case
    when minutes = first_min then first_mm
    when minutes > first_min and minutes < second_min then
        pow(first_mm, ln(second_min / minutes) / ln(second_min / first_min))
        * pow(second_mm, ln(minutes / first_min) / ln(second_min / first_min))
end;

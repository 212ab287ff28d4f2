-- Internal.
-- The return period that a value reaches on one rising piece of a curve. The largest over all the pieces is
-- its own: infinite above the last, which ends at a million years, and 1 below the first, at 1.01 years.
create or replace macro results.period_on_piece(amount, first_years, second_years, first_value, second_value) as
case
    when isnan(amount::double) then null
    when amount > second_value and second_years = 1e6 then 'infinity'::double
    when amount >= second_value then second_years
    when amount >= first_value then
        1 + (first_years - 1)
        * pow((second_years - 1) / (first_years - 1), (amount - first_value) / (second_value - first_value))
    when amount < first_value and first_years <= 1.01 then 1
end;

-- Internal.
-- The value at a return period between two others, linear in ln(T - 1); null outside them.
create or replace macro results.value_on_piece(years, first_years, second_years, first_value, second_value) as
case
    when years = first_years then first_value
    when years = second_years then second_value
    when years > first_years and years < second_years then
        first_value + (second_value - first_value)
        * ln((years - 1) / (first_years - 1)) / ln((second_years - 1) / (first_years - 1))
end;

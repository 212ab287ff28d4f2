-- The T-year value of a sample, at any return period from 1.01 to a million years, as in results.quantiles.
-- It is that of the selected fit, unless a law is named. duration_min is 0 for a flood peak, and null for a
-- whole year. Null if no fit, or more than one, matches. For rain, design with results.design_rain.
create or replace macro results.design_value(station, variable, duration_min, years, sample := 'annual_maxima', law := null, method := null) as (
    select case when min(of_method) = max(of_method) then
        max(results.value_on_piece(years, period_a, period_b, quantile_a, quantile_b))
    end
    from results.curve_pieces
    where of_station = station
        and of_variable = variable
        and of_duration = coalesce(duration_min, -1)
        and of_sample = sample
        and of_law = coalesce(law, of_law)
        and of_method = coalesce(method, of_method)
        and (of_selected or law is not null)
);

-- How rare a value is: its return period in years, under the fit that results.design_value reads.
-- It is 1 for 1.01 years or less, and infinite beyond a million years. For dry_years, lower is rarer.
create or replace macro results.return_period(station, variable, duration_min, value, sample := 'annual_maxima', law := null, method := null) as (
    select case when min(of_method) = max(of_method) then
        max(results.period_on_piece(
            of_sign * value, period_a, period_b, of_sign * quantile_a, of_sign * quantile_b
        ))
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

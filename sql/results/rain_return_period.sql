-- How rare a depth of rain over a duration is: its return period in years, on the curves that
-- results.design_rain reads. It is 1 for 1.01 years or less, and infinite beyond a million years.
create or replace macro results.rain_return_period(station, duration_min, depth_mm) as (
    select max(results.period_on_piece(
        depth_mm, period_a, period_b,
        results.between_durations(duration_min, minutes_a, minutes_b, depth_aa, depth_ba),
        results.between_durations(duration_min, minutes_a, minutes_b, depth_ab, depth_bb)
    ))
    from results.idf_pieces
    where of_station = station
);

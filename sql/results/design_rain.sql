-- The design depth in mm, as in results.idf, at any return period from 1.01 to a million years and any
-- duration from the station's shortest to its longest. Null outside them.
create or replace macro results.design_rain(station, duration_min, years) as (
    select max(results.value_on_piece(
        years, period_a, period_b,
        results.between_durations(duration_min, minutes_a, minutes_b, depth_aa, depth_ba),
        results.between_durations(duration_min, minutes_a, minutes_b, depth_ab, depth_bb)
    ))
    from results.idf_pieces
    where of_station = station
);

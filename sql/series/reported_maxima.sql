-- One row per station, variable, duration and water year: the accepted maxima and peaks that came
-- ready-made. A year that the file names is kept as named. The file listed later prevails, then the
-- larger value.
--
-- duration_min: The duration of the window, in minutes; 0 for an instantaneous peak.
-- lower: What the true value is known to exceed; null if it is exact or has no lower bound.
-- upper: What the true value is known to stay under; null if it is exact or has no upper bound.
create or replace view series.reported_maxima as
select
    station_id, variable, duration_min, water_year, value, occurred_at, is_historical, flag, path, line,
    is_corrected, lower, upper, mark
from quality.candidate_maxima
anti join quality.exclusions using (station_id, variable, step, duration_min, starts_at)
order by station_id, variable, duration_min, water_year;

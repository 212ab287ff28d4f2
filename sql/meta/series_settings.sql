-- Internal.
-- One row: the [series] settings of oued.toml, so that views need no Python.
--
-- water_year_start: The month in which the water year starts.
-- min_completeness: The share of a year that must be measured for its maximum to be usable.
-- min_years: The usable years that a series needs before anything is fitted to it.
-- rain_durations_min: The durations of the rain maxima.
-- storm_gap_min: The lull that separates two storms.
-- drizzle_mm: The rain that may fall within such a lull.
-- flood_gap_days: A flood peak is the highest flow within this many days on either side.
-- flood_trough_ratio: Between two floods, the flow falls below this share of the lower peak.
-- largest_per_year: How many peaks a year series.largest keeps.
create or replace table meta.series_settings (
    water_year_start integer,
    min_completeness double,
    min_years integer,
    rain_durations_min integer[],
    storm_gap_min integer,
    drizzle_mm double,
    flood_gap_days integer,
    flood_trough_ratio double,
    largest_per_year integer
);

-- Internal.
-- One row per table of design values and sample behind it, as it stood when they were last computed.
--
-- relation: The table, such as results.idf.
-- duration_min: The duration in minutes; 0 for a flood peak, null for a whole year.
-- sample: A sample of results.fits, daily_maxima for gradex, or months for storage.
-- periods: The water year of each value, or its month as 2004-03.
-- amounts: The values, in the variable's stored unit.
-- code: A hash of the code that computed the table.
create table if not exists audit.samples (
    relation varchar not null,
    station_id varchar not null,
    variable varchar not null,
    duration_min integer,
    sample varchar not null,
    periods varchar[] not null,
    amounts double[] not null,
    code varchar not null
);

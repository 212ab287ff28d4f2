-- One row per load, station and span of years in which any flood above a threshold would be known.
--
-- first_year: The first water year of the span.
-- last_year: The last water year of the span.
-- value: The threshold as received.
-- scale: The factor to m³/s.
-- upper: As received, the flow above which a flood could not be measured; null if there is none.
create table if not exists raw.perception_thresholds (
    load_id integer not null,
    station_id varchar not null,
    first_year integer not null,
    last_year integer not null,
    value double not null,
    scale double not null,
    upper double
);

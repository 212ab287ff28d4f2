-- One row per load and ready-made maximum or peak, in the unit that it came in.
--
-- duration_min: The duration of the window, in minutes; 0 for an instantaneous peak.
-- water_year: The year that the file books it in; null when the file gives its date alone.
-- occurred_at: When it happened; null when the file gives its year alone.
-- value: The value as received.
-- unit: The unit of the value as received.
-- scale: The factor to the stored unit.
-- is_historical: Whether it is known from outside the gauged record, only because it was large.
-- is_fixed_day: Whether it is the wettest day of a daily gauge, which lies below a sliding 24 hours.
-- flag: What the agency says of it, in words.
-- lower: As received, what the true value is known to exceed; null if it is exact or has no lower bound.
-- upper: As received, what the true value is known to stay under; null if it is exact or has no upper bound.
create table if not exists raw.maxima (
    load_id integer not null,
    line integer not null,
    column_name varchar not null,
    station_id varchar not null,
    variable varchar not null,
    duration_min integer not null,
    water_year integer,
    occurred_at timestamp,
    value double not null,
    unit varchar not null,
    scale double not null,
    is_historical boolean not null,
    is_fixed_day boolean not null,
    flag varchar,
    lower double,
    upper double,
    mark varchar
);

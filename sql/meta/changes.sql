-- Internal.
-- One row per run, large stored view and series whose rows were computed again from some date on.
-- A row is kept until every view downstream has taken it in.
--
-- relation: The view, as schema.name.
-- step: The record's time step; null where the view takes a series whole.
-- since: The instant of the first row redone; the year 1 if all were.
create table if not exists meta.changes (
    run_id integer not null,
    relation varchar not null,
    station_id varchar not null,
    variable varchar not null,
    step varchar,
    since timestamp not null
);

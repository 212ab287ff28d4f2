-- Internal.
-- One row per fact, beside the readings, that series.observations was built from: a channel's unit and
-- clock, an edge of the coverage or of an overlap, a correction. One that comes or goes is a change.
--
-- since: The first instant that it bears on.
-- mark: A hash of the fact.
create table if not exists meta.recipes (
    station_id varchar not null,
    variable varchar not null,
    step varchar not null,
    since timestamp not null,
    mark ubigint not null
);

-- Internal.
-- One row per analysis and series, station or study: what its results were computed from.
-- They are computed again only when this changes.
--
-- task: The analysis, by the first table that it writes.
-- station_id: The station; null for a study.
-- variable: The variable; null where the analysis takes a station whole.
-- study: The study; null for an analysis of every station.
-- fingerprint: A hash of its input rows, settings and code. Empty for a study that was refused.
create table if not exists meta.parts (
    task varchar not null,
    station_id varchar,
    variable varchar,
    study varchar,
    fingerprint varchar not null
);

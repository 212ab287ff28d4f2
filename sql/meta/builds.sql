-- Internal.
-- One row per relation: what it was last built from.
--
-- relation: The table, view or macro, as schema.name.
-- fingerprint: A hash of its inputs, settings and code. It is stale once today's hash differs.
--   Empty if a partial run left it behind.
-- definition: A hash of what, if it changes, leaves none of its rows standing.
create table if not exists meta.builds (
    relation varchar not null,
    run_id integer not null,
    fingerprint varchar not null,
    definition varchar not null
);

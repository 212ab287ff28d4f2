-- One row per relation and expectation: the result of its last Great Expectations run.
--
-- relation: The table that was checked, as schema.name.
-- expectation: What must hold, in words.
-- expectation_type: The Great Expectations type that tests it.
-- passed: Whether it held. A warehouse is published only when all do, but for those of [[checks]] that
--   are not blocking.
-- unexpected_count: The rows that break it; 0 for an expectation of the table as a whole.
-- detail: Some of the offending values, when it fails.
create table if not exists quality.checks (
    run_id integer not null,
    relation varchar not null,
    expectation varchar not null,
    expectation_type varchar not null,
    passed boolean not null,
    unexpected_count bigint not null,
    detail varchar
);

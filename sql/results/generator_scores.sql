-- One row per [[synthetic]] study and generator tried on its record.
--
-- rank: From 1 for the best; null for a model that does not suit the record.
-- share_inside: The share of its rows in results.scoreboard whose verdict is inside.
-- misfit: The typical distance from its runs to the record, where 1 is the edge of the band. Lower is better.
-- held_out_bits: Its logarithmic score on years that it was not fitted to. Lower is better.
-- reason: Why it has this rank, or why it does not suit.
create or replace table results.generator_scores (
    study varchar,
    model varchar,
    rank integer,
    share_inside double,
    misfit double,
    held_out_bits double,
    reason varchar,
    run_id integer
);

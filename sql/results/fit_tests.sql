-- One row per test and fit to a sample in frequency.tested. The p-values are simulated, with the
-- parameters fitted anew each time. The Bayesian fit has the tests of the GEV by L-moments.
--
-- test: chi_square, kolmogorov_smirnov, anderson_darling or filliben.
-- statistic: The test's statistic.
-- p_value: The chance of a fit this poor if the law were true. A small one speaks against the law.
create or replace table results.fit_tests (
    station_id varchar,
    variable varchar,
    duration_min integer,
    sample varchar,
    law varchar,
    method varchar,
    test varchar,
    statistic double,
    p_value double,
    run_id integer
);

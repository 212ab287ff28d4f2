-- One row per flow station and draft: the storage that never fails over the monthly record run twice.
-- There is no evaporation. A month without a value is stepped over: it neither fills nor draws.
--
-- draft_fraction: The steady draft, as a share of the mean flow of the complete months.
-- draft_m3_s: The same as a flow.
-- storage_hm3: The live storage needed: the sequent peak.
-- lower_hm3: The least that the record could need, whatever flowed in its gaps. Not a confidence bound.
-- upper_hm3: The most that it could need, had its gaps been dry. Without a gap the three are equal.
-- drawdown_first_month: The first month of the deepest drawdown; null if no storage is needed.
-- drawdown_last_month: Its last month. It is before the first if it goes round from the record's end to its start.
-- months: The number of complete months.
-- missing_months: The months without a value, between the first and the last that have one.
create or replace table results.storage_yield (
    station_id varchar,
    variable varchar,
    draft_fraction double,
    draft_m3_s double,
    storage_hm3 double,
    lower_hm3 double,
    upper_hm3 double,
    drawdown_first_month date,
    drawdown_last_month date,
    months integer,
    missing_months integer,
    notes varchar,
    run_id integer
);

-- One row per storm of oued.toml and time step, drawn from results.idf.
--
-- storm: The storm's name.
-- method: alternating_block, chicago or double_triangle.
-- starts_min: The start of the step, in minutes from the start of the storm.
-- depth_mm: The rain of the step.
-- intensity_mm_h: The same, as an intensity.
create or replace table results.design_storms (
    storm varchar,
    station_id varchar,
    method varchar,
    return_period_years double,
    starts_min integer,
    depth_mm double,
    intensity_mm_h double,
    notes varchar,
    run_id integer
);

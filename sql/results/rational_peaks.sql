-- One row per catchment of oued.toml and return period: the peak flow by the rational method.
--
-- catchment: The catchment's name.
-- intensity_mm_h: The design rain over its time of concentration, from results.idf.
-- flow_m3_s: The peak flow.
-- lower_m3_s: The same from the lower bound of the rain. The doubt about the runoff is not in it.
-- upper_m3_s: The same from the upper bound of the rain.
create or replace table results.rational_peaks (
    catchment varchar,
    station_id varchar,
    return_period_years double,
    intensity_mm_h double,
    flow_m3_s double,
    lower_m3_s double,
    upper_m3_s double,
    notes varchar,
    run_id integer
);

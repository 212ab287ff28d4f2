-- One row per study of [[rain_maps]], point or cell, duration and return period: design rain without a
-- gauge. Depth never falls with duration or return period, and intensity never rises with duration.
--
-- elevation_m: The elevation given, or else that interpolated from the gauges'.
-- nearest_gauge_km: The distance to the nearest gauge of the study.
-- depth_mm: The design depth over the duration.
-- intensity_mm_h: The same, as a mean intensity.
-- lower_mm: The lower bound of the depth's interval.
-- upper_mm: The upper bound of the depth's interval.
-- expected_mm: The depth that will be exceeded once in the return period on average, given the doubt about
--   the map. Null when frequency.estimator is at_site.
create or replace table results.rain_maps (
    study varchar,
    point varchar,
    latitude double,
    longitude double,
    elevation_m double,
    nearest_gauge_km double,
    duration_min integer,
    return_period_years double,
    depth_mm double,
    intensity_mm_h double,
    lower_mm double,
    upper_mm double,
    level double,
    notes varchar,
    run_id integer,
    expected_mm double
);

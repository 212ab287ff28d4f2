-- One row per station, duration and return period: the recommended design rain. Depth never falls with
-- duration or return period, and intensity never rises with duration.
--
-- depth_mm: The design depth over the duration.
-- intensity_mm_h: The same, as a mean intensity.
-- lower_mm: The lower bound of the depth's interval.
-- upper_mm: The upper bound of the depth's interval.
-- expected_mm: The depth that will be exceeded once in the return period on average, given the doubt about
--   the distribution. Only the Bayesian fit has one.
-- at_site_mm: For comparison, the depth of a fit to this duration's maxima alone.
-- law: The law fitted to the duration's annual maxima.
-- step: The step of the record behind the maxima. A window of few steps is bound to the clock, and
--   holds less than a sliding one would, unless idf.step_correction is set.
-- is_regional: Whether the depth comes from a daily gauge and regional coefficients, whose own error
--   the interval leaves out.
create or replace table results.idf (
    station_id varchar,
    duration_min integer,
    return_period_years double,
    depth_mm double,
    intensity_mm_h double,
    lower_mm double,
    upper_mm double,
    level double,
    law varchar,
    method varchar,
    years integer,
    step varchar,
    is_regional boolean,
    notes varchar,
    run_id integer,
    expected_mm double,
    at_site_mm double
);

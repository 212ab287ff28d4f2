"""A ready-made maximum far above all the others of its series. It would set the design values alone."""

from oued.quality.rules.rule import QueryRule

# Times the second largest. Floods scatter more than rain does.
RAIN_TIMES, OTHER_TIMES = 2.5, 5
FEWEST_YEARS = 8

_QUERY = f"""
    with ranked as (
        select
            *,
            count(*) over sample as years,
            (max(value, 2) over sample)[2] as second_value
        from quality.candidate_maxima
        semi join series.reported_maxima using (station_id, variable, duration_min, water_year)
        where mark is distinct from 'dam_failure'
        window sample as (partition by station_id, variable, duration_min)
    )

    select
        station_id, variable, step, duration_min, water_year, starts_at, ends_at, 'warning' as severity,
        format(
            'The maximum of {{}}, {{:g}}, is {{:.1f}} times the next largest of {{}} years, {{:g}}.',
            water_year, value, value / second_value, years, second_value
        ) as detail,
        value, path, line
    from ranked
    where years >= {FEWEST_YEARS} and second_value > 0 and variable in ('rain', 'flow', 'peak_flow')
        and value > second_value * if(variable = 'rain', {RAIN_TIMES}, {OTHER_TIMES})
"""

RULE = QueryRule("maxima_outlier", (_QUERY,))

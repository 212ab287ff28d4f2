"""Queries for what a user should know of how a record was read. The last is about its annual maxima."""

RECORD_REMARKS = (
    """
    select format('{} value(s) {} by the rule {}, as on {}: {}', count(*),
        if(severity = 'error', 'excluded', 'suspect'), rule, min(starts_at)::date, arg_min(detail, starts_at))
    from quality.flags where severity <> 'info' group by severity, rule order by severity, rule
    """,
    """
    select format('{} row(s) set aside, such as line {}: {}', count(*), min(line), reason)
    from quality.rejected_rows group by reason order by reason
    """,
    """
    select note from (select unnest(string_split(notes, chr(10))) as note from raw.loads)
    where note not like 'The station was named%'
    """,
    """
    select if((select count(*) from series.stations) > 1, station_id, null), 'incomplete years left out: '
        || string_agg(distinct water_year::varchar, ', ' order by water_year::varchar)
    from series.annual_maxima where not is_usable and step <> 'reported' group by station_id order by all
    """,
)

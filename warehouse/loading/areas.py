"""Flows against the areas of their catchments, which may come from the settings or from any other file."""

import json
from collections.abc import Mapping

from oued.warehouse.database import Connection, rows
from oued.warehouse.errors import OuedError
from oued.warehouse.readers.checks.plausibility import implausible

# The wettest catchments known, in New Zealand and Colombia, give about this.
_MOST_RUNOFF_MM = 12_000
_OTHER_UNIT = "It may be in l/s or ft3/s: give --unit, or correct the area."

_WITH_AREAS = """
    with staying as (
        select load_id, path, position, json_extract(options, '$.insist') is not null as is_insisted
        from raw.loads where load_id in (select unnest($load_ids::integer[]))
    ),

    areas as (
        select station_id, arg_max(area_km2, place) as area_km2
        from (
            select station_id, area_km2, list_position($load_ids::integer[], load_id) as place
            from raw.stations inner join staying using (load_id) where area_km2 is not null
            union all
            select unnest($ids::varchar[]), unnest($areas::double[]), 2147483647
        )
        group by station_id
    )
"""
_LACKING = """
    select load_id, path, min(station_id)
    from raw.channels inner join staying using (load_id) anti join areas using (station_id)
    where is_over_area group by load_id, path
"""
# Francou and Rodier's envelope of the world's largest floods, with K = 6.
_LARGEST_FLOOD = "1e6 * pow(area_km2 / 1e8, 0.4)"
# No value counts for more than that flood, so that a stray one does not move the mean far.
_TOO_WET = f"""
    , rates as (
        select
            load_id, channel_id, path, station_id, unit, area_km2,
            60 * coalesce(step_min, if(step = 'month', 43830, 525960)) as step_s,
            scale * pow(step_s, seconds_power) as to_m3_s
        from raw.channels inner join staying using (load_id) inner join areas using (station_id)
        where variable = 'flow' and not is_over_area and not is_insisted
    ),

    series as (
        select
            rates.load_id, channel_id, path, station_id, unit, area_km2,
            avg(least(value * to_m3_s, {_LARGEST_FLOOD}) / area_km2) * 31557.6 as size
        from rates inner join raw.readings using (channel_id)
        group by all having sum(step_s) >= 180 * 86400
    ),

    judged as (select *, size > {_MOST_RUNOFF_MM} as is_too_much from series)
"""
_TOO_HIGH = f"""
    , series as (
        select load_id, path, station_id, unit, area_km2, median(value * scale) as size
        from raw.maxima inner join staying using (load_id) inner join areas using (station_id)
        where variable = 'peak_flow' and not is_insisted
        group by all having count(*) >= 5
    ),

    judged as (select *, size > {_LARGEST_FLOOD} as is_too_much from series)
"""
# A wrong unit spoils most stations of a file.
_WORST = """
    select load_id, path, unnest(arg_max((station_id, unit, area_km2, size), (is_too_much, size)))
    from judged group by load_id, path having avg(is_too_much::integer) > 0.5
"""


def no_area(station_id: str) -> OuedError:
    return OuedError(
        f"the flow of station {station_id} is a depth, and its catchment's area is not known",
        f"Add area_km2 under [stations.{json.dumps(station_id, ensure_ascii=False)}] in oued.toml.",
    )


def faults_of_areas(
    connection: Connection, load_ids: list[int], areas_km2: Mapping[str, float]
) -> dict[int, tuple[str, OuedError]]:
    """The loads that cannot stand, with their paths: a flow in mm with no area, or too much for its area."""
    known = {"load_ids": load_ids, "ids": list(areas_km2), "areas": list(areas_km2.values())}
    faults = {}
    for query, measure in (
        (_TOO_WET, "mean flow of {} is {:,.0f} mm a year"),
        (_TOO_HIGH, "usual flood of {} is {:,.0f} m3/s"),
    ):
        for load_id, path, name, unit, area, size in rows(connection, _WITH_AREAS + query + _WORST, **known):
            cause = f"read in {unit}, the {measure.format(name, size)} from {area:g} km²"
            faults[load_id] = path, implausible(f"{cause}, more than anywhere on Earth", _OTHER_UNIT)
    for load_id, path, station_id in rows(connection, _WITH_AREAS + _LACKING, **known):
        faults[load_id] = path, no_area(station_id)
    return faults

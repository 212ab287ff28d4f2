"""The warehouse's series as the record that a generator is fitted to."""

from collections.abc import Collection

from oued.analytics.generators import Record, Site, UnsuitableError
from oued.analytics.generators.calendar import Step
from oued.analytics.generators.dated import on_calendar
from oued.warehouse.database import Connection, frame, rows, scalar
from oued.warehouse.units import NEVER_NEGATIVE

_VALUES = {
    step: f"""
        select {step} as starts_at, value from series.{table}
        where station_id = $station_id and variable = $variable and value is not null
    """
    for step, table in (("month", "monthly"), ("day", "daily"), ("hour", "hourly"))
}
SITES = f"""
    select
        station_id,
        variable,
        bool_or(allows_negative) or variable not in {NEVER_NEGATIVE} as allow_negative
    from series.records
    group by station_id, variable
    order by station_id, variable
"""
_WATER_YEAR_START = "select water_year_start from meta.series_settings"


def queries(*steps: Step) -> list[str]:
    return [SITES, _WATER_YEAR_START, *(_VALUES[step] for step in steps)]


def sites_of(connection: Connection, station_ids: Collection[str], variables: Collection[str]) -> list[Site]:
    """Each of `variables` that each station has, in an order that does not depend on the one given."""
    held = [
        Site(station_id, variable, allow_negative=signed)
        for station_id, variable, signed in rows(connection, SITES)
        if station_id in station_ids
    ]
    sites = [site for site in held if site.variable in variables]
    for station_id in station_ids:
        if not any(site.station_id == station_id for site in sites):
            others = ", ".join(site.variable for site in held if site.station_id == station_id)
            raise UnsuitableError(
                f"{station_id} has no series of {' or '.join(variables)}"
                + (f", but has {others}" if others else "")
            )
    for variable in variables:
        if not any(site.variable == variable for site in sites):
            raise UnsuitableError(f"none of these stations has a series of {variable}")
    return sites


def read_record(connection: Connection, sites: Collection[Site], step: Step) -> Record:
    series, signed = [], []
    for site in sites:
        table = frame(connection, _VALUES[step], station_id=site.station_id, variable=site.variable)
        if table.is_empty():
            raise UnsuitableError(f"{site.station_id} has no complete {step} of {site.variable}")
        values = table["value"].to_numpy()
        series.append((table["starts_at"].to_numpy(), values))
        # A negative value that the rules or an analyst let through is as good as declared.
        signed.append(
            Site(site.station_id, site.variable, allow_negative=site.allow_negative or bool(values.min() < 0))
        )
    return on_calendar(series, signed, step, scalar(connection, _WATER_YEAR_START))

"""The Colorado's natural flows, which are totals at each site, and works of made-up cost on them."""

import numpy as np
import polars as pl

from oued.analytics.generators import record_from
from oued.analytics.planning.cascade.river import River

RIVER = River(
    ["BlueMesa", "Greendale", "Archuleta", "LeesFerry"],
    {"BlueMesa": "LeesFerry", "Greendale": "LeesFerry", "Archuleta": "LeesFerry"},
)
_M3_PER_ACRE_FOOT = 1233.48183754752


def colorado(reference_data, stations=RIVER.stations):
    """In m³/s, by water years from October."""
    table = pl.read_csv(
        reference_data / "network" / "flow" / "colorado_natural_monthly_af.csv", infer_schema_length=None
    )
    months = table["month"].to_numpy().astype("datetime64[M]")
    seconds = ((months + 1).astype("datetime64[s]") - months.astype("datetime64[s]")).astype(float)
    flows = {name: np.asarray(table[name]) * _M3_PER_ACRE_FOOT / seconds for name in stations}
    return record_from({"month": months, **flows}, water_year_start=10, allow_negative=True)

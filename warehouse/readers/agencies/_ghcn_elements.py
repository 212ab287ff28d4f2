"""The elements and flags of GHCN-Daily (Menne et al. 2012), whatever the layout that they came in."""

from collections.abc import Mapping

import polars as pl

from oued.warehouse.readers.agencies._tracks import Quantity, per_station
from oued.warehouse.readers.agencies._values import STAMP, VALUE, flags
from oued.warehouse.readers.model import Remarks, Track
from oued.warehouse.steps import DAY

STATION_ID = "[A-Z]{2}[0-9A-Z][0-9A-Za-z_-]{8}"
QUANTITIES = [
    Quantity("PRCP", "rain", "0.1mm"),
    Quantity("TMAX", "temperature_max", "0.1degC"),
    Quantity("TMIN", "temperature_min", "0.1degC"),
    Quantity("TAVG", "temperature", "0.1degC"),
]
# A total of several days, and the number of those days.
MULTIDAY = ("MDPR", "DAPR")

_CHECKS = {
    "D": "duplicate",
    "G": "gap",
    "I": "internal consistency",
    "K": "streak",
    "L": "multi-day length",
    "M": "megaconsistency",
    "N": "naught",
    "O": "climatological outlier",
    "R": "lagged range",
    "S": "spatial consistency",
    "T": "temporal consistency",
    "W": "too warm for snow",
    "X": "bounds",
    "Z": "Datzilla",
}
_MEASUREMENT, _QUALITY, _TOTAL = pl.col("measurement"), pl.col("quality"), pl.col("total")


def elements_for(quantities: list[Quantity]) -> list[str]:
    columns = [quantity.column for quantity in quantities]
    return [*columns, *MULTIDAY] if "PRCP" in columns else columns


def tracks_of(rows: pl.DataFrame, units: Mapping[Quantity, str | None], remarks: Remarks) -> list[Track]:
    """From `line`, `station`, `stamp`, `element`, `value`, and flags: `measurement`, `quality`, `source`."""
    rows = rows.filter(VALUE != -9999).select(
        "line", "station", "stamp", "element", "value", "measurement", "quality", "source"
    )
    check = _QUALITY.replace(_CHECKS)
    failed = (_QUALITY.str.contains("[A-Z]"), "warning", pl.format("It failed NOAA's {} check.", check))
    tracks = []
    for quantity, unit in units.items():
        part = rows.filter(pl.col("element") == quantity.column)
        if synoptic := (part["source"] == "S").sum():
            remarks.note(
                f"{synoptic:,} of {part.height:,} values of {quantity.column} have source S, the Global "
                "Summary of the Day. NOAA advises caution: they are derived from synoptic reports, and may "
                "differ much from true daily values, above all for rain."
            )
        if quantity.variable == "rain":
            part = _with_rain_flags(_with_multiday(part, rows, remarks), failed, unit, remarks)
        else:
            part = part.with_columns(flags(failed))
        model = Track("", quantity.variable, quantity.column, part, unit, DAY, wet_only=False)
        tracks += per_station(part.sort("station", "stamp", "line"), model)
    return tracks


def _with_multiday(rain: pl.DataFrame, rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    """Several days' rain on one day would be a false maximum, and the days before it falsely dry."""
    keys = ["station", "stamp"]
    totals, days = (rows.filter(pl.col("element") == element).unique(keys) for element in MULTIDAY)
    # A count of days with no total beside it can only be that of the day's own value.
    counted = rain.filter(VALUE > 0).join(days.filter(VALUE > 1), keys, "semi").join(totals, keys, "anti")
    totals = pl.concat([totals, counted.unique(keys)]).select(*keys, "line", total="value")
    totals = totals.join(days.select(*keys, days="value"), keys, "left")
    # A total may be given as its last day's rain too.
    repeated = totals.filter(pl.col("days").ne_missing(1)).select(*keys, value="total")
    rain = rain.join(repeated, [*keys, "value"], "anti")
    if totals.height:
        remarks.note("Totals of several days (MDPR) are flagged, and their days left missing.")
    back = pl.int_ranges(pl.col("days").fill_null(1).clip(1, 366).cast(pl.Int32))
    spanned = totals.select(*keys, back=back).explode("back")
    spanned = spanned.select("station", STAMP - pl.duration(days="back"), is_spanned=True).unique(keys)
    rain = rain.join(spanned, keys, "left").filter(pl.col("is_spanned").is_null() | (VALUE != 0))
    return pl.concat([rain, totals], how="diagonal")


def _with_rain_flags(
    rain: pl.DataFrame, failed: tuple[pl.Expr, str, pl.Expr], unit: str | None, remarks: Remarks
) -> pl.DataFrame:
    remarks.note("A day's rain ends at the station's hour of observation, often in the morning of its date.")
    if traces := (rain["measurement"] == "T").sum():
        remarks.note(f"{traces:,} traces were read as 0 mm.")
    if (rain["measurement"] == "P").any():
        remarks.note("Days that NOAA presumes dry, for want of a report, were read as 0 mm and flagged.")
    days = pl.col("days").cast(pl.Int32, strict=False).cast(pl.String).fill_null("several")
    total = pl.format(
        "A total of {} ({}) over {} days ends here; it was not used.", _TOTAL, pl.lit(unit or "?"), days
    )
    presumed = "Nothing was reported, and NOAA presumes that the day was dry."
    return rain.with_columns(
        flags((_TOTAL.is_not_null(), "warning", total), failed, (_MEASUREMENT == "P", "info", presumed))
    )

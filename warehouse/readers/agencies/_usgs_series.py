"""The USGS's codes for parameters, statistics and qualifiers, in WaterML and in the Water Data API."""

import re
from dataclasses import replace

import polars as pl

from oued.warehouse.readers.agencies._quantities import UNKNOWN
from oued.warehouse.readers.agencies._tracks import Quantity
from oued.warehouse.readers.agencies._values import STAMP, VALUE, flags
from oued.warehouse.readers.model import Remarks, Track
from oued.warehouse.steps import DAY
from oued.warehouse.units import unit_name

PARAMETERS = {
    "00060": ("flow", "ft3/s"),
    "30208": ("flow", "m3/s"),
    "00065": ("stage", "ft"),
    "30207": ("stage", "m"),
    "00045": ("rain", "in"),
    "00020": ("temperature", "degC"),
    "00021": ("temperature", "degF"),
}
_INSTANTS = ("", "00000", "00011")
_EXTREMES = {"00001": "max", "00002": "min"}
_NO_DATA = -999999
_MEAN, _SUM = "00003", "00006"


def usgs_quantity(parameter: str, statistic: str, unit: str) -> Quantity:
    """The unit that the file states prevails over the parameter's own."""
    variable, usual_unit = PARAMETERS.get(parameter, (UNKNOWN, ""))
    column = parameter if statistic in _INSTANTS else f"{parameter}_{statistic}"
    unit = unit_name(unit) or unit or usual_unit
    if variable == "temperature" and statistic in _EXTREMES:
        return Quantity(column, f"temperature_{_EXTREMES[statistic]}", unit)
    return Quantity(
        column, variable, unit, statistic not in (*_INSTANTS, _SUM if variable == "rain" else _MEAN)
    )


def usgs_track(track: Track, rows: pl.DataFrame, statistic: str, remarks: Remarks) -> Track:
    """From rows with a `stamp`, a `value` and the words of `codes`, in any order."""

    def has(words: str) -> pl.Expr:
        return pl.col("codes").str.contains(rf"(?i)(?:^|[^a-z])(?:{words})(?:$|[^a-z])").fill_null(False)

    rows = rows.with_columns(pl.when(VALUE != _NO_DATA).then(VALUE))
    if track.variable == "flow":
        is_zero = VALUE.is_null() & has("zfl|zeroflow|dry")
        if rows.select(is_zero.any()).item():
            remarks.note("Steps marked as zero flow or as dry were read as 0.")
        rows = rows.with_columns(value=pl.when(is_zero).then(0.0).otherwise(VALUE))
    rows = rows.with_columns(
        flags(
            (has("<|lessthan|blwmin") & VALUE.is_not_null(), "warning", "The true value was lower."),
            (has(">|greaterthan") & VALUE.is_not_null(), "warning", "The true value was higher."),
            (
                has("ice|eqp|equip|bkw|backwater|debris|damfailure|tst|test")
                & ~has("e|estimated")
                & (VALUE != 0),
                "warning",
                "Ice, backwater, debris, a dam failure or the equipment affected this value.",
            ),
            (has("e|estimated") & VALUE.is_not_null(), "info", "The USGS estimated this value."),
        )
    )
    if rows.select(has("p|provisional").any()).item():
        remarks.note("Some values are provisional, and the USGS may still change them.")
    has_clock = "offset_min" in rows.columns or rows.select((STAMP.dt.truncate("1d") != STAMP).any()).item()
    if statistic not in _INSTANTS or not has_clock:
        return replace(
            track, rows=rows.sort("stamp", maintain_order=True), step=DAY, wet_only=False, timezone=None
        )
    in_utc = STAMP - pl.duration(minutes=pl.col("offset_min")) if "offset_min" in rows.columns else STAMP
    rows = rows.sort(in_utc, maintain_order=True)
    return replace(track, rows=rows, stamp="end" if track.variable == "rain" else "start", wet_only=False)


def usgs_code(text: str) -> str:
    """A spreadsheet drops the leading zeros of a code."""
    return text.removesuffix(".0").zfill(5) if re.fullmatch(r"[0-9]{1,5}(?:\.0)?", text) else text

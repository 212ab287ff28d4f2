"""From ready-made maxima and peaks, as a file gives them, to what is stored."""

import math
from dataclasses import dataclass

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Mark, Maxima, Remarks, Threshold
from oued.warehouse.readers.records.missing import blank_missing_codes
from oued.warehouse.readers.records.value_units import unit_of
from oued.warehouse.settings.source import Source

_COLUMNS = pl.Schema(
    {
        "line": pl.Int32(),
        "water_year": pl.Int32(),
        "occurred_at": pl.Datetime("us"),
        "value": pl.Float64(),
        "is_historical": pl.Boolean(),
        "flag": pl.String(),
        "lower": pl.Float64(),
        "upper": pl.Float64(),
        "mark": pl.String(),
    }
)
_LOWER, _UPPER = pl.col("lower"), pl.col("upper")
_MARK_NOTES = {
    Mark.DAM_FAILURE: "Peaks that a dam failure affected are left out of the fits.",
    Mark.OPPORTUNISTIC: "Peaks measured outside the systematic record count only as historical floods.",
    Mark.REGULATED: (
        "Peaks that regulation, diversion or urban growth affected are left out of the fits, unless "
        "floods.keep_regulated is set (on one file, --keep-regulated)."
    ),
}


@dataclass(frozen=True)
class ReportedMaxima:
    """`rows` has every column that `Maxima` may have. `scale` leads to the stored unit."""

    station_id: str
    variable: str
    duration_min: int
    column_name: str
    unit: str
    scale: float
    rows: pl.DataFrame
    thresholds: tuple[Threshold, ...]
    is_fixed_day: bool


def reported(maxima: Maxima, source: Source, remarks: Remarks) -> ReportedMaxima:
    unit = unit_of(maxima, source, remarks)
    if unit.shift or unit.is_over_area or (unit.seconds_power and not maxima.duration_min):
        raise OuedError(f"maxima cannot be given in {unit.name}", "Convert them, and correct --unit.")
    rows = pl.concat([pl.DataFrame(schema=_COLUMNS), maxima.rows], how="diagonal_relaxed").cast(_COLUMNS)
    rows = blank_missing_codes(rows.select(_COLUMNS.names()), maxima.variable, source, remarks)
    remarks.reject(rows.filter(pl.col("value") < 0), pl.col("value"), "it is negative", maxima.column_name)
    rows = _with_sound_bounds(rows.filter(pl.col("value") >= 0), maxima.column_name, remarks)
    for mark in rows["mark"].drop_nulls().unique().sort():
        remarks.note(_MARK_NOTES[Mark(mark)])
    return ReportedMaxima(
        maxima.station_id,
        maxima.variable,
        maxima.duration_min,
        maxima.column_name,
        unit.name,
        unit.scale * (60.0 * maxima.duration_min) ** unit.seconds_power,
        rows.with_columns(pl.col("is_historical").fill_null(False)),
        maxima.thresholds,
        maxima.is_fixed_day,
    )


def _with_sound_bounds(rows: pl.DataFrame, column_name: str, remarks: Remarks) -> pl.DataFrame:
    if not (rows["lower"].count() or rows["upper"].count()):
        return rows
    is_within = pl.col("value").is_between(_LOWER.fill_null(0), _UPPER.fill_null(math.inf))
    remarks.reject(rows.filter(~is_within), pl.col("value"), "it lies outside its own bounds", column_name)
    is_bound = _LOWER.fill_null(0) < _UPPER.fill_null(math.inf)
    rows = rows.filter(is_within).with_columns(
        pl.when(is_bound).then(_LOWER.clip(0)), pl.when(is_bound & _UPPER.is_finite()).then(_UPPER)
    )
    if (rows["lower"] > 0).any() or rows["upper"].count():
        remarks.note(
            "Some maxima are known only by bounds. Bulletin 17C takes them as intervals. Other fits take the "
            "stated values, which understates rare floods if the true ones were higher."
        )
    return rows

"""From ready-made maxima and peaks, as a file gives them, to what is stored."""

from dataclasses import dataclass

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.missing import blank_missing_codes
from oued.warehouse.readers.model import Maxima, Remarks, Threshold
from oued.warehouse.readers.value_units import unit_of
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
    return ReportedMaxima(
        maxima.station_id,
        maxima.variable,
        maxima.duration_min,
        maxima.column_name,
        unit.name,
        unit.scale * (60.0 * maxima.duration_min) ** unit.seconds_power,
        rows.filter(pl.col("value") >= 0).with_columns(pl.col("is_historical").fill_null(False)),
        maxima.thresholds,
        maxima.is_fixed_day,
    )

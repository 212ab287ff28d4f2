"""The views of IDF tables, formulas and design storms."""

from dataclasses import replace

import numpy as np
import polars as pl

from oued.analytics.idf.curves import Curve
from oued.analytics.idf.intensities import IntensityTable
from oued.analytics.idf.ranking import Comparison, ModelFit
from oued.analytics.idf.storms import Hyetograph
from oued.analytics.idf.table import DesignTable
from oued.reports.views.view import PERIOD, Chart, View, rows_of, scalars, table, taken, view

_CURVES = Chart("duration_min", {"intensity_mm_h": ""}, "Intensity (mm/h)", by=PERIOD, is_logarithmic=True)
_USUAL_MIN = np.array([5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320, 10080.0])


def _across(frame: pl.DataFrame, cell: pl.Expr) -> pl.DataFrame:
    """A row a duration, and a column a return period."""
    headers = pl.format("{} years", pl.col(PERIOD).cast(pl.String).str.strip_suffix(".0"))
    return frame.select("duration_min", header=headers, cell=cell).pivot("header", index="duration_min")


@view.register
def _design_table(found: DesignTable) -> View:
    axes = {"duration_min": found.durations_min, PERIOD: found.return_periods}
    frame = table(axes, **taken(found, "depth_mm intensity_mm_h lower_mm upper_mm expected_mm"))
    rates = frame.with_columns(pl.col("lower_mm", "upper_mm") * 60 / pl.col("duration_min"))
    chart = replace(_CURVES, band=("lower_mm", "upper_mm"), level=found.level, frame=rates)
    cell = pl.format("{} ({}-{})", *(pl.col(f"{name}_mm").round(1) for name in ("depth", "lower", "upper")))
    facts = {"depth": "in mm, with its interval", "years": "/".join(map(str, sorted({*found.years})))}
    return View("Intensity, duration, frequency", frame, chart, _across(frame, cell), facts)


@view.register
def _intensities(found: IntensityTable) -> View:
    axes = {"duration_min": found.durations_min, PERIOD: found.return_periods}
    frame = table(axes, **taken(found, "depth_mm intensity_mm_h"))
    return View("Intensities in mm/h", frame, _CURVES, _across(frame, pl.col("intensity_mm_h")))


@view.register
def _curve(curve: Curve) -> View:
    shortest, longest = curve.offered_min
    durations = np.union1d(curve.offered_min, _USUAL_MIN[(shortest < _USUAL_MIN) & (longest > _USUAL_MIN)])
    rates = curve.intensity_at(durations[:, None], np.array(curve.return_periods))
    axes = {"duration_min": durations, PERIOD: np.array(curve.return_periods, float)}
    frame = table(axes, depth_mm=rates * durations[:, None] / 60, intensity_mm_h=rates)
    printed = _across(frame, pl.col("intensity_mm_h"))
    return View(f"IDF formula {curve.model}, in mm/h", frame, _CURVES, printed, {"equation": curve.equation})


@view.register
def _model_fit(fit: ModelFit) -> View:
    curve = view(fit.curve)
    return replace(curve, facts=scalars(fit.curve) | dict(curve.facts or {}))


@view.register
def _comparison(found: Comparison) -> View:
    frame = rows_of(found.fits).select(
        pl.Series("model", [fit.model for fit in found.fits], pl.String),
        pl.all(),
        held_out_rank=pl.Series([fit.held_out and fit.held_out.rank for fit in found.fits], dtype=pl.Int64),
        is_best=pl.Series([fit is found.best for fit in found.fits], dtype=pl.Boolean),
    )
    return View("IDF models", frame, Chart("model", {"rmse_mm_h": "error"}, "RMS error (mm/h)", kind="bars"))


@view.register
def _storm(storm: Hyetograph) -> View:
    frame = table({"starts_min": storm.starts_min}, **taken(storm, "depth_mm intensity_mm_h"))
    label = f"{storm.total_mm:.1f} mm, {storm.return_period_years:g} years"
    chart = Chart("starts_min", {"intensity_mm_h": label}, "Intensity (mm/h)", kind="steps")
    return View(
        f"Design storm: {storm.method.replace('_', ' ')}", frame, chart, facts=taken(storm, "total_mm")
    )

"""The `[[regressions]]` of `oued.toml`: across stations, years or months."""

import numpy as np
import polars as pl

from oued.analytics.multivariate import regress
from oued.analytics.multivariate.regression import Regression
from oued.orchestration.analyses.results import Results, lines
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Run
from oued.orchestration.studies.inputs.aligned_series import (
    INTERVALS,
    PERIOD_QUERIES,
    read_complete,
    side_by_side,
)
from oued.warehouse.database import frame
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies import regression as blocks
from oued.warehouse.units import NEVER_NEGATIVE

_ATTRIBUTES = "select station_id, elevation_m, area_km2, latitude, longitude from series.stations"
_MEANS = """
    select station_id, favg(value) as mean from series.annual cross join meta.series_settings
    where variable = $variable group by station_id, min_years having count(value) >= min_years
"""
_FIGURES = (
    "level",
    "components",
    "r2",
    "adjusted_r2",
    "p_value",
    "residual_sd",
    "held_out_rmse",
    "held_out_r2",
)
_TESTS = ("normality_p_value", "equal_variance_p_value", "durbin_watson", "independence_p_value")


def _read(run: Run, study: blocks.Regression) -> pl.DataFrame:
    """The rows' key, then a column for the response and one for each predictor."""
    terms = (study.response, *study.predictors)
    if study.across != "stations":
        step, tables = study.across.removesuffix("s"), []
        for term in terms:
            table = read_complete(run.connection, str(term.station), str(term.variable), step)
            later = f"{term.lag}{INTERVALS[step][1:]}"
            tables.append(table.with_columns(pl.col("starts_at").dt.offset_by(later)))
        return side_by_side(tables, step)
    stations = frame(run.connection, _ATTRIBUTES)
    if study.stations:
        stations = stations.filter(pl.col("station_id").is_in(study.stations))
    table = stations.select("station_id")
    for rank, term in enumerate(terms):
        values = frame(run.connection, _MEANS, variable=term.variable) if term.variable else stations
        column = pl.col(term.attribute or "mean").cast(pl.Float64).round(9).alias(str(rank))
        table = table.join(values.select("station_id", column), "station_id", "left")
    return table.sort("station_id")


def _compute(table: pl.DataFrame, study: blocks.Regression, settings: Settings, results: Results) -> None:
    terms, given = (study.response, *study.predictors), table[:, 1:].to_numpy().astype(float)
    is_logged = np.array([term.log for term in terms])
    has_no_log = is_logged & (given <= 0)
    values = np.where(has_no_log, np.nan, given)
    values[:, is_logged] = np.log(values[:, is_logged])
    for term, column in zip(terms, values.T, strict=True):
        if np.isnan(column).all():
            raise ValueError(f"no row has {_wanted(term, study)}")
    fit = regress(
        values[:, 0],
        values[:, 1:],
        names=[term.label for term in study.predictors],
        components=study.components,
        level=study.level,
        is_series=study.across != "stations",
    )
    notes = list(fit.notes)
    if count := has_no_log.any(axis=1).sum():
        notes.append(f"{count} row(s) are left out, for a value that has no logarithm.")
    if study.response.log:
        notes.append("A fitted value is the median, which is below the mean.")
    points = _points(fit, given[:, 0], values[:, 1:], study.response.log)
    if study.response.variable in NEVER_NEGATIVE and (count := (points["fitted"] < 0).sum()):
        notes.append(f"{count} fitted value(s) are negative: try the logarithm of the response.")
    if study.across == "months":
        notes.append("The seasons are not taken out, and may be all that the series share.")
    figures = {name: getattr(fit, name) for name in _FIGURES}
    figures |= {name: getattr(fit.diagnostics, name) for name in _TESTS}
    about = {"across": study.across, "response": study.response.label, "notes": lines(notes)}
    results.add("results.regressions", pl.DataFrame([about | figures]).fill_nan(None), points=fit.points)
    _add_terms(results, fit)
    is_predicted = np.isfinite(values[:, 1:].sum(axis=1))
    results.add("results.regression_points", table[:, :1].hstack(points).filter(is_predicted))
    if study.across == "stations":
        for station_id, row in zip(table["station_id"], values, strict=True):
            if lacking := [
                _wanted(term, study) for term, value in zip(terms, row, strict=True) if np.isnan(value)
            ]:
                results.skip(f"it is not fitted, for want of {' and '.join(lacking)}", station_id)


def _wanted(term: blocks.Term, study: blocks.Regression) -> str:
    is_mean = study.across == "stations" and term.variable
    return term.label + (" over series.min_years complete years" if is_mean else "")


def _add_terms(results: Results, fit: Regression) -> None:
    columns = {
        "term": fit.terms,
        "coefficient": fit.coefficients,
        "standard_error": fit.standard_errors,
        "lower": fit.lower,
        "upper": fit.upper,
        "p_value": fit.p_values,
        "variance_inflation": fit.variance_inflation,
    }
    results.add("results.regression_terms", pl.DataFrame(columns).fill_nan(None))


def _points(fit: Regression, observed: np.ndarray, predictors: np.ndarray, is_log: bool) -> pl.DataFrame:
    predicted, found, back = fit.predict(predictors), fit.diagnostics, np.exp if is_log else np.positive
    columns = {
        "observed": observed,
        "fitted": back(predicted.value),
        **{name: back(getattr(predicted, name)) for name in ("lower", "upper", "mean_lower", "mean_upper")},
        "is_extrapolated": predicted.is_extrapolated,
        "studentised_residual": found.studentised_residuals,
        "leverage": found.leverage,
        "cooks_distance": found.cooks_distance,
    }
    return pl.DataFrame(columns).fill_nan(None)


TASK = studies(
    "regressions",
    _read,
    _compute,
    subject="records",
    queries=(_ATTRIBUTES, _MEANS, PERIOD_QUERIES["month"], PERIOD_QUERIES["year"]),
    writes=("results.regressions", "results.regression_terms", "results.regression_points"),
    uses=(),
    stations=lambda study: [
        *study.stations,
        *(term.station for term in (study.response, *study.predictors) if term.station),
    ],
)

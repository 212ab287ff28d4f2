"""The IDF models of each recording gauge, ranked."""

import json

import numpy as np

from oued.analytics.idf import MODELS, at_site_table
from oued.analytics.idf.ranking import Comparison, Trial, compare, fitted_ahead
from oued.orchestration.analyses.analysis import STATION, Data, analysis
from oued.orchestration.analyses.rain_maxima import RAIN_MAXIMA_QUERY, RainMaxima, rain_maxima
from oued.orchestration.analyses.results import Results, lines
from oued.orchestration.analyses.setting_checks import require_known
from oued.orchestration.pipeline.task import Inputs
from oued.warehouse.settings.model import Settings
from oued.warehouse.steps import DAY_MIN

_RECORDERS = "select station_id from series.annual_maxima where variable = 'rain' and duration_min < 1440"
_MAXIMA = f"from ({RAIN_MAXIMA_QUERY}) where station_id in ({_RECORDERS})"
# M0 is defined on the rain of a fixed day: a gauge's, or else the recorder's from midnight to midnight.
_FIXED_DAYS = f"""
    with reported as (
        select
            station_id, coalesce(water_year, series.water_year(occurred_at, water_year_start)) as year,
            max(value * scale) as value
        from raw.maxima inner join raw.loads using (load_id) cross join meta.series_settings
        where is_fixed_day and replaced_in_run is null
        group by station_id, year
    ),

    measured as (
        select station_id, water_year as year, value
        from series.fixed_day_maxima
        where variable = 'rain' and is_usable
    )

    select station_id, year, coalesce(measured.value, reported.value) as value
    from measured
    full join reported using (station_id, year)
    where station_id in ({_RECORDERS})
"""
_FEWEST_DURATIONS = 3


def _compute(data: Data, settings: Settings, results: Results) -> None:
    trials, models = {}, settings.idf.models or None
    for maxima in rain_maxima(data["maxima"], settings):
        fixed_days = dict(
            data["fixed_days"].filter(station_id=maxima.station_id).select("year", "value").rows()
        )
        with results.attempt(maxima.station_id, "rain"):
            trials[maxima.station_id] = _trial(maxima, fixed_days, settings)
    for station_id, trial in zip(trials, fitted_ahead(list(trials.values()), models), strict=True):
        with results.attempt(station_id, "rain"):
            add_comparison(results, station_id, compare(trial, models))


def _trial(maxima: RainMaxima, fixed_days: dict[int, float], settings: Settings) -> Trial:
    kept = (maxima.durations_min <= DAY_MIN) & (maxima.years >= settings.series.min_years)
    if kept.sum() < _FEWEST_DURATIONS:
        raise ValueError(
            f"{kept.sum()} duration(s) of up to a day have {settings.series.min_years} usable years, "
            f"and a curve needs {_FEWEST_DURATIONS}"
        )
    daily_mm = np.array([fixed_days.get(year) for year in maxima.water_years], dtype=float)
    has_days = np.isfinite(daily_mm).sum() >= settings.series.min_years
    table = at_site_table(
        maxima.depths_mm[:, kept],
        maxima.durations_min[kept],
        return_periods=settings.frequency.return_periods,
        method=settings.idf.method,
        min_years=settings.series.min_years,
        daily_maxima_mm=daily_mm if has_days else None,
    )
    return Trial.of(table)


def add_comparison(results: Results, station_id: str, comparison: Comparison) -> None:
    for model, reason in comparison.skipped.items():
        results.skip(reason if reason.startswith(model) else f"{model}: {reason}", station_id, "rain")
    best = comparison.best
    for fit in comparison.fits:
        results.add_row(
            "results.idf_models",
            station_id=station_id,
            **{
                name: getattr(fit, name)
                for name in ("model", "rmse_mm_h", "r2", "slope", "intercept", "rank")
            },
            parameters=json.dumps(fit.parameters),
            held_out_rank=fit.held_out and fit.held_out.rank,
            held_out_skill=fit.held_out and fit.held_out.skill,
            worst_error=fit.worst_error,
            is_sound=not fit.curve.defects,
            is_best=fit is best,
            equation=fit.curve.equation,
            notes=lines(fit.curve.defects + fit.curve.notes),
        )


def _check_settings(inputs: Inputs) -> None:
    require_known(inputs, ("idf", "models"), "model", inputs.settings.idf.models, MODELS)


TASK = analysis(
    "idf_models",
    _compute,
    subject="design_rain",
    inputs={"maxima": _MAXIMA, "fixed_days": _FIXED_DAYS},
    per=STATION,
    writes=("results.idf_models",),
    needs="rain finer than a day",
    uses=(
        "frequency.return_periods",
        "idf.method",
        "idf.models",
        "idf.step_correction",
        "series.min_years",
    ),
    check_settings=_check_settings,
)

"""The design table of each rain station."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from oued.analytics.frequency.tabulating import curve_periods
from oued.analytics.idf import extend_below_a_day
from oued.analytics.idf.design import TableOptions, table_of
from oued.analytics.idf.table import DesignTable
from oued.orchestration.analyses import bayesian_inputs
from oued.orchestration.analyses.analysis import STATION, Data, OwnSettings, analysis
from oued.orchestration.analyses.bayesian_inputs import Own, Sources
from oued.orchestration.analyses.curves import curve_columns
from oued.orchestration.analyses.rain_maxima import RAIN_MAXIMA_QUERY, RainMaxima, rain_maxima
from oued.orchestration.analyses.results import Results, lines, too_few_years
from oued.orchestration.analyses.setting_checks import require_stations
from oued.orchestration.pipeline.task import Run
from oued.warehouse.settings.design import Region
from oued.warehouse.settings.model import Settings
from oued.warehouse.steps import DAY_MIN

_FIGURES = ("depth_mm", "intensity_mm_h", "lower_mm", "upper_mm", "expected_mm", "at_site_mm")


@dataclass(frozen=True)
class _Own(Own):
    region: Region | None = None


def _compute(data: Data, settings: Settings, results: Results) -> None:
    sources = Sources(data)
    for maxima in rain_maxima(data["maxima"], settings):
        with results.attempt(maxima.station_id, "rain"):
            add_gauge(results, maxima, sources, settings)


def add_gauge(results: Results, maxima: RainMaxima, sources: Sources, settings: Settings) -> DesignTable:
    table = _table_of(maxima, sources, settings)
    _add_table(settings, results, maxima, table)
    return table


def _table_of(maxima: RainMaxima, sources: Sources, settings: Settings) -> DesignTable:
    if reason := too_few_years(maxima.years.max(), settings):
        raise ValueError(reason)
    options = TableOptions(
        return_periods=settings.frequency.return_periods,
        level=settings.frequency.level,
        draws=settings.frequency.draws,
        seed=settings.seed,
        min_years=settings.series.min_years,
        method=settings.idf.method,
        estimator=settings.frequency.estimator,
    )
    own, depths = sources.data.own[maxima.station_id], maxima.as_read_mm.copy()
    region, given, neighbours, covariates = own.region, {}, {}, []
    for column, duration in enumerate(maxima.durations_min.tolist() if options.is_bayesian else ()):
        series = maxima.station_id, "rain", duration
        known = sources.known(own, series, maxima.water_years, depths[:, column])
        given[duration], covariates = known.knowledge, known.covariates
        depths[~known.is_kept, column] = np.nan
        neighbours[duration] = sources.neighbours(*series)
    # Each duration may come from a record of another step, and so has its own factor.
    table = table_of(depths, maxima.durations_min, options, given, neighbours, covariates, maxima.factors)
    if not region or table.durations_min[:1].tolist() != [DAY_MIN]:
        return table
    return extend_below_a_day(table, settings.series.rain_durations_min or DAY_MIN, a=region.a, b=region.b)


def _add_table(settings: Settings, results: Results, maxima: RainMaxima, table: DesignTable) -> None:
    for duration, reason in table.skipped.items():
        results.skip(reason, maxima.station_id, "rain", int(duration))
    curves = curve_columns(curve_periods(table.return_periods), table.curves_mm())
    durations = pl.Series("duration_min", table.durations_min.astype(int))
    results.add("results.idf_curves", curves.with_columns(durations), station_id=maxima.station_id)
    correction = settings.idf.step_correction
    figures = {name: found.tolist() for name in _FIGURES if (found := getattr(table, name)) is not None}
    for row, duration in enumerate(table.durations_min.astype(int).tolist()):
        is_regional = table.regional_coefficients is not None and duration <= DAY_MIN
        notes = table.notes_at(duration)
        if (factor := table.step_factors[row]) != 1:
            notes += (f"maxima raised by {100 * (factor - 1):.1f} % for the step ({correction})",)
        shared = {
            "station_id": maxima.station_id,
            "duration_min": duration,
            "level": table.level,
            "law": table.laws[row],
            "method": table.methods[row],
            "years": table.years[row],
            "step": maxima.steps[DAY_MIN if is_regional else duration],
            "is_regional": is_regional,
            "notes": lines(notes),
        }
        for column, period in enumerate(table.return_periods.tolist()):
            cells = {name: values[row][column] for name, values in figures.items()}
            results.add_row("results.idf", **shared, return_period_years=period, **cells)


def _own_of(settings: Settings, station_id: str) -> _Own:
    regions = [region for region in settings.idf.regions if station_id in (region.stations or [station_id])]
    region = regions[-1].model_copy(update={"stations": ()}) if regions else None
    return _Own(**vars(bayesian_inputs.own_of(settings, station_id, ["rain"])), region=region)


def _check_stations(run: Run) -> None:
    for index, listed in enumerate(run.settings.idf.regions):
        require_stations(run, ("idf", "regions", index, "stations"), listed.stations)


INPUTS = {"maxima": RAIN_MAXIMA_QUERY} | {
    name: f"from ({query}) where variable = 'rain'" for name, query in bayesian_inputs.ANY_VARIABLE.items()
}
OWN = OwnSettings(("idf.regions", "priors"), _own_of)
TASK = analysis(
    "idf",
    _compute,
    subject="design_rain",
    inputs=INPUTS,
    per=STATION,
    writes=("results.idf", "results.idf_curves"),
    needs="rain by the day or finer, and no annual maxima of rain",
    uses=(
        "frequency.return_periods",
        "frequency.estimator",
        "frequency.level",
        "frequency.draws",
        "idf.method",
        "idf.step_correction",
        "seed",
        "series.min_years",
        "series.rain_durations_min",
    ),
    own=OWN,
    check_stations=_check_stations,
)

"""A synthetic monthly ensemble for every station, each on its own."""

import numpy as np

from oued.analytics.generators import GENERATORS, Record, fit
from oued.orchestration.analyses.analysis import SERIES, Data, analysis
from oued.orchestration.analyses.known import require_known
from oued.orchestration.analyses.months import months_query, record_of
from oued.orchestration.analyses.results import Results, too_few_years
from oued.orchestration.synthetic_rows import ensemble_frames
from oued.orchestration.task import Inputs
from oued.warehouse.settings.model import Settings


def _compute(data: Data, settings: Settings, results: Results) -> None:
    for series in data["months"].iter_slices(1):
        station_id, variable = series.row(0)[:2]
        if variable in settings.ensemble.variables:
            with results.attempt(station_id, variable):
                _add_series(record_of(series, settings.series.water_year_start), settings, results)


def _add_series(record: Record, settings: Settings, results: Results) -> None:
    if reason := too_few_years(int(np.isfinite(record.months()).sum(axis=0).min()), settings):
        raise ValueError(f"a calendar month has {reason}")
    fitted = fit(record, settings.ensemble.model)
    [site] = record.sites
    key = {"station_id": site.station_id, "variable": site.variable, "model": fitted.model}
    months = record.calendar.month[:12].tolist()
    for name, values in fitted.parameters.items():
        for month, value in zip(months, values[:, 0].tolist(), strict=True):
            finite = value if np.isfinite(value) else None
            results.add_row("results.generator_parameters", **key, month=month, parameter=name, value=finite)
    for table in ensemble_frames(fitted, settings.ensemble.years, settings.ensemble.runs, settings.seed):
        results.add("synthetic.monthly", table, model=fitted.model)


def _check_settings(inputs: Inputs) -> None:
    monthly = [name for name, generator in GENERATORS.items() if "month" in generator.steps]
    require_known(
        inputs,
        ("ensemble", "model"),
        "generator of months",
        [inputs.settings.ensemble.model],
        ["auto", *monthly],
    )


TASK = analysis(
    "ensemble",
    _compute,
    inputs={"months": months_query("select variable from meta.variables")},
    per=SERIES,
    writes=("synthetic.monthly", "results.generator_parameters"),
    needs="record of ensemble.variables by the month or finer",
    uses=("ensemble", "seed", "series.min_years", "series.water_year_start"),
    check_settings=_check_settings,
)

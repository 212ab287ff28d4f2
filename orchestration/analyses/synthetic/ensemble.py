"""A synthetic monthly ensemble for every station, each on its own."""

import numpy as np
import polars as pl

from oued.analytics.arrays import Floats
from oued.analytics.generators import GENERATORS, Record, fit
from oued.analytics.generators.fitted import Chunk, Fitted
from oued.analytics.generators.limits import require_size
from oued.orchestration.analyses.analysis import SERIES, Data, analysis
from oued.orchestration.analyses.results import Results, too_few_years
from oued.orchestration.analyses.setting_checks import refusing, require_known
from oued.orchestration.analyses.synthetic.months import months_query, record_of
from oued.orchestration.pipeline.task import Inputs, Run
from oued.warehouse.database import scalar
from oued.warehouse.settings.model import Settings


def _compute(data: Data, settings: Settings, results: Results) -> None:
    ensemble, models, drawn = settings.ensemble, [], []
    for series in data["months"].iter_slices(1):
        station_id, variable = series["station_id"][0], series["variable"][0]
        if variable in ensemble.variables:
            with results.attempt(station_id, variable):
                fitted = _fitted(record_of(series, settings.series.water_year_start), settings)
                drawn.append(fitted.simulate(ensemble.years, ensemble.runs, seed=settings.seed))
                models.append(fitted)
    if models:
        results.add("results.generator_parameters", _parameter_rows(models))
        results.add("synthetic.monthly", _ensemble_rows(models, drawn))


def _fitted(record: Record, settings: Settings) -> Fitted:
    if reason := too_few_years(int(np.isfinite(record.months()).sum(axis=0).min()), settings):
        raise ValueError(f"a calendar month has {reason}")
    return fit(record, settings.ensemble.model)


def _parameter_rows(models: list[Fitted]) -> pl.DataFrame:
    tables = [model.parameters for model in models]
    names = pl.Series([name for table in tables for name in table], dtype=pl.String)
    values = np.array([each[:, 0] for table in tables for each in table.values()], dtype=float).ravel()
    return _keys(models, [12 * len(table) for table in tables]).with_columns(
        month=np.tile(models[0].calendar(1).month, len(names)),
        parameter=names.gather(np.arange(len(values)) // 12),
        value=pl.Series(np.where(np.isfinite(values), values, np.nan), nan_to_null=True),
    )


def _ensemble_rows(models: list[Fitted], drawn: list[Floats]) -> pl.DataFrame:
    times = Chunk(1, models[0].calendar(drawn[0].shape[1] // 12), drawn[0]).indices()
    return _keys(models, [each.size for each in drawn]).with_columns(
        **{name: np.tile(times[name], len(drawn)) for name in ("run", "year", "month")},
        value=np.concatenate(drawn, axis=None),
    )


def _keys(models: list[Fitted], counts: list[int]) -> pl.DataFrame:
    """Each model's names, so many times. They are enums: as text they would be most of a worker's reply."""
    names = [(each.sites[0].station_id, each.sites[0].variable, each.model) for each in models]
    table = pl.DataFrame(names, ["station_id", "variable", "model"], orient="row")
    coded = table.cast({column.name: pl.Enum(column.unique()) for column in table})
    return coded[np.repeat(np.arange(len(models), dtype=np.uint32), counts)]


def _require_size(inputs: Inputs, series: int) -> None:
    ensemble = inputs.settings.ensemble
    with refusing(inputs, ("ensemble", "runs"), "Lower runs or years, or use `oued generate`."):
        require_size("month", series, ensemble.years, ensemble.runs)


def _check_stations(run: Run) -> None:
    query = "select count(distinct (station_id, variable)) from series.monthly where variable in $variables"
    _require_size(run.inputs, scalar(run.connection, query, variables=list(run.settings.ensemble.variables)))


def _check_settings(inputs: Inputs) -> None:
    _require_size(inputs, series=1)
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
    subject="synthetic_series",
    inputs={"months": months_query("select variable from meta.variables")},
    per=SERIES,
    writes=("synthetic.monthly", "results.generator_parameters"),
    needs="record of ensemble.variables by the month or finer",
    uses=("ensemble", "seed", "series.min_years", "series.water_year_start"),
    check_settings=_check_settings,
    check_stations=_check_stations,
)

"""The rows of the default ensemble, which are built for many series at once."""

import numpy as np
import polars as pl
import pytest

from oued.analytics.generators import fit
from oued.orchestration.analyses.analysis import Data
from oued.orchestration.analyses.results import Results
from oued.orchestration.analyses.synthetic import ensemble
from oued.orchestration.analyses.synthetic.months import record_of
from oued.orchestration.pipeline.task import Inputs
from oued.warehouse.errors import OuedError
from oued.warehouse.settings.model import Settings
from support.warehouses import built, dated, flow, write_project


def series(station_id, variable, years):
    months = np.datetime64("1980-09") + np.arange(12 * years)
    values = np.random.default_rng(years).gamma(3, size=len(months))
    values[10::12] = 0
    return (station_id, variable, False, months.astype("datetime64[D]").tolist(), values.tolist())


@pytest.mark.parametrize("model", ["carryover", "parma", "svd"])
def test_each_series_has_its_own_rows_around_one_that_is_skipped(model):
    given = pl.DataFrame(
        [series("b", "rain", 20), series("c", "flow", 3), series("a", "flow", 25)],
        ["station_id", "variable", "allow_negative", "months", "month_values"],
        orient="row",
    )
    settings = Settings(ensemble={"model": model, "runs": 2, "years": 3}, series={"water_year_start": 9})
    tables = {}
    results = Results("ensemble", tables.__setitem__)
    ensemble._compute(Data({"months": given}), settings, results)
    results.write()

    assert tables["results.skipped"]["station_id"].to_list() == ["c"]
    for one in (given[0], given[2]):
        fitted, key = fit(record_of(one, 9), model), {"station_id": one["station_id"][0], "model": model}
        wanted = pl.DataFrame(fitted.table(3, 2))
        assert tables["synthetic.monthly"].filter(**key).select(wanted.columns).rows() == wanted.rows()
        parameters = tables["results.generator_parameters"].filter(**key)
        assert parameters.select("parameter", "month", "value").rows() == [
            (name, month, None if np.isnan(value) else value)
            for name, values in fitted.parameters.items()
            for month, value in zip([9, 10, 11, 12, *range(1, 9)], values[:, 0], strict=True)
        ]


def test_too_large_an_ensemble_is_refused_at_its_line_before_any_is_drawn(tmp_path):
    settings = "[ensemble]\nruns = 100_000\nyears = {}"
    with pytest.raises(OuedError, match=r"line 2: .*the limit is 1,000,000,000"):
        ensemble.TASK.check_settings(Inputs.of(write_project(tmp_path, settings=settings.format(1000))))
    sources = [flow(dated([1] * 40), name) for name in "ab"]
    with pytest.raises(OuedError, match=r"line 2: .*for 2 series"):
        built(write_project(tmp_path, *sources, settings=settings.format(500)), "synthetic.monthly")

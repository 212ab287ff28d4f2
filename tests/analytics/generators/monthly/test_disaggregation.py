from dataclasses import replace

import numpy as np
import pytest

from oued.analytics.generators import GENERATORS, Calendar, Record, Site, UnsuitableError
from oued.analytics.generators.monthly.disaggregation import annual_autoregression
from oued.analytics.generators.monthly.sequence import Observed
from support.monthly import ensemble, fitted, lognormal, parma_scores, pooled

NAMES = ["valencia-schaake", "mejia-rousselle", "lane", "stedinger", "staged"]
RECORD = lognormal(parma_scores(100, [0.85], correlation=[[1, 0.7], [0.7, 1]]), 0.3)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("variable", "offset"), [("rain", 0.8), ("flow", 0.8), ("flow", 1.5)])
def test_months_add_up_to_their_year(name, variable, offset):
    is_signed = offset > 1
    months = RECORD[:30] - offset if is_signed else np.maximum(RECORD[:30] - offset, 0)
    record = Record.from_months(months, variable, allow_negative=is_signed, water_year_start=10)
    calendar = Calendar("month", 1, 8, water_year_start=10)
    model = GENERATORS[name].fit(record)
    values, annual = model.finish(next(model.process.draw([8], np.random.default_rng(0).spawn(20))), calendar)
    values = values.reshape(20, 8, 12, 2)
    days = np.tile([31, 30, 31, 31, 28, 31, 30, 31, 30, 31, 31, 30], (8, 1))[..., None]
    days[3::4, 4] = 29
    years = values.sum(axis=2) if variable == "rain" else (values * days).sum(axis=2) / days.sum(axis=1)
    assert (years.sum(axis=2, keepdims=True) if name == "staged" else years) == pytest.approx(
        annual, rel=1e-12
    )
    assert (values.min() < 0) == is_signed


@pytest.mark.parametrize("name", NAMES)
def test_each_keeps_what_it_is_built_to_keep(name):
    got, wanted = pooled(ensemble(fitted(name, RECORD, annual_order=1))), pooled(RECORD[None])
    assert got["mean"] == pytest.approx(wanted["mean"], rel=0.012)
    assert got["sd"] == pytest.approx(wanted["sd"], rel=0.2 if name == "lane" else 0.06)
    assert got["lag_one"][1:] == pytest.approx(wanted["lag_one"][1:], abs=0.08)
    assert got["cross"] == pytest.approx(wanted["cross"], abs=0.08)
    assert got["annual_sd"] == pytest.approx(wanted["annual_sd"], rel=0.1 if name == "staged" else 0.025)
    assert got["annual_lag_one"] == pytest.approx(
        wanted["annual_lag_one"], abs=0.1 if name == "staged" else 0.03
    )
    loses_the_years_end = (got["lag_one"][0] < wanted["lag_one"][0] - 0.3).all()
    assert loses_the_years_end == (name == "valencia-schaake")


def test_scaling_to_the_year_leaves_no_bias_in_skewed_months():
    record = np.maximum(lognormal(parma_scores(40, [0.6]), 1.2) - 0.3, 0)
    model = fitted("lane", record)
    untilted = replace(model, inner=replace(model.inner, tilt=0 * model.inner.tilt))
    bias, raw_bias = (
        np.abs(ensemble(each, 100, 1000).mean(axis=(0, 1)) / record.mean(axis=0) - 1).max()
        for each in (model, untilted)
    )
    assert bias < 0.03 < raw_bias


def test_a_bias_that_cannot_be_removed_is_said():
    months = lognormal(parma_scores(12, [0.6], correlation=0.8 + 0.2 * np.eye(4)), 2.5)
    desert = np.maximum(months - np.quantile(months, 0.97), 0)
    assert "still shifts a month's mean" in fitted("staged", desert).summary
    assert "still shifts" not in fitted("staged", RECORD).summary


@pytest.mark.parametrize(("phi", "share"), [(0, 0.16), (0.95, 1)])
def test_aic_finds_the_annual_order_as_often_as_it_should(phi, share):
    totals = parma_scores(100, [phi], correlation=np.eye(100)).sum(axis=1)
    names = [annual_autoregression(Observed.of(each), "auto")[1] for each in totals.T]
    assert names.count("annual AR(1)") / 100 == pytest.approx(share, abs=0.08)


def test_records_that_cannot_be_added_up_are_refused():
    mixed = replace(Record.from_months(RECORD), sites=(Site("A", "rain"), Site("A", "flow")))
    with pytest.raises(UnsuitableError, match="same variable"):
        GENERATORS["staged"].fit(mixed)
    holed = RECORD[:24].copy()
    holed[np.arange(20), np.arange(20) % 12, 1] = np.nan
    with pytest.raises(UnsuitableError, match="2 has 4 whole years"):
        fitted("lane", holed)

import numpy as np
import pytest

from oued.analytics.generators import fit
from support.monthly import delaware, ensemble, fitted, lognormal, parma_scores, pooled


def persistent_years(years, sites=2):
    """Months that are nearly independent, on a level that changes slowly."""
    between = 0.6 + 0.4 * np.eye(sites)
    level = parma_scores(years, [0.96], correlation=between, seed=1)
    return lognormal(0.25 * level + parma_scores(years, [0.2], correlation=between))


@pytest.mark.parametrize("water_year_start", [1, 4, 10])
def test_delaware(reference_data, water_year_start):
    record = delaware(reference_data, water_year_start)
    values = ensemble(fit(record, "persistent"), 50, 1000)
    got, wanted = pooled(values), pooled(record.months()[None])
    assert np.abs(got["mean"] / wanted["mean"] - 1).mean() < 0.005
    assert np.abs(got["sd"] / wanted["sd"] - 1).mean() < 0.012
    assert got["annual_sd"] == pytest.approx(wanted["annual_sd"], rel=0.015)
    for name in ("lag_one", "cross", "annual_lag_one"):
        assert got[name] == pytest.approx(wanted[name], abs=0.028), name
    assert (values.max(axis=(0, 1)) > record.months().max(axis=0)).all()
    assert (values.min(axis=(0, 1)) < record.months().min(axis=0)).all()


def test_it_keeps_the_annual_persistence_that_a_month_to_month_model_loses():
    record = persistent_years(150)
    wanted = pooled(record[None])
    kept, lost = (
        pooled(ensemble(model))
        for model in (fitted("persistent", record), fitted("parma", record, order="1,0"))
    )
    assert kept["annual_lag_one"] == pytest.approx(wanted["annual_lag_one"], abs=0.03)
    assert kept["annual_sd"] == pytest.approx(wanted["annual_sd"], rel=0.025)
    assert (lost["annual_lag_one"] < wanted["annual_lag_one"] - 0.3).all()


def test_more_site_months_than_years():
    record = persistent_years(25, sites=8)
    model = fitted("persistent", record)
    got, wanted = pooled(ensemble(model)), pooled(record[None])
    assert "shrunk" in model.summary
    assert got["annual_sd"] == pytest.approx(wanted["annual_sd"], rel=0.03)
    for name in ("lag_one", "cross", "annual_lag_one"):
        assert np.abs(got[name] - wanted[name]).mean() < 0.03, name


def test_twin_stations_stay_twins():
    record = persistent_years(40, sites=1) * [1, 3]
    values = ensemble(fitted("persistent", record), 20, 5)
    assert values[..., 1] == pytest.approx(3 * values[..., 0], rel=1e-3)


def test_the_first_year_is_like_the_others():
    values = ensemble(fitted("persistent", persistent_years(60)), 8, 4000).sum(axis=2)
    assert values[:, 0].std(axis=0) == pytest.approx(values[:, -1].std(axis=0), rel=0.06)


def test_sites_never_measured_together_are_named():
    record = persistent_years(60)
    record[:30, :, 0] = record[30:, :, 1] = np.nan
    assert "1 and 2 share under 5 years" in fitted("persistent", record).summary


@pytest.mark.parametrize("name", ["persistent", "parma"])
def test_uncertainty_adds_the_sampling_error_of_the_mean_and_no_bias(name):
    record = lognormal(parma_scores(20, []))
    model = fitted(name, record, uncertainty=True)
    means = ensemble(model, 500, 200).mean(axis=1)
    standard_error = record.std(axis=0, ddof=1) / np.sqrt(20)
    assert (means.std(axis=0) / standard_error).mean() == pytest.approx(1, abs=0.12)
    assert (model.parameters["mean_standard_error"] / standard_error).mean() == pytest.approx(1, abs=0.1)
    assert means.mean(axis=0) == pytest.approx(record.mean(axis=0), rel=0.025)
    assert model.simulate(3, 9)[:2] == pytest.approx(model.simulate(3, 2))

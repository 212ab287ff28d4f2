from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from oued.analytics.generators import Calendar, Record, Site, fit
from oued.analytics.generators.fine.rain_fields import fit_rain_fields, tetrachoric
from support.generators import synthetic_record


@pytest.mark.parametrize("normal", [-0.4, 0.3, 0.9])
def test_tetrachoric_correlation_against_scipy(normal):
    shares = np.array([0.15, 0.4])
    both = stats.multivariate_normal(cov=[[1, normal], [normal, 1]]).cdf(stats.norm.ppf(shares))
    pearson = (both - shares.prod()) / np.sqrt((shares * (1 - shares)).prod())
    found = tetrachoric(np.array([[1, pearson], [pearson, 1]]), shares)
    assert found[0, 1] == pytest.approx(normal, abs=0.002)


def test_the_fields_recover_the_process_behind_a_record_with_gaps():
    record = synthetic_record("day", "rain", 100)
    record.values[:9000, 0] = np.nan
    fields = fit_rain_fields(record)
    assert fields.occurrence_links.mean(axis=0)[0, 1:] == pytest.approx([0.64, 0.4, 0.64 * 0.4], abs=0.025)
    assert fields.wet_share[[0, 6], 1] == pytest.approx(stats.norm.sf([0.21, 0.59]), abs=0.03)
    rain = fields.rain(Calendar("day", 1, 300))
    assert np.corrcoef(rain.T) == pytest.approx(np.corrcoef(record.values[9000:].T), abs=0.03)


def test_twin_gauges_get_the_same_days():
    record = synthetic_record("day", "rain", 12)
    twins = replace(record, values=record.values[:, :1] * [1, 2])
    values = fit(twins, "multisite-rain").simulate(20)
    np.testing.assert_allclose(values[..., 1], 2 * values[..., 0], rtol=1e-6)


def test_a_heavy_tail_is_recognised():
    calendar, rng = Calendar("day", 1, 1000), np.random.default_rng(0)
    values = stats.genpareto([0.0, 0.25]).ppf(rng.random((len(calendar), 2)))
    values *= rng.random(values.shape) < 0.5
    fields = fit_rain_fields(Record(values, calendar, (Site("a", "rain"), Site("b", "rain"))))
    assert fields.tail_shapes == pytest.approx([0, 0.25], abs=0.06)


def test_wet_and_dry_years_are_kept_where_a_markov_chain_loses_them():
    record = synthetic_record("day", "rain", 60, 1)
    wetness = np.random.default_rng(0).lognormal(0, 0.3, 60)[record.calendar.year - 1981]
    record = replace(record, values=record.values * wetness[:, None])
    observed = record.months().sum(axis=1).std(ddof=1)

    def annual_sd(name):
        fitted = fit(record, name)
        return np.bincount(fitted.calendar(1500).year, fitted.simulate(1500).ravel())[1:].std()

    assert annual_sd("multisite-rain") == pytest.approx(observed, rel=0.07)
    assert annual_sd("markov-1") < 0.6 * observed

from dataclasses import replace

import numpy as np
import pytest

from oued.analytics.generators import GENERATORS, Calendar, Record, Site, UnsuitableError, fit
from oued.analytics.generators.gestop.transform import fit_transform
from support import rivers
from support.generators import synthetic_record

# Two factors behind twelve months, the second opposing summer to winter.
FACTORS = np.column_stack([np.full(12, 0.25), 0.2 * np.cos(np.arange(12) * np.pi / 6)])
COVARIANCE = FACTORS @ FACTORS.T + 0.003 * np.eye(12)
MEANS = np.linspace(1, 3, 12)


def lognormal_months(years):
    logs = np.random.default_rng(0).multivariate_normal(MEANS, COVARIANCE, years)
    return Record.from_months(np.exp(logs)[..., None])


def simulated_logs(name, record, years, **options):
    fitted = fit(record, name, transform="log", keep_mean=False, **options)
    return np.log(fitted.simulate(years).reshape(years, 12))


@pytest.mark.parametrize("pca", ["normed", "centred", "raw"])
@pytest.mark.parametrize("variant", [1, 2, 3, 4, 5])
def test_the_monthly_layout_recovers_a_factor_model(variant, pca):
    logs = simulated_logs(f"gestop-v{variant}", lognormal_months(3000), 5000, pca=pca, explained=1.0)
    assert logs.mean(axis=0) == pytest.approx(MEANS, abs=0.03)
    assert np.cov(logs.T) == pytest.approx(COVARIANCE, abs=0.012)


def test_residuals_keep_the_variance_that_the_components_leave():
    record = lognormal_months(3000)
    assert GENERATORS["gestop-v1"].fit(record, transform="log").parameters["components"].max() == 2
    logs = simulated_logs("gestop-v1", record, 5000, explained=0.6)
    assert logs.var(axis=0) == pytest.approx(np.diag(COVARIANCE), rel=0.1)


def test_redrawn_loadings_erase_the_pattern_of_correlations():
    logs = simulated_logs("gestop-v1", lognormal_months(500), 5000, redraw_loadings=True)
    january = np.corrcoef(logs.T)[0]
    assert january[1] == pytest.approx(january[6], abs=0.06)


@pytest.mark.parametrize("pca", ["normed", "centred"])
def test_the_daily_layout_keeps_the_variance_between_and_within_months(pca):
    calendar, rng = Calendar("day", 1, 100), np.random.default_rng(0)
    roots = 10 + np.repeat(rng.normal(size=1200), np.diff(calendar.month_edges))
    record = Record((roots + rng.normal(0, 2, len(roots)))[:, None] ** 2, calendar, (Site("a"),))
    fitted = fit(record, "gestop-v1", pca=pca)
    values, edges = np.sqrt(fitted.simulate(400).ravel()), fitted.calendar(400).month_edges
    means = np.add.reduceat(values, edges[:-1]) / np.diff(edges)
    assert [means.var(), values.var()] == pytest.approx([1 + 4 / 30.4, 5], rel=0.08)


def test_the_hourly_layout_keeps_dry_days_and_the_cycle_of_the_day():
    record = synthetic_record("hour", "rain", 8, 1)
    record.values[record.calendar.hour < 12] = 0
    days = fit(record, "gestop-v3").simulate(20).reshape(-1, 24)
    assert days[:, :12].max() == 0
    assert days.any(axis=1).mean() == pytest.approx(
        record.values.reshape(-1, 24).any(axis=1).mean(), abs=0.04
    )


def test_bias_is_reported_and_removed_unless_asked():
    record = synthetic_record("day", "rain", 30, 1)
    left, kept = (fit(record, "gestop-v1", keep_mean=keep) for keep in (False, True))
    bias = left.simulate(1000).mean() - record.values.mean()
    assert abs(bias) > 0.05 * record.values.mean()
    assert left.parameters["uncorrected_bias"].mean() == pytest.approx(bias, rel=0.15)
    assert "not corrected" in left.summary
    assert kept.simulate(1000).mean() == pytest.approx(record.values.mean(), rel=0.015)


@pytest.mark.parametrize("name", ["sqrt", "log", "shifted-log"])
def test_a_transform_is_undone(name):
    record = synthetic_record()
    transform = fit_transform(record, name)
    assert transform.undo(transform.apply(record.values)) == pytest.approx(record.values)


def test_a_negative_root_is_not_squared_into_rain():
    assert fit_transform(synthetic_record(), "sqrt").undo(np.array([-1.0, -2.0])).max() <= 0


def test_zeros_have_no_logarithm():
    record = synthetic_record()
    with pytest.raises(UnsuitableError, match="shifted-log"):
        GENERATORS["gestop-v1"].fit(replace(record, values=np.floor(record.values / 10)), transform="log")


@pytest.mark.parametrize(
    ("name", "has_exact_sds", "has_exact_correlations"),
    [
        ("svd", True, True),
        ("svd-half", True, False),
        ("svd-free-scores", True, False),
        ("svd-free", False, False),
    ],
)
def test_what_each_svd_variant_keeps_exactly(name, has_exact_sds, has_exact_correlations):
    record = lognormal_months(40)
    observed, logs = np.log(record.months()[..., 0]), simulated_logs(name, record, 40)
    assert np.allclose(logs.std(axis=0), observed.std(axis=0)) == has_exact_sds
    assert np.allclose(np.corrcoef(logs.T), np.corrcoef(observed.T)) == has_exact_correlations
    assert not np.allclose(np.sort(logs, axis=0), np.sort(observed, axis=0), atol=0.01)


def test_logarithms_of_an_unnormed_table_of_rain_give_possible_days_and_say_what_is_wrong(reference_data):
    record = rivers.rain_gauges(reference_data)["sw_england"]
    model = fit(record, "gestop-v5", pca="centred", transform="shifted-log")
    values = model.simulate(50, 20)
    assert values.max() < 3.1 * np.nanmax(record.values)
    assert values.mean() == pytest.approx(np.nanmean(record.values), rel=0.03)
    assert "along a straight line" in model.summary
    assert "Beware: its annual maxima are" in model.summary


def test_by_the_day_years_vary_only_as_much_as_independent_months_would(reference_data):
    record = rivers.rivers(reference_data)["fr-04"]
    totals = Record(
        fit(record, "gestop-v5").simulate(100, 1)[0], Calendar("day", 1, 100), record.sites
    ).months()
    months = record.months()[np.isfinite(record.months()).all(axis=(1, 2))]
    assert totals.sum(axis=1).std() == pytest.approx(np.sqrt(months.var(axis=0).sum()), rel=0.2)
    assert totals.sum(axis=1).std() < 0.6 * months.sum(axis=1).std()

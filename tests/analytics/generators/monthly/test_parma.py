import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.arima_process import arma_acf

from oued.analytics.generators import UnsuitableError
from oued.analytics.generators.monthly.periodic_arma import PeriodicArma, covariance_operator, fit_orders
from oued.analytics.generators.monthly.transforms import normalised
from support import rivers
from support.monthly import correlate, ensemble, fitted, lognormal, parma_scores, pooled

WAVE = np.cos(np.arange(12) * np.pi / 6)
PHI, THETA = [0.6 + 0.2 * WAVE, -0.3 + 0.1 * WAVE], [-0.5 + 0.2 * WAVE, -0.5 - 0.1 * WAVE]


def covariance_of(model, lag=0):
    """Exactly, of a year's normal variables (rows) with those of the same year or the one before."""
    process = model.inner.process
    size = len(process.start)
    outputs, transition = (
        np.hstack([matrix[:, :size] @ process.start, matrix[:, size:]])
        for matrix in (process.outputs, process.transition)
    )
    return (process.outputs[:, :size] @ transition if lag else outputs) @ outputs.T


@pytest.mark.parametrize(("p", "q"), [(1, 0), (2, 0), (0, 1), (1, 1), (2, 1), (2, 2)])
def test_known_coefficients_are_recovered_through_gaps(p, q):
    scores = parma_scores(3000, PHI[:p], THETA[:q])[..., 0]
    scores[100:140] = np.nan
    (fit,) = fit_orders(scores, [(p, q)])
    assert fit.phi.T[:p] == pytest.approx(np.reshape(PHI[:p], (p, 12)), abs=0.12)
    assert fit.theta.T[:q] == pytest.approx(np.reshape(THETA[:q], (q, 12)), abs=0.12)
    assert fit.variance == pytest.approx(np.ones(12), abs=0.1)


@pytest.mark.parametrize(("p", "q"), [(0, 0), (1, 0), (2, 0), (1, 1), (2, 2)])
def test_aic_finds_the_order(p, q):
    model = fitted("parma", lognormal(parma_scores(500, PHI[:p], THETA[:q])))
    assert model.summary.startswith(f"Order ({p},{q}).")


def test_with_constant_coefficients_the_covariances_are_those_of_an_arma():
    model = PeriodicArma(
        (2, 2), np.tile([0.9, -0.2], (12, 1)), np.tile([0.4, -0.3], (12, 1)), np.ones((1, 12))
    )
    other = PeriodicArma((1, 0), np.tile([0.5, 0], (12, 1)), np.zeros((12, 2)), np.ones((1, 12)))
    impulse = [1, 0.5]
    impulse.append(0.9 * impulse[1] - 0.2 + 0.3)
    while len(impulse) < 200:
        impulse.append(0.9 * impulse[-1] - 0.2 * impulse[-2])
    cross = covariance_operator(model.loadings(), other.loadings()).sum(axis=1)
    assert cross == pytest.approx(np.full(12, impulse @ 0.5 ** np.arange(200)))
    model = fitted("parma", lognormal(parma_scores(3000, [0.9], [0.4])), order="1,1")
    assert covariance_of(model)[0] == pytest.approx(arma_acf([1, -0.9], [1, -0.4], 12), abs=0.05)


def test_exact_covariances_match_a_long_run_of_the_plain_recursion():
    scores = parma_scores(1500, PHI, THETA, [[1, 0.7], [0.7, 1]])
    model = fitted("parma", lognormal(scores), order="2,2", transform="ln2", covariance="likelihood")
    known = model.parameters
    # Dividing each month by its residual sd gives the same process with unit residuals.
    sd = np.sqrt(known["residual_variance"])
    phi, theta = (
        [known[f"{name}_{lag}"] * np.roll(sd, lag, axis=0) / sd for lag in (1, 2)]
        for name in ("phi", "theta")
    )
    long = parma_scores(12_000, phi, theta, [[1, 0.7], [0.7, 1]], seed=1).reshape(-1, 24)
    drawn = np.log(ensemble(model, 12_000, 1)).reshape(-1, 24)
    for run in (long, drawn):
        sample = np.corrcoef(run[1:].T, run[:-1].T)
        assert covariance_of(model) == pytest.approx(sample[:24, :24], abs=0.045)
        assert covariance_of(model, 1) == pytest.approx(sample[:24, 24:], abs=0.045)


def test_moments_keep_the_cross_correlation_that_likelihood_understates():
    scores = parma_scores(300, [0.7], correlation=[[1, 0.4], [0.4, 1]])
    scores[..., 1] += np.roll(scores[..., 0], 1)
    miss = {}
    for estimator in ("moments", "likelihood"):
        model = fitted("parma", lognormal(scores), order="1,0", transform="ln2", covariance=estimator)
        miss[estimator] = np.diag(covariance_of(model), 1)[::2] - correlate(*scores.transpose(2, 0, 1))
    assert np.abs(miss["moments"]).max() < 1e-6
    assert miss["likelihood"].mean() < -0.1


def test_an_impossible_residual_covariance_is_repaired_and_said():
    scores = parma_scores(15, [0.5], correlation=0.9 + 0.1 * np.eye(20))
    model = fitted("parma", lognormal(scores))
    assert "repaired in 12 months" in model.summary
    assert pooled(ensemble(model, 50, 20))["cross"].mean() == pytest.approx(0.9, abs=0.05)


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("ln2", lambda z: np.exp(z)),
        ("ln3", lambda z: 50 + np.exp(0.5 * z)),
        ("ln3", lambda z: 50 - np.exp(0.5 * z)),
        ("wilson-hilferty", lambda z: 20 + stats.gamma.ppf(stats.norm.cdf(z), 5)),
        ("box-cox", lambda z: (4 + z) ** 2),
    ],
)
def test_filliben_finds_the_transform(name, make):
    normal = stats.norm.ppf((np.arange(1, 2001) - 0.375) / 2000.25)
    fit = normalised(make(normal)[None])
    assert fit.names == [name]
    assert fit.filliben > 0.9995


def test_the_ensemble_keeps_each_months_mean_sd_and_zeros():
    record = np.maximum(lognormal(parma_scores(60, PHI[:1]), 0.6) - 0.35, 0)
    record[:, 6] = 0
    values, observed = ensemble(fitted("parma", record), 100, 400).reshape(-1, 12), record[..., 0]
    assert values.mean(axis=0) == pytest.approx(observed.mean(axis=0), rel=0.03)
    assert values.std(axis=0) == pytest.approx(observed.std(axis=0, ddof=1), rel=0.05)
    assert (values == 0).mean(axis=0) == pytest.approx((observed == 0).mean(axis=0), abs=0.012)


def test_a_short_record_is_refused_with_the_reason():
    with pytest.raises(UnsuitableError, match="5 are needed"):
        fitted("parma", lognormal(parma_scores(4, [0.5])))
    with pytest.raises(UnsuitableError, match="needs 16 years"):
        fitted("parma", lognormal(parma_scores(10, [0.5])), order="2,2")


def test_the_richest_order_is_held_stationary_where_least_squares_would_leave_the_region(reference_data):
    months = [record.months() for name, record in rivers.rivers(reference_data).items() if name[0] in "ABEF"]
    months = np.concatenate([each for each in months if np.isfinite(each).all()], axis=2)
    model = fitted("parma", months, order="2,2")
    assert "held stationary and invertible at" in model.summary
    for name in ("phi", "theta"):
        for first, second in zip(*(model.parameters[f"{name}_{lag}"].T for lag in (1, 2)), strict=True):
            year = np.linalg.multi_dot(
                [[[a, b], [1, 0]] for a, b in zip(first[::-1], second[::-1], strict=True)]
            )
            assert np.abs(np.linalg.eigvals(year)).max() < 1
    got, wanted = pooled(ensemble(model)), pooled(months[None])
    assert got["mean"] == pytest.approx(wanted["mean"], rel=0.03)
    assert np.abs(got["lag_one"] - wanted["lag_one"]).mean() < 0.12

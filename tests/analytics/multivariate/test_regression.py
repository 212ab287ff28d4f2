import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import het_breuschpagan
from statsmodels.stats.outliers_influence import variance_inflation_factor
from statsmodels.stats.stattools import durbin_watson

from oued.analytics.multivariate import regress

# Statistical hydrology course notes, University of Béjaïa, section 3.1.
ALTITUDE_M = [196, 1278, 917, 1650, 150, 124, 1451, 1100, 330, 140]
ALTITUDE_M += [1450, 1300, 1050, 1040, 1220, 1000, 908, 1125, 513, 1345]
RAIN_MM = [118, 470, 277, 532, 92, 134, 455, 327, 159, 100, 306, 354, 273, 410, 484, 451, 500, 515, 270, 680]


def sample(rows=40, seed=0):
    noise = np.random.default_rng(seed).normal(size=(rows, 4))
    x = (noise[:, :3] + noise[:, :1]) * [1, 100, 0.01] + [5, 1e4, -1]
    return 3 + x @ [2, 0.01, -50] + noise[:, 3], x


def test_rain_on_altitude():
    fit = regress(RAIN_MM, ALTITUDE_M)
    assert fit.coefficients == pytest.approx([87.883, 0.28158], rel=2e-5)
    assert np.sqrt(fit.r2) == pytest.approx(0.8280, abs=5e-5)
    assert fit.predict([1000, 2500]).is_extrapolated.tolist() == [False, True]


def test_a_multiple_regression_is_that_of_statsmodels():
    y, x = sample()
    table = sm.add_constant(x)
    ours, theirs = regress(y, x, is_series=True), sm.OLS(y, table).fit()
    found, influence = ours.diagnostics, theirs.get_influence()
    new, predicted = ours.predict(1.1 * x), theirs.get_prediction(sm.add_constant(1.1 * x))
    for value, truth in (
        (ours.coefficients, theirs.params),
        (ours.standard_errors, theirs.bse),
        ([ours.lower, ours.upper], theirs.conf_int(0.1).T),
        (ours.p_values, theirs.pvalues),
        ([ours.r2, ours.adjusted_r2, ours.p_value], [theirs.rsquared, theirs.rsquared_adj, theirs.f_pvalue]),
        ([ours.residual_sd**2, 40 * ours.held_out_rmse**2], [theirs.scale, influence.ess_press]),
        (ours.variance_inflation[1:], [variance_inflation_factor(table, rank) for rank in (1, 2, 3)]),
        (found.leverage, influence.hat_matrix_diag),
        (found.studentised_residuals, influence.resid_studentized_external),
        (found.cooks_distance, influence.cooks_distance[0]),
        (found.durbin_watson, durbin_watson(theirs.resid)),
        (found.equal_variance_p_value, het_breuschpagan(theirs.resid, table)[1]),
        ([new.lower, new.upper], predicted.conf_int(obs=True, alpha=0.1).T),
        ([new.mean_lower, new.mean_upper], predicted.conf_int(alpha=0.1).T),
    ):
        np.testing.assert_allclose(value, truth, rtol=1e-7)


def test_components_are_regressed_on_like_any_predictors():
    y, x = sample()
    normed = (x - x.mean(axis=0)) / x.std(axis=0)
    scores = sm.add_constant(normed @ np.linalg.eigh(np.corrcoef(x.T))[1][:, 1:])
    ours, theirs = regress(y, x, components=2), sm.OLS(y, scores).fit()
    np.testing.assert_allclose(ours.predict(x).lower, theirs.get_prediction().conf_int(True, 0.1)[:, 0])
    np.testing.assert_allclose(regress(y, x, components=3).coefficients, regress(y, x).coefficients)


def test_components_steady_the_slopes_of_twin_predictors():
    noise = np.random.default_rng(1).normal(size=(30, 6))
    x = noise[:, :1] + 0.02 * noise[:, 1:5]
    y = x.sum(axis=1) + noise[:, 5]
    plain, reduced = regress(y, x), regress(y, x, components="auto")
    assert any("cannot be told apart" in note for note in plain.notes)
    assert np.abs(plain.coefficients[1:] - 1).max() > 3
    assert (reduced.components, reduced.coefficients[1:]) == (1, pytest.approx([1] * 4, abs=0.15))
    assert regress(y[:6], x[:6, [0, 1, 2, 3, 0, 1]], components="auto").r2 > 0.7


def test_faulty_residuals_are_remarked_on():
    x, noise = np.linspace(1, 10, 200), np.random.default_rng(0).normal(size=200)
    assert regress(x + noise, x, is_series=True).notes == ()
    for y, remark in (
        (x + lfilter([1], [1, -0.5], noise), "persist in time"),
        (x + np.exp(noise), "not normal"),
        (x + x * noise, "spread changes"),
        (noise + noise[::-1], "no better than their mean"),
    ):
        assert remark in " ".join(regress(y, x, is_series=True).notes)


@given(st.integers(0, 99), st.floats(1e-6, 1e6), st.sets(st.integers(0, 39), max_size=25))
def test_neither_a_unit_nor_a_missing_row_changes_the_fit(seed, unit, gaps):
    y, x = sample(seed=seed)
    whole = regress(np.delete(y, list(gaps)), np.delete(x, list(gaps), axis=0))
    x[list(gaps), 1] = np.nan
    scaled = regress(y * unit, x * [unit, 1, 1])
    np.testing.assert_allclose(scaled.coefficients / [unit, 1, unit, unit], whole.coefficients, rtol=1e-6)
    assert (scaled.points, scaled.notes) == (40 - len(gaps), whole.notes)


def test_an_exact_fit_has_no_diagnostics():
    fit = regress([1, 3, 5, 7, 9], [0, 1, 2, 3, 4])
    assert (fit.coefficients, fit.r2) == (pytest.approx([1, 2]), pytest.approx(1))
    assert np.isnan(fit.diagnostics.normality_p_value)


def test_what_cannot_be_fitted_is_refused():
    y, x = sample()
    for arguments, options, reason in (
        ((y, x[:, [0, 0]]), {}, "a combination of the others"),
        ((y[:5], x[:5]), {}, "3 predictors need 6"),
        ((y[:3], x[:3, 0]), {}, "a regression needs 4"),
        ((y, x * [1, 0, 1]), {"names": ["a", "b", "c"]}, "b is the same in every row"),
        ((y[1:], x), {}, "a response for each row"),
        ((y, x), {"components": 4}, "from 1 to 3"),
    ):
        with pytest.raises(ValueError, match=reason):
            regress(*arguments, **options)

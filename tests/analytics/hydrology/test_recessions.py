import numpy as np
import pytest
from scipy import integrate, optimize, stats

from oued.analytics.hydrology import fit_recession, recession_spells
from support.hydrographs import ALPHA, BETA, receding_river

DAYS = np.arange(40.0)


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize(("law", "rival"), [("maillet", "boussinesq"), ("boussinesq", "maillet")])
def test_known_constants_are_recovered_from_a_noisy_record(law, rival, noise):
    flow = receding_river(law, noise, seed=1)
    spells = [flow[spell] for spell in recession_spells(flow)]
    fit = fit_recession(spells, law)
    truth = ALPHA if law == "maillet" else BETA * np.sqrt(fit.initial_m3_s / 10)
    assert fit.coefficient_per_day == pytest.approx(truth, rel=0.03 if noise else 0.005)
    assert fit.log_rmse == pytest.approx(noise, abs=0.005)
    assert fit.log_rmse < fit_recession(spells, rival).log_rmse


def test_one_spell_is_fitted_as_scipy_does():
    flow = 12 / (1 + 0.08 * DAYS) ** 2 * np.random.default_rng(2).lognormal(0, 0.05, 40)
    (start, beta), covariance = optimize.curve_fit(
        lambda t, start, beta: np.log(start) - 2 * np.log1p(beta * t), DAYS, np.log(flow), (10, 0.1)
    )
    fit = fit_recession([flow], "boussinesq")
    assert (fit.initial_m3_s, fit.coefficient_per_day) == pytest.approx((start, beta), rel=1e-5)
    assert fit.upper - beta == pytest.approx(stats.t.ppf(0.95, 38) * covariance[1, 1] ** 0.5, rel=1e-3)
    assert fit_recession([flow]).coefficient_per_day == pytest.approx(
        -stats.linregress(DAYS, np.log(flow)).slope
    )


@pytest.mark.parametrize("law", ["maillet", "boussinesq"])
def test_the_half_life_and_the_reserve_follow_from_the_curve(law):
    fit = fit_recession([9 * np.exp(-0.05 * DAYS)], law)
    assert fit.flow_after(fit.half_life_days) == pytest.approx(fit.initial_m3_s / 2)
    assert integrate.quad(fit.flow_after, 0, np.inf)[0] * 0.0864 == pytest.approx(fit.reserve_hm3)
    assert fit.flow_after(10, initial_m3_s=fit.flow_after(5)) == pytest.approx(fit.flow_after(15))


def test_no_spell_crosses_a_gap_or_a_dry_day():
    flow = receding_river("maillet", 0.02, seed=3)
    flow[::45], flow[20::90] = np.nan, 0
    spells = recession_spells(flow)
    assert len(spells) > 20
    assert all(flow[spell].min() > 0 for spell in spells)


@pytest.mark.parametrize(
    ("spells", "message"), [([], "never falls"), ([[1, 2, 3]], "do not fall"), ([3, 2, 1], "a lone one")]
)
def test_what_is_no_recession_is_refused(spells, message):
    with pytest.raises(ValueError, match=message):
        fit_recession(spells)

"""The estimators against independent libraries and published answers."""

import numpy as np
import pytest
from lmoments3 import distr
from scipy import optimize, stats

from oued.analytics.frequency import fit, fit_many
from support.laws import truth

PERIODS = np.array([1.1, 2, 10, 100])
LMOMENTS3 = {
    "gev": distr.gev,
    "gumbel": distr.gum,
    "normal": distr.nor,
    "lognormal3": distr.gno,
    "gamma": distr.gam,
    "pearson3": distr.pe3,
    "weibull3": distr.wei,
    "goodrich": distr.wei,
    "exponential": distr.exp,
    "gpd": distr.gpa,
    "glo": distr.glo,
}
# scipy's family, what it holds fixed, and when its shape is one where the likelihood is unbounded.
SCIPY = {
    "gev": (stats.genextreme, {}, lambda c: c >= 1 or c < -3),
    "gumbel": (stats.gumbel_r, {}, None),
    "normal": (stats.norm, {}, None),
    "lognormal": (stats.lognorm, {"floc": 0}, None),
    "lognormal3": (stats.lognorm, {}, lambda s: s > 4),
    "gamma": (stats.gamma, {"floc": 0}, None),
    "pearson3": (stats.pearson3, {}, lambda skew: abs(skew) >= 2),
    "weibull": (stats.weibull_min, {"floc": 0}, None),
    "weibull3": (stats.weibull_min, {}, lambda c: c <= 1),
    "exponential": (stats.expon, {}, None),
    "gpd": (stats.genpareto, {}, lambda c: c <= -1),
    "glo": (stats.fisk, {}, lambda c: c <= 1),
}


@pytest.mark.parametrize("law", LMOMENTS3)
def test_lmoment_fits_agree_with_lmoments3(law):
    samples = truth(law).rvs((25, 40), random_state=3)
    peer = LMOMENTS3[law]
    expected = [peer.ppf(1 - 1 / PERIODS, **peer.lmom_fit(sample)) for sample in samples]
    assert fit_many(samples, law).design_values(PERIODS) == pytest.approx(np.array(expected), rel=1e-4)


@pytest.mark.parametrize(("law", "peer"), [("lognormal", distr.nor), ("logpearson3", distr.pe3)])
def test_laws_of_logarithms_agree_with_lmoments3_on_the_logarithms(law, peer):
    sample = truth(law).rvs(40, random_state=3)
    expected = np.exp(peer.ppf(1 - 1 / PERIODS, **peer.lmom_fit(np.log(sample))))
    assert fit(sample, law).design_value(PERIODS) == pytest.approx(expected, rel=1e-4)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("law", SCIPY)
def test_no_likelihood_is_below_the_best_of_scipy(law):
    family, fixed, is_unbounded = SCIPY[law]
    samples, compared = truth(law).rvs((6, 40), random_state=4), 0
    batch = fit_many(samples, law, "likelihood")
    *shapes, location, scale = truth(law).args
    for sample, ours in zip(samples, batch.log_likelihood, strict=True):
        starts = {"scale": scale} | ({} if fixed else {"loc": location})
        for found in (family.fit(sample, **fixed), family.fit(sample, *shapes, **starts, **fixed)):
            if not (is_unbounded and is_unbounded(found[0])):
                compared += 1
                assert ours >= -family.nnlf(found, sample) - 1e-6
    assert compared >= 6


@pytest.mark.parametrize("law", ["weibull3", "pearson3"])
def test_an_unbounded_likelihood_is_penalised_and_says_so(law):
    parent = stats.weibull_min(0.7, 10, 5) if law == "weibull3" else stats.gamma(0.5, 10, 5)
    sample = np.sort(parent.rvs(300, random_state=5))
    fitted = fit(sample, law, "likelihood")
    assert "unbounded" in fitted.notes[0]
    assert 9.99 < fitted.quantile(1e-12) < sample[0]
    assert fitted.design_value(100) == pytest.approx(parent.isf(0.01), rel=0.15)
    assert not fit(truth(law).rvs(300, random_state=5), law, "likelihood").notes


def polished(objective, start):
    options = {"xatol": 1e-9, "fatol": 1e-12}
    return optimize.minimize(objective, start, method="Nelder-Mead", options=options).x


def test_the_penalty_is_that_of_hall_and_wang():
    sample = np.sort(stats.weibull_min.rvs(0.8, 10, 5, size=30, random_state=6))

    def objective(p):
        location, scale, shape = p
        if location >= sample[0]:
            return np.inf
        penalty = np.log((sample[0] - location) / (sample[1] - location))
        return stats.weibull_min.nnlf((shape, location, scale), sample) - penalty

    found = list(fit(sample, "weibull3", "likelihood").parameters.values())
    assert found == pytest.approx(polished(objective, [9.5, 5, 0.9]), rel=1e-4)


def test_the_shape_prior_is_that_of_martins_and_stedinger():
    sample = stats.genextreme.rvs(-0.4, 50, 12, size=20, random_state=7)

    def objective(p):
        location, scale, shape = p
        return stats.genextreme.nnlf((-shape, location, scale), sample) - stats.beta.logpdf(0.5 - shape, 6, 9)

    with_prior = fit(sample, "gev", "shape_prior")
    assert list(with_prior.parameters.values()) == pytest.approx(polished(objective, [50, 12, 0.1]), rel=1e-4)
    assert np.ptp(with_prior.interval(100)) < np.ptp(fit(sample, "gev", "likelihood").interval(100)) / 2
    assert "rests on a prior" in with_prior.notes[0]


@pytest.mark.parametrize("law", ["pearson3", "lognormal3"])
@pytest.mark.parametrize("method", ["moments", "lmoments", "likelihood"])
def test_zero_skew_gives_the_normal_law(law, method):
    sample = stats.norm.ppf((np.arange(25) + 0.5) / 25, 100, 15)
    expected = fit(sample, "normal", method).design_value(PERIODS)
    assert fit(sample, law, method).design_value(PERIODS) == pytest.approx(expected, rel=1e-6)


def with_moments(mean, sd, size):
    z = stats.gumbel_r.ppf((np.arange(size) + 0.5) / size)
    return mean + sd * (z - z.mean()) / z.std(ddof=1)


def test_the_worked_examples_of_the_bejaia_course():
    """Its printed answers, 1383 mm and 76.70 m³/s, are slips of arithmetic: these follow from its moments."""
    rain = fit(with_moments(770.5, 204.8, 30), "normal", "moments")
    assert rain.design_value(1000) == pytest.approx(1403.4, abs=0.05)
    flow = fit(np.exp(with_moments(1.714, 0.704, 30)), "lognormal", "moments")
    assert flow.design_value(10_000) == pytest.approx(76.11, abs=0.005)


# Kasmi (2012): minutes, mean and deviation of the annual maxima in mm, then mm/h for the years in the key.
KASMI = {
    ("batna", (5, 10, 20, 50, 100)): [
        (15, 9.2, 3.8, 47.5, 56.3, 64.7, 75.7, 83.8),
        (30, 14.3, 7.2, 39.0, 47.4, 55.5, 66.0, 73.9),
        (60, 18.3, 9.4, 25.1, 30.6, 35.8, 42.6, 47.7),
        (120, 22.2, 10.7, 14.9, 18.1, 21.1, 24.9, 27.9),
        (180, 24.5, 10.3, 10.6, 12.7, 14.6, 17.1, 19.0),
        (360, 29.4, 10.3, 6.1, 7.1, 8.1, 9.4, 10.3),
        (720, 35.5, 11.7, 3.7, 4.2, 4.8, 5.5, 6.0),
        (1440, 43.4, 15.7, 2.3, 2.7, 3.0, 3.5, 3.9),
    ],
    ("mostaganem", (5, 10, 20, 50, 100)): [
        (15, 9.16, 10.67, 67.4, 92.4, 116.3, 147.4, 170.6),
        (30, 12.57, 12.38, 43.0, 57.5, 71.4, 89.3, 102.8),
        (60, 16.8, 15.7, 28.1, 37.3, 46.1, 57.5, 66.1),
        (120, 24.0, 26.9, 21.7, 29.5, 37.1, 46.9, 54.2),
        (180, 28.1, 29.0, 16.3, 22.0, 27.4, 34.4, 39.7),
        (360, 33.7, 31.21, 9.4, 12.4, 15.3, 19.1, 21.9),
        (720, 39.0, 33.36, 5.2, 6.8, 8.3, 10.2, 11.7),
        (1440, 42.5, 35.0, 2.8, 3.7, 4.5, 5.6, 6.3),
    ],
}


@pytest.mark.parametrize(("station", "periods"), KASMI)
def test_gumbel_by_moments_gives_the_published_intensities(station, periods):
    for minutes, mean, sd, *published in KASMI[station, periods]:
        depths = fit(with_moments(mean, sd, 24), "gumbel", "moments").design_value(periods)
        assert depths * 60 / minutes == pytest.approx(published, rel=0.03)

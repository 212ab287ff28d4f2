"""The Bayesian fit of one record, against published answers, plain integration and known parameters."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from oued.analytics.frequency import Knowledge, fit

KAMP_HISTORY = {"bounds": [(180, 300), (240, 400), (202.5, 337.5)], "thresholds": [(300, 348)]}
# Skahill, Viglione and Byrd (2016): the mode, 5 % and 95 % of the 100-year flood, and the 1,000-year mode.
# Then the 1,000-year bounds of RMC-BestFit, whose longer chains differ from Skahill's by up to 11 % there.
KAMP = [
    (2001, False, False, (160, 130, 288, 241, 163, 654)),
    (2005, False, False, (253, 184, 542, 543, 310, 1952)),
    (2001, True, False, (217, 176, 291, 399, 274, 656)),
    (2005, True, False, (244, 197, 331, 497, 339, 836)),
    (2001, False, True, (258, 193, 307, 557, 329, 725)),
    (2005, False, True, (269, 217, 317, 604, 411, 768)),
    (2001, True, True, (253, 206, 299, 527, 362, 684)),
    (2005, True, True, (264, 220, 308, 571, 410, 725)),
]


def gev_sample(size, shape=0.1, seed=1):
    return stats.genextreme(-shape, 50, 15).rvs(size, random_state=np.random.default_rng(seed))


@pytest.mark.parametrize(("last_year", "has_history", "has_prior", "published"), KAMP)
def test_the_kamp_s_eight_cases(reference_data, last_year, has_history, has_prior, published):
    peaks = pl.read_csv(reference_data.parent / "published/design/bayesian/kamp_peaks.csv")
    knowledge = Knowledge(
        flat=True, quantile=(500, 480, 80) if has_prior else None, **KAMP_HISTORY if has_history else {}
    )
    found = fit(
        peaks.filter(pl.col("year") <= last_year)["peak_m3_s"], variable="peak_flow", knowledge=knowledge
    )
    figures = [each for years in (100, 1000) for each in (found.design_value(years), *found.interval(years))]
    assert figures == pytest.approx(published, rel=0.03)


def test_the_draws_give_what_a_grid_of_scipy_s_densities_does():
    values = gev_sample(25)
    found = fit(values, variable="rain", knowledge=Knowledge(flat=True, shape=(0.1, 0.1)))
    axes = np.linspace(35, 68, 45), np.linspace(5, 32, 45), np.linspace(-0.3, 0.5, 36)
    location, scale, shape = (axis.ravel() for axis in np.meshgrid(*axes))
    laws = stats.genextreme(-shape, location, scale)
    logs = laws.logpdf(values[:, None]).sum(axis=0) + stats.norm.logpdf(shape, 0.1, 0.1)
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    lower, upper = found.interval(100)
    assert [weights @ (laws.ppf(0.99) < bound) for bound in (lower, upper)] == pytest.approx(
        [0.05, 0.95], abs=0.003
    )
    assert weights @ laws.sf(found.expected(100)) == pytest.approx(0.01, rel=0.01)


def test_with_no_prior_the_estimate_is_the_likeliest():
    values = gev_sample(60)
    found = fit(values, variable="peak_flow", knowledge=Knowledge(flat=True))
    assert found.parameters == pytest.approx(fit(values, "gev", "likelihood").parameters, abs=0.01)


def test_a_record_takes_over_from_the_prior_as_it_grows_and_its_conflict_is_told():
    values = gev_sample(3000, shape=0.45)
    fits = [fit(values[:years], variable="rain") for years in (20, 100, 500, 3000)]
    shares = [each.contributions.record for each in fits]
    assert shares == sorted(shares)
    assert shares[0] < 0.5 < 0.95 < shares[-1]
    assert fits[-1].parameters["shape"] == pytest.approx(0.45, abs=0.05)
    assert "contradicts the prior: alone it points to much larger extremes" in fits[-1].notes[0]


def test_a_storm_that_the_fit_cannot_account_for_is_told():
    assert fit(gev_sample(40), variable="rain").notes == ()
    assert any("largest value, 900," in note for note in fit([*gev_sample(40), 900], variable="rain").notes)


def test_the_lowest_values_only_count_as_low():
    values = np.sort(gev_sample(30))
    broken = np.r_[values[:4] / 10, values[4:]]
    assert fit(broken, variable="rain").design_value(100) == pytest.approx(
        fit(values, variable="rain").design_value(100)
    )


def test_years_without_flow_are_an_atom():
    values = gev_sample(30)
    wet, mixed = fit(values, variable="flow"), fit([*values, *[0] * 45], variable="flow")
    assert mixed.design_value(100) == pytest.approx(wet.design_value(40))
    assert mixed.design_value(2) == mixed.expected(2) == 0
    assert mixed.return_period(mixed.design_value(100)) == pytest.approx(100)


def test_several_covariates_are_recovered_and_the_design_is_at_their_values():
    rng = np.random.default_rng(2)
    covariates = np.column_stack([np.arange(1700, 2100), rng.normal(10, 2, 400)])
    values = gev_sample(400) * np.exp((covariates - [1900, 10]) @ [0.002, -0.1])
    found = fit(values, variable="rain", knowledge=Knowledge(covariates=covariates, at=[2000, 8]))
    for (effect, sd), true in zip(found.effects, (0.002, -0.1), strict=True):
        assert abs(effect - true) < 3 * sd < 0.3 * abs(true)
    lower, upper = found.interval(10, level=0.99)
    assert lower < stats.genextreme(-0.1, 50, 15).ppf(0.9) * np.exp(0.4) < upper < 1.3 * lower


def test_a_firm_prior_of_the_user_s_is_obeyed_and_one_that_the_record_denies_is_told():
    values = gev_sample(40)
    assert fit(values, variable="rain", knowledge=Knowledge(shape=(0.3, 0.002))).parameters[
        "shape"
    ] == pytest.approx(0.3, abs=0.002)
    held = fit(values, variable="rain", knowledge=Knowledge(quantile=(100, 600, 6)))
    assert held.design_value(100) == pytest.approx(600, rel=0.03)
    assert "much smaller extremes" in held.notes[0]


@given(st.integers(0, 10_000), st.integers(5, 80), st.floats(0.05, 2.5), st.sampled_from(["rain", "flow"]))
def test_any_maxima_give_ordered_figures_whatever_their_unit_and_order(seed, years, sd, variable):
    values = np.ceil(np.random.default_rng(seed).lognormal(4, sd, years))
    found, other = fit(values, variable=variable), fit(values[::-1] * 35.3, variable=variable)
    table = found.table()
    assert np.all(
        (table["lower"] >= 0) & (table["lower"] <= table["value"]) & (table["value"] <= table["upper"])
    )
    for name in ("value", "lower", "upper", "expected"):
        assert np.all(np.diff(table[name]) > 0)
        assert other.table()[name] == pytest.approx(35.3 * table[name], rel=1e-4)
    shares = found.contributions
    assert shares.record + shares.prior == pytest.approx(1)


def test_whoever_names_a_law_a_method_or_the_estimator_gets_the_record_alone():
    values, plain = gev_sample(25), fit(gev_sample(25))
    assert fit(values, variable="rain").at_site_value(100) == plain.design_value(100)
    for named in ({"law": "gev"}, {"method": "lmoments"}, {"estimator": "at_site"}):
        assert fit(values, variable="rain", **named).interval(100) == plain.interval(100)
    assert fit(values, variable="stage").interval(100) == plain.interval(100)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": [(300, 200)]}, "must rise"),
        ({"thresholds": [(0, 10)]}, "threshold above zero"),
        ({"shape": (0.1, 0)}, "prior on the shape"),
        ({"quantile": (1, 100, 10)}, "return period over 1"),
        ({"covariates": [1, 2]}, "a row for each of the 20 values"),
        ({"covariates": [3] * 20}, "never varies"),
        ({"covariates": np.outer(range(20), [1, 2])}, "combination of the others"),
        ({"covariates": range(20), "at": [1, 2]}, "one number for each"),
    ],
)
def test_knowledge_that_cannot_be_used_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fit(gev_sample(20), variable="rain", knowledge=Knowledge(**options))


def test_knowledge_is_never_passed_over_in_silence():
    with pytest.raises(ValueError, match="give a `variable`"):
        fit(gev_sample(20), knowledge=Knowledge(shape=(0.1, 0.1)))


def test_a_river_whose_floods_span_five_orders_of_magnitude_gets_a_usable_bound():
    flows = [0.005, 0.014, 0.03, 0.09, 0.18, 0.22, 0.47, 0.57, 0.7, 3.2, 93, 118, 121, 192, 297]
    found = fit(flows, variable="flow")
    assert found.interval(100)[1] < 5 * found.design_value(100)

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from oued.analytics.frequency import fit
from oued.analytics.frequency.regional import Sites, analyse_region
from oued.analytics.frequency.regional.kappa import Kappa
from oued.analytics.frequency.regional.measures import discordancy
from oued.analytics.frequency.regional.simulation import Simulator
from support.regions import CASCADES, cut, pooled_50_years, published_sites, region, trentino


def sites_of(seed, **options):
    return Sites.from_records(region(np.random.default_rng(seed), **options)[0])


@pytest.fixture(scope="module")
def cascades(reference_data):
    sites, _ = published_sites(reference_data, "cascades")
    return analyse_region(sites, sample="annual_totals", return_periods=[2, 10, 20, 100, 1000])


def test_cascades_gives_hoskings_figures_to_their_last_digit(cascades):
    ratios = cascades.sites.regional_ratios
    assert ratios == pytest.approx(CASCADES["ratios"], abs=5e-5)
    assert cascades.discordancy.values == pytest.approx(CASCADES["discordancy"], abs=0.005)
    assert cascades.measures.dispersions == pytest.approx(CASCADES["dispersions"], abs=5e-5)
    assert cascades.measures.law_kurtosis == pytest.approx(CASCADES["law_kurtosis"], abs=5e-4)
    kappa = Kappa.matching(*ratios[1:])
    assert [kappa.k, kappa.h] == pytest.approx(CASCADES["kappa_shapes"], abs=1e-4)
    assert cascades.law == "lognormal3"
    assert cascades.growth.value == pytest.approx(list(CASCADES["lognormal3"].values())[5:], abs=5e-4)


def test_cascades_gives_hoskings_simulated_measures_within_their_noise(cascades):
    """Of 500 simulations, the mean is known to 0.045 standard deviations, and the deviation to 3 %."""
    assert cascades.measures.heterogeneity == pytest.approx(CASCADES["heterogeneity"], abs=0.15, rel=0.08)
    assert cascades.measures.z == pytest.approx(CASCADES["z"], abs=0.15, rel=0.08)
    assert cascades.measures.verdict == "acceptably homogeneous"


def test_dry_years_read_the_lower_tail(cascades):
    dry = analyse_region(
        cascades.sites, law="lognormal3", sample="dry_years", return_periods=[100, 50, 20, 10, 5], draws=50
    )
    assert dry.growth.value == pytest.approx(list(CASCADES["lognormal3"].values())[:5], abs=5e-4)


@pytest.mark.parametrize(("count", "critical"), [(5, 1.333), (8, 2.140), (14, 2.971), (15, 3), (40, 3)])
def test_critical_discordancy_is_that_of_hosking_and_wallis_table_3_1(count, critical):
    assert discordancy(sites_of(1, sites=count)).critical == pytest.approx(critical, abs=5e-4)


def test_ratios_agree_with_scipy_through_gaps():
    records = region(np.random.default_rng(2))[0]
    sites = Sites.from_records(records)
    l1, l2, t3, t4 = np.array([stats.lmoment(each[np.isfinite(each)]) for each in records.T]).T
    assert sites.mean == pytest.approx(l1)
    assert sites.ratios == pytest.approx(np.column_stack([l2 / l1, t3, t4]))


@pytest.mark.parametrize(("h", "k"), [(-0.6, -0.2), (0.4, -0.1), (1.5, 0.3)])
def test_the_kappa_law_agrees_with_scipy(h, k):
    probabilities = np.array([0.01, 0.3, 0.9, 0.999])
    found = Kappa.matching(*Kappa(k, h).ratios)
    theirs = stats.kappa4.ppf(probabilities, h, k)
    ours = found.standardised(probabilities)
    assert np.diff(ours) / np.ptp(ours) == pytest.approx(np.diff(theirs) / np.ptp(theirs), rel=1e-5)


def test_maxima_keep_the_gev_unless_it_is_rejected():
    def law_for(l_kurtosis):
        sites = Sites(*np.array([[30, 50, 0.2, 0.2, l_kurtosis]] * 10).T)
        return analyse_region(sites, draws=100).law

    # At this L-skewness the GEV has 0.163, the log-normal 0.154, and the logistic 0.2.
    assert [law_for(0.15), law_for(0.22)] == ["gev", "glo"]


def test_a_mistyped_value_makes_its_site_discordant():
    records = region(np.random.default_rng(3))[0]
    records[np.nanargmax(records[:, 6]), 6] *= 10
    found = analyse_region(Sites.from_records(records, names=list("abcdefghijklmno")), draws=50)
    assert found.discordancy.values.argmax() == 6
    assert any(note.endswith("checked: g") for note in found.notes)


def test_heterogeneity_is_found_and_widens_a_members_interval():
    alike, unlike = (analyse_region(sites_of(4, years=60, spread=s), draws=100) for s in (0, 0.25))
    assert alike.measures.heterogeneity[0] < 1 < 2 < unlike.measures.heterogeneity[0]
    narrow, wide = (found.site_growth.upper[-1] - found.site_growth.lower[-1] for found in (alike, unlike))
    assert wide > 2 * narrow


@pytest.mark.parametrize("maxima", [True, False])
def test_simulated_sites_have_the_correlation_asked_for(maxima):
    uniforms = Simulator(sites_of(5, sites=2, years=5000), 0.5, maxima)
    uniforms._year_of = np.tile(np.arange(20_000), (2, 1))
    [drawn] = uniforms._uniforms(1, np.random.default_rng(5))
    assert stats.kstest(drawn[0], "uniform").pvalue > 0.01
    law = stats.gumbel_r if maxima else stats.norm
    assert np.corrcoef(law.ppf(drawn))[0, 1] == pytest.approx(0.5, abs=0.025)


def test_intervals_cover_the_truth_only_if_dependence_is_allowed_for():
    covered = []
    for seed in range(40):
        records, _, growths = region(np.random.default_rng(seed), correlation=0.7)
        sites = Sites.from_records(records)
        both = [
            analyse_region(each, law="gev", return_periods=[100], draws=60, seed=seed).growth
            for each in (sites, replace(sites, correlation=None))
        ]
        covered.append([growth.lower[0] <= growths[0] <= growth.upper[0] for growth in both])
    allowed, ignored = np.mean(covered, axis=0)
    assert allowed >= 0.85
    assert ignored <= 0.7


@settings(max_examples=12)
@given(st.integers(0, 1000), st.integers(2, 9), st.floats(0.1, 1.3), st.floats(0, 0.3))
def test_any_region_gives_ordered_values_that_follow_the_unit(seed, count, log_sd, dry_share):
    rng = np.random.default_rng(seed)
    records = rng.lognormal(0, log_sd, (15, count)) * (rng.random((15, count)) >= dry_share)
    first, second = (
        analyse_region(Sites.from_records(records * f), draws=40).design_values for f in (1, 1000)
    )
    assert np.isfinite(first.upper).all()
    assert ((first.lower >= 0) & (first.lower <= first.value) & (first.value <= first.upper)).all()
    assert (np.diff(first.value) >= 0).all()
    assert second.upper == pytest.approx(1000 * first.upper, rel=1e-4)


def test_pooling_beats_fifteen_years_alone_in_trentino(reference_data):
    maxima, _ = trentino(reference_data)
    maxima = maxima[:, np.isfinite(maxima).sum(axis=0) >= 30]

    def at_site(records):
        return np.array([fit(each[np.isfinite(each)], law="gev").design_value(50) for each in records.T])

    cuts = [cut(maxima, position) for position in (0, 0.5, 1)]
    assert (np.isfinite(cuts).sum(axis=1) == 15).all()
    regional = [pooled_50_years(records, 40).value[:, 0] for records in cuts] / at_site(maxima) - 1
    alone = [at_site(records) for records in cuts] / at_site(maxima) - 1
    assert np.sqrt(np.mean(regional**2)) < 0.85 * np.sqrt(np.mean(alone**2))


def test_the_index_flood_of_appalachia_agrees_with_statsmodels(reference_data):
    sites, table = published_sites(reference_data, "appalach")
    found = analyse_region(sites, law="gev", return_periods=[100], draws=200)
    areas = table["area"].to_numpy()
    new = found.ungauged(areas, [100, 1e5])
    theirs = sm.OLS(np.log(sites.mean), sm.add_constant(np.log(areas))).fit()
    assert [np.log(new.coefficient), *new.exponents] == pytest.approx(theirs.params)
    assert new.left_out_errors == pytest.approx(np.expm1(-theirs.get_influence().resid_press))
    [bounds] = theirs.get_prediction([[1, np.log(100)]]).conf_int(obs=True, alpha=0.1)
    assert np.log([new.index_value.lower[0], new.index_value.upper[0]]) == pytest.approx(bounds, abs=0.15)
    assert new.design_values.value[0] == pytest.approx(new.index_value.value[0] * found.growth.value)
    assert [len(notes) for notes in new.notes] == [0, 1]
    assert found.measures.verdict == "definitely heterogeneous"


@pytest.mark.parametrize(
    ("areas", "at", "message"),
    [
        ([1, 2, 3], 5, "each of the 5 sites"),
        ([1, 2, 3, None, None], 5, "3 site.* needs 4"),
        ([7] * 5, 5, "the same at every site"),
        ([1, 2, 3, 4, 5], 0, "above zero"),
        ([1, 2, 3, 4, 5], np.nan, "none of them missing"),
    ],
)
def test_an_index_flood_that_cannot_be_fitted_is_refused(areas, at, message):
    with pytest.raises(ValueError, match=message):
        analyse_region(sites_of(6, sites=5), draws=40).ungauged(areas, at)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ([1, 2, 3, 4, None, None], "site b: 4 usable"),
        ([2] * 6, "all equal 2"),
        ([-999, 2, 3, 4, 5, 6], "negative"),
    ],
)
def test_a_record_that_cannot_be_pooled_is_named(second, message):
    with pytest.raises(ValueError, match=message):
        Sites.from_records(np.array([[3, 1, 4, 1, 5, 9], second]).T, names=["a", "b"])


def test_an_l_scale_given_for_an_l_cv_is_refused():
    with pytest.raises(ValueError, match=r"site 2 has l_cv = 12: .* L-scale over the mean"):
        Sites([30, 30], [50, 60], [0.2, 12], [0.1, 0.1], [0.1, 0.1])

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from oued.analytics.frequency.floods import Flood, Perception, RegionalSkew, bulletin17c
from oued.analytics.frequency.floods.expected_moments import quantile
from oued.analytics.frequency.floods.grubbs_beck import order_p_value, p_values
from oued.analytics.frequency.floods.pearson3 import partial_moments

CREST_BASES = [(1965, 1972, 1180), (1973, 1991, 705), (1992, 2001, 714), (2002, 2002, 743), (2003, 2003, 560)]
CREST_BASES += [(2004, 2005, 700), (2006, 2009, 710), (2010, 2012, 661), (2013, 2014, 700)]
PUEBLO_SEEN = [(1165, 1858, 150_000), (1859, 1892, 40_000), (1893, 1894, 19_900), (1977, 2004, 20_000)]
PUEBLO_FLOODS = [(1864, 41e3, 60e3), (1893, 20e3, 25e3), (1894, 35e3, 40e3), (1921, 80e3, 103e3, False)]
BEAR_UNDER_BASE = [(1966, 1180), (1971, 1180), (1975, 705), (1997, 714), (2003, 560), (2006, 710)]

# Bulletin 17C, appendix 10, as the verification tests of USACE's RMC-BestFit quote it:
# table, floods, perception thresholds, log10 moments, low outliers and their threshold.
EXAMPLES = {
    "Moose River": (2, [], [], (3.328623, 0.140288, 0.396626), 0, 0),
    "Orestimba Creek": (6, [], [], (3.022663, 0.682087, -0.929108), 30, 782),
    "Back Creek": (
        10,
        [(1936, 22_000)],
        [(1932, 1938, 21_000), (1976, 1992, 21_000), (1999, 2003, 21_000)],
        (3.759834, 0.243406, 0.144443),
        2,
        2000,
    ),
    "Arkansas River": (14, PUEBLO_FLOODS, PUEBLO_SEEN, (3.885777, 0.245921, 0.817850), 0, 0),
    "Bear Creek": (
        18,
        [(year, 0, base, False) for year, base in BEAR_UNDER_BASE],
        CREST_BASES,
        (3.278686, 0.233135, -0.925407),
        9,
        1200,
    ),
    "Santa Cruz River": (22, [], [(1927, 1948, 12_000)], (3.069107, 0.489821, -0.462279), 10, 380),
}


def read_table(reference_data, number):
    path = reference_data / f"network/peaks/bulletin17c/table_10_{number}.csv"
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def fit_example(reference_data, name, unit=1, **options):
    number, floods, perceptions, *_ = EXAMPLES[name]
    years, peaks = read_table(reference_data, number)
    gauged = ~np.isin(years, [flood[0] for flood in floods])
    return bulletin17c(
        peaks[gauged] * unit,
        years[gauged],
        floods=[Flood(f[0], *(flow * unit for flow in f[1:3]), is_historical=all(f[3:])) for f in floods],
        perceptions=[Perception(first, last, flow * unit) for first, last, flow in perceptions],
        **options,
    )


@pytest.fixture
def big_sandy(reference_data):
    """The arguments, and PeakfqSA's columns: probability, estimate, variance, at-site, lower, upper."""

    def rows(suffix, start, columns):
        lines = (reference_data / f"network/peaks/big_sandy/TestCase02.{suffix}").read_text().splitlines()
        return np.loadtxt([line for line in lines if line.startswith(start)], usecols=columns)

    peaks, reference = rows("spc", "Q ", (1, 2)), rows("out", "EMA-Q", range(1, 7)).T
    arguments = {
        "water_years": peaks[3:, 0],
        "peaks": peaks[3:, 1],
        "floods": [Flood(int(year), flow) for year, flow in peaks[:3]],
        "perceptions": [Perception(1897, 1929, 18_500)],
        "return_periods": 1 / reference[0],
    }
    return arguments, reference


def test_big_sandy_at_site_matches_peakfqsa(big_sandy):
    arguments, reference = big_sandy
    fit = bulletin17c(**arguments)
    assert (fit.mean, fit.sd, fit.skew) == pytest.approx((3.717788, 0.290800, 0.017089), abs=1e-6)
    assert fit.quantiles.value == pytest.approx(reference[3], rel=1e-4)
    assert fit.station_skew_mse == pytest.approx(0.097423, rel=0.015)
    assert (fit.years, fit.low_outliers) == (77, 0)
    assert p_values(np.sort(arguments["peaks"]))[0] == pytest.approx(0.3725, abs=1e-4)


def test_big_sandy_with_an_imposed_skew_matches_peakfqsa_and_its_intervals(big_sandy):
    arguments, reference = big_sandy
    quantiles = bulletin17c(**arguments, regional_skew=RegionalSkew(-0.5, 0)).quantiles
    assert quantiles.value == pytest.approx(reference[1], rel=1e-4)
    assert quantiles.lower == pytest.approx(reference[4], rel=1e-4)
    assert quantiles.upper == pytest.approx(reference[5], rel=1e-4)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_bulletin_s_examples_give_its_moments_and_low_outliers(reference_data, name):
    *_, moments, outliers, threshold = EXAMPLES[name]
    fit = fit_example(reference_data, name)
    assert (fit.mean, fit.sd, fit.skew) == pytest.approx(moments, abs=5e-6)
    assert (fit.low_outliers, fit.low_outlier_threshold) == (outliers, threshold)
    assert np.all((fit.quantiles.lower < fit.quantiles.value) & (fit.quantiles.value < fit.quantiles.upper))


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_change_of_unit_changes_only_the_unit(reference_data, name):
    feet, metres = (fit_example(reference_data, name, unit) for unit in (1, 0.3048**3))
    assert metres.low_outliers == feet.low_outliers
    for column in ("value", "lower", "upper"):
        assert getattr(metres.quantiles, column) == pytest.approx(getattr(feet.quantiles, column) * 0.3048**3)


def test_moose_river_s_weighted_skew(reference_data):
    fit = fit_example(reference_data, "Moose River", regional_skew=RegionalSkew(0.44, 0.078))
    assert (fit.station_skew, fit.skew) == pytest.approx((0.397, 0.421), abs=5e-4)


def test_a_historical_flood_passed_as_gauged_is_pointed_out(reference_data):
    assert "1864" in bulletin17c(*read_table(reference_data, 14)[::-1]).notes[0]
    assert fit_example(reference_data, "Arkansas River").notes == ()


def test_a_bound_of_no_use_is_pointed_out_and_a_regional_skew_mends_it():
    peaks = 10 ** (2 + 0.4 * stats.pearson3.ppf((np.arange(15) + 0.5) / 15, 1))
    alone, helped = (bulletin17c(peaks, range(15), regional_skew=s) for s in (None, RegionalSkew(0, 0.1)))
    assert "add a regional skew" in alone.notes[0]
    assert helped.quantiles.upper[-1] < alone.quantiles.upper[-1] / 3


def test_years_under_the_gauge_s_base_are_no_outliers_by_themselves():
    peaks = np.exp(stats.norm.ppf((np.arange(40) + 0.5) / 40))
    fit = bulletin17c(peaks[4:], np.arange(4, 40), perceptions=[Perception(0, 39, peaks[4] * 0.95)])
    assert (fit.years, fit.low_outliers, fit.low_outlier_threshold) == (40, 0, 0)
    assert fit.sd == pytest.approx(1 / np.log(10), rel=0.03)


@pytest.mark.parametrize("skew", [-1.2, -0.004, 0, 1e-9, 0.006, 0.8])
def test_pearson3_agrees_with_scipy(skew):
    law, exceedance = stats.pearson3(skew), np.array([0.9, 0.5, 0.01, 1e-4])
    assert quantile(np.array([0, 1, skew]), exceedance) == pytest.approx(law.isf(exceedance), abs=1e-5)
    integrals = [law.expect(lambda z, k=k: z**k, lb=-1, ub=1.5) for k in range(5)]
    assert partial_moments(np.array([-1]), np.array([1.5]), skew, 4)[:, 0] == pytest.approx(
        integrals, abs=1e-5
    )


@pytest.mark.parametrize(("size", "rank"), [(20, 1), (50, 10), (82, 30)])
def test_grubbs_beck_p_values_agree_with_simulation(size, rank):
    ordered = np.sort(np.random.default_rng(0).standard_normal((20_000, size)))
    above = ordered[:, rank:]
    distances = np.quantile((ordered[:, rank - 1] - above.mean(1)) / above.std(1, ddof=1), [0.01, 0.1])
    assert order_p_value(size, np.array([rank, rank]), distances) == pytest.approx([0.01, 0.1], rel=0.2)


@given(st.integers(0, 10_000), st.integers(10, 90), st.floats(-2, 2), st.floats(0, 0.3))
def test_any_record_gives_ordered_floods_or_a_remedy(seed, size, skew, dry):
    rng = np.random.default_rng(seed)
    peaks = np.round(10 ** (2 + 0.4 * stats.pearson3.rvs(skew, size=size, random_state=rng)))
    try:
        fit = bulletin17c(peaks * (rng.random(size) > dry), np.arange(size))
    except ValueError as refusal:
        remedy = str(refusal).partition(": ")[2]
    else:
        table = np.array([fit.quantiles.lower, fit.quantiles.value, fit.quantiles.upper])
        assert np.all(np.diff(table, axis=0) >= 0)
        assert np.all(np.diff(table, axis=1) >= 0)
        return
    assert remedy


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"water_years": range(5), "peaks": range(1, 6)}, "needs 10 gauged peaks"),
        ({"errors": "exact"}, "give 'peakfq' or"),
        (
            {"peaks": [np.nan] * 20, "floods": [Flood(y, 0, 5, is_historical=False) for y in range(10)]},
            "0 of 10",
        ),
        ({"peaks": [7] * 20}, "different peaks"),
        ({"peaks": [0] * 11 + [*range(1, 10)]}, "11 of 20 peaks are zero"),
        ({"peaks": [-999, *range(1, 20)]}, "-999"),
        ({"water_years": [1950, *range(1950, 1969)]}, "1950 has several peaks"),
        ({"floods": [Flood(1900, 90)]}, "no perception threshold"),
        ({"perceptions": [Perception(1900, 1955, 50)]}, "peak of 1950 lies outside"),
        ({"perceptions": [Perception(1900, 1920, 50), Perception(1920, 1930, 60)]}, "cover 1920"),
    ],
)
def test_refusals_say_what_is_wrong(change, message):
    with pytest.raises(ValueError, match=message):
        bulletin17c(**{"water_years": range(1950, 1970), "peaks": range(10, 30), **change})


def test_years_may_be_whole_floats_as_in_the_row_of_a_data_frame():
    peaks, years = np.geomspace(10, 90, 20), range(1950, 1970)
    whole, floating = (
        bulletin17c(
            peaks, years, floods=[Flood(kind(1920), 200)], perceptions=[Perception(kind(1900), 1949, 150)]
        )
        for kind in (int, float)
    )
    assert (floating.years, floating.skew) == (70, whole.skew)
    with pytest.raises(ValueError, match="whole water year"):
        Flood(1920.5, 200)

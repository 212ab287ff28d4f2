import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from oued.analytics.hydrology import drought_events, spei, spi, ssi
from oued.analytics.hydrology.drought_indices import DroughtIndex


def months_from(first, count):
    return np.datetime64(first, "M") + np.arange(count)


def index_of(values):
    return DroughtIndex(1, months_from("2001-01", len(values)), np.array(values, dtype=float), ())


@pytest.mark.parametrize(
    ("column", "options", "tolerance"),
    [
        ("spi_01_gamma", {"scale_months": 1}, 1e-7),
        ("spi_06_gamma", {"scale_months": 6}, 1e-7),
        # This one column of the fixture was calibrated on a normal period.
        (
            "spi_06_pearson3",
            {"scale_months": 6, "distribution": "pearson3", "calibration_years": (1981, 2010)},
            1e-4,
        ),
        ("spei_06_pearson3", {"scale_months": 6, "distribution": "pearson3"}, 1e-3),
    ],
)
def test_the_indices_are_those_of_the_package_climate_indices(reference_data, column, options, tolerance):
    path = reference_data.parent / "published/design/drought/climate_indices_fixture.csv"
    table = pl.read_csv(path, infer_schema_length=None)
    dates, rain = table["month"].to_numpy().astype("datetime64[M]"), table["precips_mm_monthly"]
    is_spi = column.startswith("spi")
    found = spi(dates, rain, **options) if is_spi else spei(dates, rain, table["pet_thornthwaite"], **options)
    np.testing.assert_allclose(found.values, table[column].cast(float).to_numpy(), atol=tolerance)


def test_spei_recovers_the_scores_of_a_log_logistic_balance():
    scores = np.random.default_rng(0).normal(size=24_000)
    rain = stats.fisk.ppf(stats.norm.cdf(scores), 6, scale=200)
    found = spei(months_from("0001-01", len(rain)), rain, np.full(len(rain), 250), 1).values
    assert np.abs(found - np.clip(scores, -3.09, 3.09)).mean() < 0.04


@pytest.mark.parametrize("index", [spi, ssi])
def test_dry_months_sit_in_the_middle_of_their_share_and_a_rare_shower_is_wet(index):
    rain = np.random.default_rng(0).gamma(2, 20, (40, 12))
    rain[:, 6] = rain[2:, 7] = rain[:16, 8] = 0
    found = index(months_from("1981-01", 480), rain.ravel(), 1)
    values = found.values.reshape(40, 12)
    assert (values[:, 6] == 0).all()
    assert values[2:, 7] == pytest.approx(stats.norm.ppf(0.95 / 2))
    assert (values[:2, 7] > stats.norm.ppf(0.95)).all()
    assert values[:16, 8] == pytest.approx(stats.norm.ppf(0.2))
    assert (values[16:, 8] > stats.norm.ppf(0.4)).all()
    assert found.notes == ("In 3 calendar month(s), totals of zero are too usual to show a drought.",)


@given(st.integers(0, 1000), st.integers(1, 24), st.integers(1, 12), st.floats(0, 0.95))
def test_an_index_rises_with_the_total_ignores_the_unit_and_skips_gaps(seed, scale, first, dry_share):
    rng = np.random.default_rng(seed)
    rain, dates = rng.gamma(1, 30, 240) * (rng.random(240) > dry_share), months_from(f"1990-{first:02}", 240)
    is_kept = np.arange(240) != 100
    found = spi(dates[is_kept], rain[is_kept], scale)
    assert (found.months == dates).all()
    assert np.flatnonzero(np.isnan(found.values)).tolist() == [*range(scale - 1), *range(100, 100 + scale)]
    scaled = spi(dates, np.where(is_kept, rain / 25.4, np.nan), scale)
    np.testing.assert_allclose(scaled.values, found.values, atol=1e-6)
    totals, values = np.convolve(rain, np.ones(scale))[:240:12], found.values[::12]
    is_known = np.isfinite(values)
    assert (np.diff(values[is_known][np.argsort(totals[is_known])]) > -1e-9).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda dates, rain: spi(dates, rain, 25), "from 1 to 24"),
        (lambda dates, rain: spi(dates[:80], rain[:80]), "needs 8 years"),
        (lambda dates, rain: spi(dates, rain, calibration_years=(1900, 1930)), "there are 0"),
        (lambda dates, rain: spi(dates, -rain), "rain is negative"),
        (lambda dates, rain: spi(dates, rain[1:]), "one for each"),
        (lambda dates, rain: spei(dates, rain, rain, distribution="gamma"), "glo"),
        (lambda dates, rain: drought_events(rain), "what spi"),
    ],
)
def test_a_mistake_is_explained(call, words):
    with pytest.raises(ValueError, match=words):
        call(months_from("1990-01", 240), np.arange(240.0))


def test_a_drought_is_a_run_below_zero_that_reaches_the_threshold():
    found = drought_events(index_of([-1, -0.5, 0, -0.9, 1, -0.2, -2, -0.3, 0.4, -1.5, np.nan, 1]))
    assert found.first_month.astype(str).tolist() == ["2001-01", "2001-06", "2001-10"]
    assert found.last_month.astype(str).tolist() == ["2001-02", "2001-08", "2001-10"]
    assert found.duration_months.tolist() == [2, 3, 1]
    assert (found.severity.tolist(), found.peak.tolist()) == ([1.5, 2.5, 1.5], [-1, -2, -1.5])
    assert found.is_complete.tolist() == [False, True, False]
    assert np.isnan(found.return_period_years).all()
    assert not len(drought_events(index_of([1, 2, np.nan])).peak)


@pytest.mark.parametrize("scale", [3, 12])
def test_return_periods_from_fifty_years_are_near_those_counted_in_ten_thousand(scale):
    noise = np.random.default_rng(0).normal(size=120_000 + scale - 1)
    values = np.convolve(noise, np.ones(scale) / np.sqrt(scale), "valid")
    severities = np.sort(drought_events(index_of(values)).severity)
    ratios, is_covered = [], []
    for record in values.reshape(-1, 600):
        found = drought_events(index_of(record))
        worst = np.argsort(found.severity)[-3:]
        counted = 10_000 / np.maximum(len(severities) - np.searchsorted(severities, found.severity[worst]), 1)
        ratios += list(found.return_period_years[worst] / counted)
        is_covered += list((found.lower_years[worst] <= counted) & (counted <= found.upper_years[worst]))
    assert np.median(ratios) == pytest.approx(1, abs=0.2)
    assert np.mean(is_covered) == pytest.approx(0.9, abs=0.07)

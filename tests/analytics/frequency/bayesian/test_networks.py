"""The Bayesian fit with neighbours and durations, on synthetic networks and on hidden years of real ones."""

import runpy

import numpy as np
import pytest
from scipy import stats

from oued.analytics.frequency import Knowledge, fit, fit_network
from oued.analytics.idf import design_table, design_tables


@pytest.fixture(scope="module")
def synthetic(pytestconfig):
    return runpy.run_path(str(pytestconfig.rootpath / "benchmarks" / "bayesian_calibration.py"))


@pytest.fixture(scope="module")
def hidden(pytestconfig):
    return runpy.run_path(str(pytestconfig.rootpath / "benchmarks" / "hidden_years.py"))


def alike(years, count=30, shape=0.1, seed=1):
    rng = np.random.default_rng(seed)
    return stats.genextreme(-shape, 50, 15).rvs((years, count), random_state=rng), *rng.uniform(
        43, 44, (2, count)
    )


def values_of(found, period=100):
    return np.array([each.design_value(period) for each in found.fits.values()])


def test_intervals_hold_their_level_on_synthetic_networks(synthetic):
    under, over, error, _ = synthetic["misses"](synthetic["RAIN"], 20, as_network=True, count=25)
    # Stations of a network miss together, so a thousand of them place a rate only within some 3 points.
    assert 2 < under < 9
    assert 2 < over < 9
    assert abs(error) < 4


@pytest.mark.parametrize(
    ("name", "as_network", "least_gain", "widest"),
    [
        ("us_appalachian_rain_maxima", False, 15, 1.5),
        ("ceara_rain_maxima", True, 16, 1.3),
        ("australia_spring_peaks", False, 0, 2.3),
    ],
)
def test_hidden_years_of_real_networks(hidden, reference_data, name, as_network, least_gain, widest):
    found = hidden["score"](reference_data / "extremes", name, 20, as_network)
    assert found["gain_%"] > least_gain
    assert found["upper/value"] < widest
    assert found["its_99th"] < 3
    assert found["hindsight_over_upper_%"] < 10
    assert 0.4 < found["over_expected_%"] < 1.5


def test_wupper_s_durations_gain_on_hidden_years_with_no_flat_step(hidden, reference_data):
    found = hidden["score_durations"](reference_data / "extremes", "wupper_duration_maxima", 20)
    assert found["gain_%"] > 12
    assert found["least_slope"] > 0.05


def test_a_table_does_not_jump_at_any_length_of_record():
    """Each record is as like its parent as its length allows, so only the method could jump."""
    durations = np.array([10, 60, 360, 1440])
    tables = [
        design_table(
            np.outer(stats.genextreme(-0.1, 10, 3).ppf((np.arange(years) + 0.5) / years), durations**0.3),
            durations,
        )
        for years in range(10, 32)
    ]
    moves = np.diff(np.log([[table.depth_mm, table.upper_mm] for table in tables]), axis=0)
    assert np.abs(moves).max() < 0.03


def test_a_network_moves_the_prior_and_is_trusted_as_far_as_its_stations_agree():
    maxima, *places = alike(40, shape=0.35)
    truth = stats.genextreme(-0.35, 50, 15).ppf(0.99)
    alone = np.array([fit(column, variable="rain").design_value(100) for column in maxima.T])
    pooled = fit_network(maxima, *places, variable="rain")
    assert np.median(alone) < 0.87 * truth < np.median(values_of(pooled)) < 1.1 * truth
    assert values_of(pooled).std() < 0.5 * alone.std()
    unlike = fit_network(maxima ** np.resize([0.5, 1, 1.6], 30), *places, variable="rain")
    shares = [
        np.mean([each.contributions.neighbours for each in found.fits.values()]) for found in (pooled, unlike)
    ]
    assert shares[0] > shares[1] + 0.25


def test_a_true_local_difference_survives_and_leaves_the_others_alone():
    maxima, *places = alike(40)
    before = values_of(fit_network(maxima, *places, variable="rain"), 10)
    maxima[:, 0] *= 1.6
    after = values_of(fit_network(maxima, *places, variable="rain"), 10)
    assert after[0] / before[0] > 1.45
    assert after[1:] == pytest.approx(before[1:], rel=0.08)


def test_copies_of_one_record_are_not_thirty_records():
    maxima, *places = alike(25)
    widths = []
    for table in (maxima, np.repeat(maxima[:, :1], 30, axis=1)):
        lower, upper = fit_network(table, *places, variable="rain").fits["1"].interval(100)
        widths.append(np.log(upper / lower))
    assert widths[1] > 1.5 * widths[0]


def test_a_station_without_a_position_or_a_record_stops_no_other():
    maxima, latitude, longitude = alike(20, count=6)
    latitude[0], maxima[3:, 1] = np.nan, np.nan
    knowledge = {"c": Knowledge(shape=(0.3, 0.002))}
    found = fit_network(maxima, latitude, longitude, variable="rain", names="abcdef", knowledge=knowledge)
    assert found.fits["a"].design_value(100) == fit(maxima[:, 0], variable="rain").design_value(100)
    assert "too few values" in found.failures["b"]
    assert found.fits["c"].parameters["shape"] == pytest.approx(0.3, abs=0.002)
    assert found.fits["d"].contributions.neighbour_count == 3


def test_a_short_recorder_draws_on_its_long_daily_record_and_on_its_neighbours():
    daily, *places = alike(60, count=8)
    hourly = 0.4 * daily * np.random.default_rng(3).lognormal(0, 0.15, daily.shape)
    hourly[12:] = np.nan
    tables = [
        design_table(hourly[:, 0], [60]),
        design_table(np.column_stack([hourly[:, 0], daily[:, 0]]), [60, 1440]),
        design_tables({60: hourly, 1440: daily}, *places)["1"],
    ]
    widths = [table.upper_mm[0, -1] / table.lower_mm[0, -1] for table in tables]
    assert widths == sorted(widths, reverse=True)
    shares = tables[-1].contributions[60]
    assert min(shares.durations, shares.neighbours) > 0.05
    assert shares.record + shares.prior + shares.durations + shares.neighbours == pytest.approx(1)
    assert tables[0].depth_mm[0, -1] == pytest.approx(fit(hourly[:, 0], variable="rain").design_value(100))


def test_a_prior_on_one_duration_s_depth_moves_the_others_too():
    maxima = alike(20)[0][:, :1] * [0.4, 0.7, 1]
    plain = design_table(maxima, [60, 360, 1440])
    wanted = 1.3 * plain.depth_mm[-1, -1]
    held = design_table(maxima, [60, 360, 1440], knowledge={1440: Knowledge(quantile=(100, wanted, 2))})
    assert held.depth_mm[-1, -1] == pytest.approx(wanted, rel=0.01)
    assert held.depth_mm[1, -1] > 1.1 * plain.depth_mm[1, -1]


@pytest.mark.parametrize("factor", [1e2, 1e4, 1e8])
def test_a_gross_error_stops_neither_its_gauge_nor_its_network(factor):
    maxima, *places = alike(20, count=8)
    before = values_of(fit_network(maxima, *places, variable="rain"))
    maxima[:6, 0] *= factor
    after = fit_network(maxima, *places, variable="rain").fits
    assert [after[name].design_value(100) for name in "2345678"] == pytest.approx(before[1:], rel=0.15)
    table = design_table(maxima[:, :3] * [0.5, 1, 1.5], [60, 360, 1440])
    assert np.all(np.diff(table.depth_mm, axis=0) > 0)
    assert table.skipped or any("contradicts" in note for note in table.notes)

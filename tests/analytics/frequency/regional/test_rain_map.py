import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from oued.analytics.frequency import fit
from oued.analytics.frequency.kriging import Prior, fit_field, positions_km
from oued.analytics.frequency.regional import rain_map
from oued.analytics.idf import fit_curve
from support.regions import rain_network, trentino

DURATIONS = (30, 180, 1440)


@pytest.fixture(scope="module")
def network():
    return rain_network(np.random.default_rng(1), 60, years=120, durations=DURATIONS, field_sd=0.08)


@pytest.fixture(scope="module")
def mapped(network):
    places, maxima, _ = network
    return rain_map({duration: table[:, :40] for duration, table in maxima.items()}, *places[:, :40])


def test_the_map_is_scored_beside_inverse_distance(network, mapped):
    check, positions = mapped.left_out[1440], positions_km(*network[0][:2, :40])
    weights = cdist(positions[:1], positions[1:])[0] ** -2
    assert check.inverse_distance_mm[0] == pytest.approx(np.average(check.at_site_mm[1:], 0, weights))
    assert (check.rmse < check.inverse_distance_rmse).all()


def test_rain_is_recovered_where_there_is_no_gauge(network, mapped):
    places, _, truths = network
    found = mapped.at(*places[:, 40:])
    truth = np.column_stack([truths[duration][40:] for duration in DURATIONS])
    assert np.abs(found.depth_mm[..., 4] / truth - 1).mean() < 0.08
    assert np.mean((found.lower_mm[..., 4] <= truth) & (truth <= found.upper_mm[..., 4])) >= 0.8
    assert mapped.gain_per_100_m[1440] == pytest.approx(0.04, abs=0.006)


def test_idf_parameters_are_recovered_and_any_model_can_be_fitted(mapped):
    found = mapped.at(36.5, 7.5, 0)
    montana = found.montana()
    assert montana.b == pytest.approx(0.65, abs=0.03)
    assert montana.a[0] * 3 ** (1 - montana.b[0]) == pytest.approx(found.depth_mm[0, 1], rel=0.02)
    assert fit_curve(found.intensities(), "M2").depth_at(180, 10) == pytest.approx(
        found.depth_mm[0, 1, 2], rel=0.05
    )
    a_error, b_error = mapped.montana_rmse()
    assert ((a_error > 0.02) & (a_error < 0.2) & (b_error > 0) & (b_error < 0.03)).all()


def test_the_short_cut_for_leaving_out_equals_solving_without_the_station():
    rng = np.random.default_rng(2)
    positions, heights = positions_km(*rng.uniform(0, 1, (2, 12))), rng.normal(size=(12, 1))
    values = rng.normal(size=12)
    field = fit_field(positions, heights, values, 0.01 * np.eye(12), Prior(0.5, (0.3,), (0.5,)))
    covariance, centred = np.linalg.inv(field.precision), values - field.centre - 0.3 * heights[:, 0]
    weights = np.linalg.solve(covariance[1:, 1:], covariance[0, 1:])
    assert field.left_out().value[0] == pytest.approx(centred[0] - weights @ centred[1:])
    assert field.left_out().variance[0] == pytest.approx(covariance[0, 0] - weights @ covariance[0, 1:])


def test_a_gauge_left_out_does_not_reach_its_own_estimate_through_another_duration(network):
    places, maxima, _ = network
    given = {180: maxima[180].copy(), 1440: maxima[1440].copy()}
    given[180][:, 15:] = np.nan
    before = rain_map(given, *places).left_out[180]
    for table in given.values():
        table[:, 0] *= 1.3
    after = rain_map(given, *places).left_out[180]
    assert after.at_site_mm[0] == pytest.approx(1.3 * before.at_site_mm[0])
    assert after.estimate_mm[0] == pytest.approx(before.estimate_mm[0], rel=0.03)


def test_daily_gauges_sharpen_the_map_of_a_few_recorders():
    errors = []
    for seed in range(5):
        places, maxima, truths = rain_network(
            np.random.default_rng(seed), 70, durations=(360, 1440), field_sd=0.3
        )
        short = maxima[360][:, :50].copy()
        short[:, 8:] = np.nan
        maps = [rain_map({360: short} | more, *places[:, :50]) for more in ({1440: maxima[1440][:, :50]}, {})]
        errors.append([each.at(*places[:, 50:]).depth_mm[:, 0, 4] / truths[360][50:] - 1 for each in maps])
    helped, alone = np.nanmean(np.abs(errors), axis=(0, 2))
    assert helped < 0.85 * alone


def test_in_trentino_the_map_beats_the_nearest_gauge_and_knows_its_error(reference_data):
    maxima, places = trentino(reference_data)
    is_long = np.isfinite(maxima).sum(axis=0) >= 15
    found = rain_map({1440: maxima}, *places, return_periods=[50], min_years=15)
    check = found.left_out[1440]
    own = np.array(
        [fit(each[np.isfinite(each)], law="gev").design_value(50) for each in maxima[:, is_long].T]
    )
    assert check.at_site_mm[:, 0] == pytest.approx(own, rel=1e-4)
    positions = positions_km(*places[:2, is_long])
    nearest = own[np.argsort(cdist(positions, positions))[:, 1]]
    assert np.abs(check.error).mean() < np.abs(nearest / own - 1).mean()
    assert check.is_within.mean() >= 0.85
    assert len(found.skipped) == (~is_long).sum() == 4


def test_a_point_out_of_reach_is_refused_and_one_at_its_edge_warned_of(mapped):
    found = mapped.at([36.5, 37.25, 45, 36.5], [7.5] * 4, [700, 700, 700, 3000])
    assert np.isfinite(found.depth_mm).all(axis=(1, 2)).tolist() == [True, True, False, False]
    assert [[note.split(":")[0] for note in notes] for notes in found.notes] == [
        [],
        ["extrapolated"],
        ["no estimate"],
        ["no estimate at 3000 m"],
    ]
    with pytest.raises(ValueError, match="nearest gauge is"):
        mapped.at(7.5, 36.5, 700)


def test_an_unknown_elevation_widens_the_interval(mapped):
    guessed = mapped.at(36.5, 7.5)
    known = mapped.at(36.5, 7.5, guessed.elevation_m)
    assert guessed.depth_mm == pytest.approx(known.depth_mm)
    assert (guessed.upper_mm > 1.05 * known.upper_mm).all()


def test_the_grid_has_square_cells_around_the_gauges(mapped):
    grid = mapped.grid(10)
    positions = positions_km(grid.latitude, grid.longitude)
    assert np.sort(cdist(positions, positions))[:, 1] == pytest.approx(10, rel=0.02)
    assert np.isfinite(grid.depth_mm).all()
    with pytest.raises(ValueError, match="widen them"):
        mapped.grid(0.01)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.integers(4, 9), st.booleans())
def test_any_map_is_in_order(seed, count, is_one_place):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 0.2, (3, count)) * [[1], [1], [3000]] * (not is_one_place)
    maxima = {duration: rng.lognormal(3, rng.uniform(0.1, 1), (12, count)) for duration in DURATIONS}
    found = rain_map(maxima, *places).grid(8)
    assert (
        (found.lower_mm > 0) & (found.lower_mm <= found.depth_mm) & (found.depth_mm <= found.upper_mm)
    ).all()
    for depths in (found.lower_mm, found.depth_mm, found.upper_mm):
        assert np.diff(depths, axis=1).min() > -1e-9
        assert np.diff(depths, axis=2).min() > -1e-9
        assert np.diff(depths / np.array(DURATIONS)[:, None], axis=1).max() < 1e-9


def test_what_cannot_be_mapped_is_refused(network):
    places, maxima, _ = network
    for arguments, message in [
        ((maxima[1440], *places), "by duration in minutes"),
        ((maxima, *places[:, :5]), "60 columns of maxima for 5 gauges"),
        (({1440: maxima[1440][:, :3]}, *places[:, :3]), "a map needs 4"),
        ((maxima, *places[:2], None), "no elevation"),
        ((maxima, places[0] * 1e5, *places[1:]), "give degrees"),
    ]:
        with pytest.raises(ValueError, match=message):
            rain_map(*arguments)

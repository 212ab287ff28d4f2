import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.vq import vq

from oued.analytics.multivariate import network_pca, pca
from oued.analytics.multivariate.clustering import cluster

GROUPS = np.repeat([0, 1, 2], [6, 5, 4])


def network(seed, rows=400):
    """Stations that share one weather, and another within each group."""
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=(rows, 1)) + 0.8 * rng.normal(size=(rows, 3))[:, GROUPS]
    return 50 + 10 * (shared + 0.5 * rng.normal(size=shared.shape))


def with_outages(table, seed):
    """Each station misses two fifths of the rows, in one run."""
    starts = np.random.default_rng(seed).integers(0, len(table), table.shape[1])
    return np.where((np.arange(len(table))[:, None] - starts) % len(table) < 0.4 * len(table), np.nan, table)


def test_gaps_leave_the_correlations_of_the_whole_table():
    whole = network(1)
    gappy = with_outages(whole, 1)
    found = pca(gappy, allow_gaps=True)
    errors = found.loadings @ found.loadings.T - np.corrcoef(whole.T)
    assert abs(errors.mean()) < 0.02
    assert np.sqrt(np.mean(errors**2)) < 0.04
    assert found.eigenvalues.sum() == pytest.approx(15)
    assert found.eigenvalues[:3] == pytest.approx(pca(whole).eigenvalues[:3], rel=0.1)
    assert np.corrcoef(found.scores[:, 0], pca(whole).scores[:, 0])[0, 1] > 0.97
    is_known = np.isfinite(gappy)
    assert found.reconstruct()[is_known] == pytest.approx(whole[is_known])


def test_gaps_do_not_make_independent_columns_agree():
    noise = with_outages(np.random.default_rng(2).normal(size=(400, 12)), 2)
    assert pca(noise, allow_gaps=True).eigenvalues[0] < 1.5


def test_two_stations_that_never_overlap_are_linked_through_the_others():
    whole = network(3)
    gappy = whole.copy()
    gappy[:200, 0] = gappy[200:, 1] = np.nan
    loadings = pca(gappy, allow_gaps=True).loadings
    assert loadings[0] @ loadings[1] == pytest.approx(np.corrcoef(whole[:, :2].T)[0, 1], abs=0.05)


def test_contributions_and_squared_cosines_follow_their_definitions():
    table = network(4, 30)[:, ::3]
    normed = (table - table.mean(axis=0)) / table.std(axis=0, ddof=1)
    axes = np.linalg.eigh(np.corrcoef(table.T))[1][:, ::-1]
    squares, found = (normed @ axes) ** 2, pca(table)
    assert found.column_contributions == pytest.approx(axes**2)
    assert found.row_contributions == pytest.approx(squares / squares.sum(axis=0))
    assert found.row_squared_cosines == pytest.approx(squares / (normed**2).sum(axis=1)[:, None])
    assert found.column_squared_cosines == pytest.approx(np.corrcoef(table.T, (normed @ axes).T)[:5, 5:] ** 2)


def test_regions_are_found_through_gaps_and_each_gets_its_factor():
    found = network_pca(with_outages(network(5), 5), stations="columns")
    assert found.components == 3
    assert found.regions.labels.tolist() == GROUPS.tolist()
    assert found.rotated_loadings.argmax(axis=1).tolist() == GROUPS.tolist()
    assert found.rotated_scores @ found.rotated_loadings.T == pytest.approx(
        found.pca.scores[:, :3] @ found.pca.loadings[:, :3].T
    )


def test_stations_that_share_all_their_weather_stay_one_region():
    assert not network_pca(network(5)[:, :6], stations="columns").regions.labels.any()


def test_basins_are_grouped_by_their_attributes_whatever_the_units():
    rng = np.random.default_rng(6)
    attributes = np.array([[0, 0, 0, 0], [6, 6, 0, 0], [0, 0, 6, 6]])[GROUPS] + rng.normal(size=(15, 4))
    attributes[2, 1] = np.nan
    found = network_pca(attributes * [1, 1e4, 1e-3, 5], stations="rows")
    assert found.regions.labels.tolist() == GROUPS.tolist()


def test_silhouettes_on_a_line():
    found = cluster([[0], [1], [10], [12], [14]], 2)
    assert found.labels.tolist() == [1, 1, 0, 0, 0]
    assert found.silhouettes[[0, 2]] == pytest.approx([1 - 1 / 12, 1 - 3 / 9.5])


@given(st.integers(0, 1000), st.integers(1, 6))
def test_each_point_is_nearest_to_its_own_centre(seed, count):
    points = np.random.default_rng(seed).normal(size=(25, 2))
    found = cluster(points, count)
    assert len(found.centres) == count
    assert found.labels.tolist() == vq(points, found.centres)[0].tolist()


def test_evenly_spaced_points_give_as_many_clusters_as_asked():
    assert len(cluster(np.arange(8.0)[:, None], 3).centres) == 3


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (np.s_[2:, 1], {}, "column 2 has fewer than 3"),
        (np.s_[4], {}, "row 5 has no value"),
        (np.s_[:0], {"components": 16}, "ask for 1 to 15"),
        (np.s_[:0], {"regions": 16}, "ask for 1 to 15"),
    ],
)
def test_what_cannot_be_analysed_is_refused(cells, options, message):
    table = network(7, 40)
    table[cells] = np.nan
    with pytest.raises(ValueError, match=message):
        network_pca(table, stations="columns", **options)

import numpy as np
import pytest

from oued.analytics.hydrology import composite_sd, water_balance


def test_the_composite_sd():
    assert composite_sd([1, -1], [30, 40]) == pytest.approx(50)
    assert composite_sd([1, -0.5], [100, 80], correlations=[[1, 0.75], [0.75, 1]]) == pytest.approx(5600**0.5)
    with pytest.raises(ValueError, match="no terms can have these correlations"):
        composite_sd([1, 1, 1], [1, 1, 1], correlations=[[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])


def test_a_balance_has_the_composite_sd_of_its_whole_years():
    terms = np.random.default_rng(0).normal(size=(30, 3)).cumsum(axis=1)
    found = water_balance(np.vstack([terms, [np.nan, 99, 99]]), [1, -1, 0.5])
    assert found.years == 30
    assert found.sd == pytest.approx(
        composite_sd([1, -1, 0.5], terms.std(axis=0, ddof=1), correlations=np.corrcoef(terms.T))
    )
    assert found.variance_shares.sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="4 year"):
        water_balance(terms[:4], [1, 1, 1])


def test_the_intervals_hold_their_level():
    samples = np.random.default_rng(0).normal([500, 200], [30, 40], size=(1000, 8, 2))
    found = [water_balance(sample, [1, -1]) for sample in samples]
    assert np.mean([each.sd_lower < 50 < each.sd_upper for each in found]) == pytest.approx(0.9, abs=0.03)
    assert np.mean([each.mean_lower < 300 < each.mean_upper for each in found]) == pytest.approx(
        0.9, abs=0.03
    )

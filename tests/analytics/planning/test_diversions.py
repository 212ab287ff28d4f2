import numpy as np
import pandas as pd
import pytest

from oued.analytics.planning import divertible


def test_a_diversion_leaves_the_prior_rights_and_is_bounded():
    assert divertible([1, 3, 10, np.nan], prior_rights_m3_s=2, capacity_m3_s=5) == pytest.approx(
        [0, 1, 5, np.nan], nan_ok=True
    )


def test_a_flood_passes_the_intake():
    # Two days at a quarter of the mean, and one at two and a half times it.
    days = [[1, 1, 10, np.nan]]
    found = divertible([0, 4, 8, np.nan], prior_rights_m3_s=1.5, capacity_m3_s=5, daily_m3_s=days)
    assert found == pytest.approx([0, 5 / 3, (0.5 + 0.5 + 5) / 3, np.nan], nan_ok=True)
    assert divertible([4, 8], daily_m3_s=days) == pytest.approx([4, 8])


@pytest.mark.parametrize(("rights", "capacity"), [(0.5, 5), (0, 20), (3, 10)])
def test_days_of_other_years_give_what_a_flashy_river_gave_day_by_day(reference_data, rights, capacity):
    path = reference_data / "network/catchment/cauquenes_7336001.csv.gz"
    flows = pd.read_csv(path, index_col=0, parse_dates=True)["Qobs_m3s"]
    days = flows.groupby([flows.index.to_period("M"), flows.index.day]).mean().unstack().dropna(thresh=28)
    known, hidden = days[days.index.year % 2 == 0], days[days.index.year % 2 == 1]
    true = (hidden - rights).clip(0, capacity).mean(axis=1).sum()
    means = hidden.mean(axis=1)
    assert divertible(
        means, prior_rights_m3_s=rights, capacity_m3_s=capacity, daily_m3_s=known
    ).sum() == pytest.approx(true, rel=0.04)
    assert divertible(means, prior_rights_m3_s=rights, capacity_m3_s=capacity).sum() > 1.1 * true

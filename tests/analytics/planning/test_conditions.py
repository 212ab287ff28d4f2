import numpy as np
import pytest

from oued.analytics.planning import (
    Conditions,
    Crop,
    Economics,
    Irrigation,
    Reservoir,
    Scheme,
    appraise,
    assess,
    reservoir_yield,
)
from oued.analytics.planning.yield_bias import compare_with_record

WINTER = np.array([1.0] * 4 + [0] * 8)


def months(years):
    return np.datetime64("2001-01") + np.arange(12 * years)


def orchard(rain=0, **scheme):
    """It draws 1 hm³ in each month without rain."""
    return Irrigation(
        Scheme(1000, [Crop([1] * 12, soil_reserve_mm=0)], efficiency=1, effective_rain=1, **scheme), 100, rain
    )


def test_a_missing_month_is_neither_a_drought_nor_a_success():
    inflows = np.r_[np.full(6, 1.0), np.nan, np.nan, 0.5, np.full(15, 1.0)]
    conditions = Conditions(months(2), inflows, [orchard()])
    assert assess([Reservoir(0)], conditions).reliability_time.item() == pytest.approx(21 / 22)
    assert conditions.yearly(conditions.series[1][0]) == pytest.approx(12)
    assert reservoir_yield(Reservoir(0), conditions) == pytest.approx(6, rel=1e-4)


def test_a_year_without_its_wet_season_is_left_out_and_one_without_a_dry_month_is_kept():
    inflows = np.tile(10 * WINTER, 4)
    inflows[[12, 13, 30]] = np.nan
    record = Conditions(months(4), inflows, [orchard()])
    kept = record.in_usable_years()
    assert kept.months[::12].astype(str).tolist() == ["2001-01", "2003-01", "2004-01"]
    assert (~kept.is_known).sum() == 1
    with pytest.raises(ValueError, match="never all measured"):
        Conditions(months(2), np.tile(np.where(WINTER, np.nan, 1), 2), [1]).usable_years()


def test_a_mean_demand_hides_the_dry_year():
    rain, inflows = np.repeat([100, 0], 12), np.repeat([5, 0.5], 12)
    conditions = Conditions(months(2), inflows, [orchard(rain)])
    in_phase, mean = (
        assess([Reservoir(0)], each).reliability_volume.item()
        for each in (conditions, conditions.with_mean_demand())
    )
    assert (in_phase, mean) == pytest.approx((0.5, 1))


def test_an_area_scales_the_schemes_alone():
    _, demands, _ = Conditions(months(1), 0, [3, orchard(), orchard()]).with_area(500).series
    assert np.array(demands)[:, 0, 0] == pytest.approx([3, 0.25, 0.25])


def test_stretches_keep_whole_years_in_order():
    def years_of(runs, years):
        numbered = np.arange(3 * runs).repeat(12).reshape(runs, -1)
        return Conditions(months(3), numbered, [1]).stretches(years).series[0][:, ::12].tolist()

    assert years_of(1, 4) == [[0, 1, 2, 0], [1, 2, 0, 1], [2, 0, 1, 2]]
    assert Conditions(months(125), 1, [1]).stretches(2).is_known.shape == (62, 24)
    assert years_of(3, 2) == [[0, 1], [3, 4], [6, 7]]
    assert years_of(3, 4) == [[0, 1, 2, 3], [4, 5, 6, 7]]


def test_cash_flows_worked_by_hand():
    # The town takes half the river. The other half serves the first sector, but only half the scheme.
    conditions = Conditions(months(3), 1, [0.5, orchard(build_up=[0.5])])
    prices = {"cost_per_ha": 0.06, "benefit_per_ha": 0.2, "benefit_per_m3": 1e-6, "shortage_loss": 1.5}
    times = {"construction_years": 2, "life_years": 3}
    economics = Economics([(0, 80), (20, 120)], **prices, **times, upkeep=0.1, discount_rate=0.1)
    found = appraise([Reservoir(10)], conditions, economics)
    cash = [-50, -50 - 30, 6 + 100 - 13 - 30, 6 + 50 - 16, 6 + 50 - 16]
    assert found.cash_flows[0, 0] == pytest.approx(cash)
    assert found.cost == pytest.approx(160)
    assert found.npv == pytest.approx(np.polyval(cash[::-1], 1 / 1.1))
    assert np.polyval(cash[::-1], 1 / (1 + found.expected_irr)) == pytest.approx(0, abs=1e-8)
    with pytest.raises(ValueError, match="no cost for 30"):
        appraise([Reservoir(30)], conditions, economics)


def test_an_ensemble_without_the_record_s_drought_is_much_kinder_and_a_fair_one_seldom_is():
    years = np.random.default_rng(1).lognormal(0, 0.3, (60, 30))

    def river(wetness):
        return Conditions(months(30), np.kron(wetness, 30 * WINTER), [5])

    def is_much_kinder(record):
        return compare_with_record([Reservoir(150)], river(record), river(years[20:])).is_much_kinder.item()

    assert sum(map(is_much_kinder, years[:20])) <= 2
    assert is_much_kinder(years[0] * np.where(np.arange(30) // 4 == 3, 0.4, 1))

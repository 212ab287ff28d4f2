import numpy as np
import pytest

from oued.analytics.planning import Crop, Scheme, irrigation_demand

# On 100,000 ha, a millimetre is a cubic hectometre.
AREA = 100_000


def months(years, first="2001-01"):
    return np.datetime64(first, "M") + np.arange(12 * years)


def test_a_crop_takes_the_rain_then_the_soil_then_irrigation():
    scheme = Scheme(
        AREA,
        [Crop([0.5, 1, 1.2, 0.8], first_month=4, soil_reserve_mm=70)],
        efficiency=0.5,
        effective_rain=0.8,
    )
    rain = [200, 200, 200, 25, 25, 0, 50, 0, 0, 0, 200, 200]
    # April lacks 30, which the soil gives. May lacks 80, of which it gives its last 40.
    net = np.array([0, 0, 0, 0, 40, 120, 40, 0, 0, 0, 0, 0])
    assert irrigation_demand(months(1), scheme, 100, rain) == pytest.approx(net / 0.5)


def test_a_season_crosses_the_year_s_end_whatever_month_the_series_starts_in():
    scheme = Scheme(
        AREA, [Crop([1, 1, 1, 1], first_month=11, soil_reserve_mm=250)], efficiency=1, effective_rain=1
    )
    for first in ("2001-01", "2001-09", "2001-12"):
        dates = months(2, first)
        number = dates.astype(int) % 12 + 1
        demand = irrigation_demand(dates, scheme, 100, 500 * (number == 10))
        assert demand[12:] == pytest.approx((50 * (number == 1) + 100 * (number == 2))[12:])
        assert not demand[~np.isin(number, [11, 12, 1, 2])].any()


def test_runs_do_not_meet_and_more_rain_never_asks_for_more():
    rng = np.random.default_rng(1)
    scheme = Scheme(
        500,
        [Crop([0.4, 1.1, 1.1], first_month=5, share=0.6), Crop([0.7] * 12, share=0.4, soil_reserve_mm=120)],
    )
    rain = rng.gamma(0.8, 80, (6, 60))
    demand = irrigation_demand(months(5), scheme, 90, rain)
    assert demand[3] == pytest.approx(irrigation_demand(months(5), scheme, 90, rain[3]))
    assert (irrigation_demand(months(5), scheme, 90, rain + rng.gamma(1, 9, rain.shape)) <= demand).all()


def test_a_new_scheme_builds_up_sector_by_sector():
    scheme = Scheme(AREA, [Crop([1] * 12, growth=[0.5])], efficiency=1, build_up=[0.4], uptake=[0.5])
    # A sector asks for 1/4, 3/4, then all of its need. 40 % of the area starts in year 1, the rest in year 2.
    shares = [0.4 * 0.25, 0.4 * 0.75 + 0.6 * 0.25, 0.4 + 0.6 * 0.75, 1, 1]
    new, full = (irrigation_demand(months(5), scheme, 10, 0, is_new=is_new) for is_new in (True, False))
    assert full == pytest.approx(np.full(60, 10))
    assert new[::12] / 10 == pytest.approx(shares)
    assert scheme.maturity(5) == pytest.approx(shares)
    assert scheme.equipped(3) == pytest.approx([0.4, 1, 1])


def test_two_crops_may_share_a_field_only_in_turn():
    Scheme(1, [Crop([1] * 6, first_month=11), Crop([1] * 6, first_month=5)])
    with pytest.raises(ValueError, match="in month 4 the crops cover 200 %"):
        Scheme(1, [Crop([1] * 6, first_month=11), Crop([1] * 6, first_month=4)])


def test_missing_rain_is_not_taken_as_a_dry_month():
    scheme = Scheme(AREA, [Crop([1, 1], first_month=2, soil_reserve_mm=60)], efficiency=1, effective_rain=1)
    demand = irrigation_demand(months(1), scheme, 100, [500, np.nan] + [0] * 10)
    assert demand[:4] == pytest.approx([0, np.nan, 40, 0], nan_ok=True)

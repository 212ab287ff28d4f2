"""The worked examples are those of FAO-56 (Allen et al. 1998), chapter 4, pages 70 and 77."""

import numpy as np
import pandas as pd
import pytest

from oued.analytics.planning import blaney_criddle, hargreaves, penman_monteith

YEAR = np.arange("2001-01", "2002-01", dtype="datetime64[M]")
DAYS = pd.DatetimeIndex(YEAR).days_in_month.to_numpy()


def test_bangkok_in_april_is_example_17():
    # March is 1 °C cooler, and the vapour pressure is 2.85 kPa of 4.42.
    weather = {"humidity_percent": 100 * 2.85 / 4.42, "wind_m_s": 2, "sunshine_hours": 8.5}
    found = penman_monteith(
        ["2001-03", "2001-04"], [24.6, 25.6], [33.8, 34.8], latitude=13.73, elevation_m=2, **weather
    )
    assert found[1] / 30 == pytest.approx(5.72, abs=0.01)


def test_lyon_in_july_from_its_temperatures_alone_is_example_20():
    assert penman_monteith(["2001-07"], 14.8, 26.6, latitude=45.72, elevation_m=200) / 31 == pytest.approx(
        4.56, abs=0.01
    )
    assert hargreaves(["2001-07"], 14.8, 26.6, latitude=45.72) / 31 == pytest.approx(5.0, abs=0.05)


@pytest.mark.parametrize("latitude", [40, -40])
def test_blaney_criddle_shares_out_the_year_s_daylight(latitude):
    # At 10 °C, or 50 °F, the original formula gives half an inch for each percent of the daylight.
    percent = blaney_criddle(YEAR, 10, latitude=latitude) / 12.7
    assert percent.sum() == pytest.approx(100, abs=0.2)
    # At 40°, the longest day lasts 14.8 of the year's 4,380 hours, and the shortest 9.2.
    june, december = (percent / DAYS * 43.8)[[5, 11]]
    assert [june, december] == pytest.approx([14.8, 9.2][:: np.sign(latitude)], abs=0.05)


def test_a_polar_night_and_a_deep_frost_give_zero_and_a_gap_stays_a_gap():
    low = np.r_[np.full(11, -35.0), np.nan]
    for found in (
        blaney_criddle(YEAR, low, latitude=78),
        hargreaves(YEAR, low, low + 5, latitude=78),
        penman_monteith(YEAR, low, low + 5, latitude=78, elevation_m=0, sunshine_hours=3),
    ):
        assert found[0] == pytest.approx(0, abs=3)
        assert (found[:11] >= 0).all()
        assert np.isnan(found[11])


def test_hargreaves_gives_the_series_published_for_a_southern_catchment(reference_data):
    path = reference_data / "network/catchment/cauquenes_7336001.csv.gz"
    days = pd.read_csv(path, index_col=0, parse_dates=True).resample("MS")
    means, published = days.mean(), days.sum()["PET_mm"].to_numpy()
    found = hargreaves(means.index, means["Tmn_degC"], means["Tmx_degC"], latitude=-36.02)
    assert found.mean() == pytest.approx(published.mean(), rel=0.03)
    assert np.corrcoef(found, published)[0, 1] > 0.999


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: blaney_criddle(YEAR, 290, latitude=30), "°C"),
        (lambda: blaney_criddle(np.arange(1, 13), 20, latitude=30), "dates"),
        (lambda: blaney_criddle(YEAR, [20, 21], latitude=30), "12 months, but 2"),
        (lambda: hargreaves(YEAR, 25, 10, latitude=30), "minimum first"),
        (
            lambda: penman_monteith(YEAR, 10, 25, latitude=30, elevation_m=0, humidity_percent=0.6),
            "humidity_percent",
        ),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()

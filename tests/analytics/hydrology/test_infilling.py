import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from oued.analytics.hydrology import coincidence_rate, cross_validate_infill, infill, mean_dry_spell_days
from support.generators import synthetic_record
from support.hidden_years import DAYS, long_gauges, refilled, totals, trentino, variance_ratio

LINES = ["move1", "move2", "regression", "noise", "fiering"]
MONTHS = np.datetime64("1900-01") + np.arange(6000)


def pair(memory=0.0, seed=0):
    """Monthly temperatures whose departures have a variance of one, and a correlation of 0.8."""
    x, noise = np.random.default_rng(seed).normal(size=(2, len(MONTHS)))
    cycle = np.cos(np.arange(len(MONTHS)) * np.pi / 6)
    residuals = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
    return 9 * cycle + 0.8 * x + 0.6 * residuals, 5 * cycle + 2 * x


def test_move_gives_hirschs_lines():
    x, noise = np.random.default_rng(0).normal(size=(2, 45))
    y = 2 + 0.9 * x[:15] + 0.3 * noise[:15]
    short, added = x[:15], x[15:]
    flows = np.r_[np.exp(y), np.full(30, np.nan)]
    first, second = (
        np.log(infill(range(1950, 1995), flows, np.exp(x), "flow", method=name).values[15:])
        for name in ("move1", "move2")
    )
    np.testing.assert_allclose(first, y.mean() + y.std() / short.std() * (added - short.mean()))
    # Matalas and Jacobs (1964), with 15 and 30 years.
    slope, link, shift = np.polyfit(short, y, 1)[0], np.corrcoef(short, y)[0, 1], added.mean() - short.mean()
    alpha2 = 30 * 11 * 14 / (29 * 12 * 13)
    variance = 14 * y.var(ddof=1) + 29 * slope**2 * added.var(ddof=1) + 15 * 30 / 45 * slope**2 * shift**2
    variance = (variance + 29 * alpha2 * (1 - link**2) * y.var(ddof=1)) / 44
    mean = y.mean() + 30 / 45 * slope * shift
    np.testing.assert_allclose(second, mean + np.sqrt(variance / x.var(ddof=1)) * (added - x.mean()))


@pytest.mark.parametrize(
    ("method", "variance", "rmse"),
    [("regression", 0.64, 0.6), ("move1", 1, 0.4**0.5), ("noise", 1, 0.72**0.5), ("fiering", 1, 0.72**0.5)],
)
def test_the_cross_validation_finds_what_theory_says(method, variance, rmse):
    score = cross_validate_infill(MONTHS, *pair(), "temperature", method=method)
    assert (score.hidden_values, score.bias) == (6000, pytest.approx(0, abs=0.03))
    assert (score.variance_ratio, score.rmse) == pytest.approx((variance, rmse), rel=0.05)
    assert score.coverage == pytest.approx(0.9, abs=0.015)
    assert ("too mild" in "".join(score.notes)) == (method == "regression")


@pytest.mark.parametrize("method", ["move1", "move2"])
def test_move_keeps_the_variance_of_each_season(method):
    y, x = pair()
    sd = np.where(np.arange(6000) % 12 < 6, 1.0, 2.0)
    y = (y - 9 * np.cos(np.arange(6000) * np.pi / 6)) * sd
    values = infill(MONTHS, np.r_[y[:3000], np.full(3000, np.nan)], x, "stage", method=method).values
    assert [values[3000:][sd[3000:] == each].std() for each in (1, 2)] == pytest.approx([1, 2], rel=0.08)


@pytest.mark.parametrize("negatives", [1, 100])
def test_a_naturalised_flow_is_estimated_below_zero_only_if_it_often_is(negatives):
    y, x = synthetic_record("month", "flow", 60).values.T.copy()
    y[:240] = np.nan
    y -= np.sort(y)[negatives] - 1e-9
    filled = infill(MONTHS[:720], y, x, "flow", min_correlation=0.4)
    assert filled.lower[:240].min() >= np.nanmin(y)
    assert (filled.lower[:240].min() < 0) == (negatives == 100)


def test_the_cross_validation_cannot_see_what_it_hides():
    y, x = pair()
    y[-1200:] += 1
    score = cross_validate_infill(MONTHS, y, x, "temperature", method="regression")
    # The last fifth is missed by 1, and each of the others by a quarter.
    assert score.rmse == pytest.approx(np.sqrt(0.36 + (1 + 4 / 16) / 5), rel=0.03)


def test_fierings_noise_keeps_the_serial_correlation_and_joins_the_ends_of_a_gap():
    y, x = pair(memory=0.9)
    extended = np.where(np.arange(6000) < 3000, y, np.nan)
    for method, lag_one in (("fiering", 0.36 * 0.9), ("noise", 0)):
        values = infill(MONTHS, extended, x, "temperature", method=method).values[3000:].reshape(-1, 12)
        departures = (values - values.mean(axis=0)).ravel()
        assert np.corrcoef(departures[1:], departures[:-1])[0, 1] == pytest.approx(lag_one, abs=0.06)
    is_hidden = np.arange(6000) % 7 == 3
    filled = infill(MONTHS, np.where(is_hidden, np.nan, y), x, "temperature", method="fiering")
    assert (filled.values - y)[is_hidden].var() == pytest.approx(2 * 0.36 * 0.19 / 1.81, rel=0.15)
    assert ((filled.lower < y) & (y < filled.upper))[is_hidden].mean() == pytest.approx(0.9, abs=0.04)


def test_each_gap_takes_the_best_neighbours_that_it_has_and_no_poor_one():
    y, x = pair()
    twin, stranger = y + pair(seed=1)[1] / 50, pair(seed=2)[0]
    y[:30], twin[10:30], x[20:30] = np.nan, np.nan, np.nan
    filled = infill(MONTHS, y, np.column_stack([stranger, x, twin]), "temperature")
    assert [filled.neighbours[at][:1] for at in (0, 10, 20)] == [("3",), ("2",), ()]
    assert filled.correlation[[0, 10]] == pytest.approx([1, 0.8], abs=0.02)
    assert np.isnan(filled.values[20:30]).all()


@pytest.mark.parametrize("method", LINES)
def test_a_month_that_is_always_dry_stays_so_and_one_never_seen_stays_missing(method):
    y, x = synthetic_record("month", "flow", 40).values.T.copy()
    y[6::12], y[7::12], y[:120] = 0, np.nan, np.nan
    values = infill(MONTHS[:480], y, x, "flow", method=method, min_correlation=0.4).values
    assert values[6::12] == pytest.approx(0)
    assert np.flatnonzero(np.isnan(values)).tolist() == list(range(7, 480, 12))


@given(
    st.sampled_from(LINES),
    st.sampled_from(["rain", "flow"]),
    st.floats(0, 0.7),
    st.floats(0, 15),
    st.integers(0, 99),
)
def test_measured_values_stay_and_estimates_follow_the_unit(method, variable, missing, loss, seed):
    table = np.maximum(synthetic_record("month", variable, 12, 4, seed=seed).values - loss, 0)
    table[np.random.default_rng(seed).random(table.shape) < missing] = np.nan
    filled, scaled = (
        infill(
            MONTHS[:144],
            unit * table[:, 0],
            unit * table[:, 1:],
            variable,
            method=method,
            min_correlation=0.3,
        )
        for unit in (1, 1000)
    )
    np.testing.assert_array_equal(np.where(filled.is_infilled, np.nan, filled.values), table[:, 0])
    np.testing.assert_allclose(scaled.values / 1000, filled.values, rtol=1e-6, atol=1e-9)
    values, lower, upper = np.array([filled.values, filled.lower, filled.upper])[:, filled.is_infilled]
    assert (np.isfinite(values + upper) & (values >= 0) & (lower >= 0) & (lower <= upper)).all()


def test_daily_rain_keeps_its_rain_days_and_their_coincidence():
    truth, neighbour = synthetic_record("day", "rain", 50).values[: len(DAYS)].T
    half = len(DAYS) // 2
    known = np.r_[truth[:half], np.full(half, np.nan)]
    values = infill(DAYS, known, neighbour, "rain", min_correlation=0.4).values[half:]
    truth, neighbour = truth[half:], neighbour[half:]
    assert coincidence_rate(values, neighbour) == pytest.approx(coincidence_rate(truth, neighbour), abs=0.03)
    assert (values == 0).mean() == pytest.approx((truth == 0).mean(), abs=0.02)
    assert values.mean() == pytest.approx(truth.mean(), rel=0.08)


def test_bad_input_is_refused():
    y, x = pair()
    for arguments, options, reason in (
        ((MONTHS[::2], y[::2], x[::2], "stage"), {}, "successive days, months or years"),
        ((MONTHS, y[1:], x, "stage"), {}, "a value for each date"),
        ((MONTHS, y, x, "rain"), {}, "some rain is negative"),
        ((MONTHS, y, x, "snow"), {}, "'snow' is not a variable"),
        ((MONTHS, y, x, "stage"), {"method": "coincidence"}, "for daily rain"),
        ((MONTHS[:20], y[:20], x[:20], "stage"), {}, "shares too little"),
    ):
        with pytest.raises(ValueError, match=reason):
            cross_validate_infill(*arguments, **options)


def test_trentinos_hidden_years_keep_their_variance(reference_data):
    days = trentino(reference_data)
    dates, months = totals(DAYS, days, "month")
    gauges = long_gauges(days)[::4]
    ratios = [variance_ratio(dates, refilled(dates, months, each)[0], months[:, each]) for each in gauges]
    assert np.mean(ratios) == pytest.approx(1, abs=0.1)
    assert np.mean(np.abs(np.subtract(ratios, 1)) < 0.1) >= 0.8
    truth = days[:, gauges[0]]
    values = refilled(DAYS, days[:, long_gauges(days)], 0)[0] + 0 * truth
    assert variance_ratio(DAYS, values, truth) == pytest.approx(1, abs=0.1)
    assert mean_dry_spell_days(values) == pytest.approx(mean_dry_spell_days(truth), rel=0.1)

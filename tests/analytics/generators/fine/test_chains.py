from dataclasses import replace

import numpy as np
import pytest

from oued.analytics.generators import GENERATORS, Calendar, Record, Site, UnsuitableError, fit
from support.generators import synthetic_record

CALENDAR = Calendar("day", 1801, 200)
# The chance of rain after dry-dry, dry-wet, wet-dry and wet-wet.
WET_AFTER = (0.1, 0.5, 0.3, 0.7)


def one_site(values, variable="rain"):
    return Record(values[:, None], CALENDAR, (Site("a", variable),))


def wet_after(wet):
    history = 2 * wet[:-2] + wet[1:-1]
    return [wet[2:][history == past].mean() for past in range(4)]


@pytest.fixture(scope="module")
def rain():
    rng, wet = np.random.default_rng(1), [0, 0]
    for chance in rng.random(len(CALENDAR) - 2):
        wet.append(int(chance < WET_AFTER[2 * wet[-2] + wet[-1]]))
    values = wet * rng.exponential(8, len(wet))
    values[rng.random(len(wet)) < 0.05] = np.nan
    return one_site(values)


# The stationary weights of the four histories are 7, 1, 1 and 5/3, which give the lower orders.
@pytest.mark.parametrize(("order", "expected"), [(0, [0.25] * 4), (1, [0.125, 0.625] * 2), (2, WET_AFTER)])
def test_a_chain_gives_back_the_transitions_that_its_order_can_hold(rain, order, expected):
    values = fit(rain, f"markov-{order}").simulate(400).ravel()
    assert wet_after(values > 0) == pytest.approx(expected, abs=0.015)
    assert values[values > 0].mean() == pytest.approx(8, rel=0.03)
    assert values.max() > np.nanquantile(rain.values, 0.9999)


def test_transitions_are_reported_by_history(rain):
    parameters = GENERATORS["markov-2"].fit(rain).parameters
    found = [parameters[f"p_{past}_1"].mean() for past in ("0_0", "0_1", "1_0", "1_1")]
    assert found == pytest.approx(WET_AFTER, abs=0.015)


@pytest.mark.parametrize("limits", ["frequency", "sd"])
def test_a_chain_over_classes_keeps_the_law_and_most_of_the_memory(limits):
    record = synthetic_record("day", "flow", 40, 1)
    values = fit(record, "markov-classes", limits=limits).simulate(400).ravel()
    observed, shares = record.values.ravel(), [0.1, 0.5, 0.99]
    assert np.quantile(values, shares) == pytest.approx(np.quantile(observed, shares), rel=0.04)
    assert np.corrcoef(values[1:], values[:-1])[0, 1] > 0.75 * np.corrcoef(observed[1:], observed[:-1])[0, 1]


@pytest.mark.parametrize("correlated", [True, False])
def test_the_harmonic_model_recovers_a_carrier_whose_size_varies_by_year(correlated):
    rng = np.random.default_rng(2)
    size = rng.normal(size=200)
    size = ((size - size.mean()) / size.std())[CALENDAR.year - 1801]
    wave = np.cos(6 * np.pi * CALENDAR.phase)
    record = one_site(20 + size + (4 + size) * wave + rng.normal(0, 0.5, len(wave)), "pet")
    fitted = fit(record, "harmonic-4", correlated=correlated)
    values, calendar = fitted.simulate(1000).ravel(), fitted.calendar(1000)
    days = np.bincount(calendar.year)[1:]
    means = np.bincount(calendar.year, values)[1:] / days
    amplitudes = 2 * np.bincount(calendar.year, values * np.cos(6 * np.pi * calendar.phase))[1:] / days
    found = [means.mean(), means.std(), amplitudes.mean(), amplitudes.std()]
    assert found == pytest.approx([20, 1, 4, 1], abs=0.12)
    assert np.corrcoef(means, amplitudes)[0, 1] == pytest.approx(float(correlated), abs=0.1)


def test_unsuitable_records_are_told_why(rain):
    with pytest.raises(UnsuitableError, match="dry or wet"):
        GENERATORS["markov-1"].fit(synthetic_record("day", "flow", 10, 1))
    with pytest.raises(UnsuitableError, match="one site at a time"):
        GENERATORS["markov-1"].fit(synthetic_record("day", "rain", 10, 2))
    with pytest.raises(UnsuitableError, match="days are zero"):
        GENERATORS["harmonic-2"].fit(replace(rain, sites=(Site("a", "flow"),)))

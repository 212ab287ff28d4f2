"""Each public function of frequency, floods, regional and idf gives one answer, whatever holds its input."""

import pickle
from dataclasses import fields, is_dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest

from oued.analytics import frequency, idf
from oued.analytics.frequency import floods, regional
from support.containers import in_each_container

RNG = np.random.default_rng(1)
YEARS = np.arange(1991.0, 2021)
FLOWS = np.where(YEARS == 1995, np.nan, RNG.gumbel(100, 30, 30))
GAUGES = np.where(RNG.random((30, 5)) < 0.05, np.nan, RNG.gumbel(40, 10, (30, 5)))
DURATIONS, PERIODS = np.array([60.0, 360, 1440]), np.array([10.0, 100])
MAXIMA = GAUGES[:, :3] * [0.4, 0.7, 1]
INTENSITIES = np.array([[24, 36], [7, np.nan], [2.5, 3.6]])
FIVE = np.array([1.0, 2, 3, 5, 8])


def fit(held):
    law = frequency.fit(held(FLOWS))
    values = held(np.array([90.0, 200]))
    periods = held(PERIODS)
    read = law.design_value(periods), law.interval(periods), law.return_period(values), law.cdf(values)
    return read, law.quantile(held(1 / PERIODS)), law.table(periods)


def analyse(held):
    samples = frequency.Samples([held(FLOWS)], events_per_year=held(FIVE[1:2]), seuils=held(FIVE[:1]))
    return frequency.analyse(samples, return_periods=held(PERIODS), draws=100)


def fit_many(held):
    batch = frequency.fit_many([held(FLOWS), held(GAUGES[:, 0])])
    return batch.design_values(held(PERIODS)), batch.intervals(held(PERIODS), draws=100)


def seuil_diagnostics(held):
    return frequency.seuil_diagnostics(held(FLOWS), held(YEARS), held(YEARS), seuils=held(FIVE[:1]), draws=40)


def bulletin17c(held):
    return floods.bulletin17c(held(FLOWS), held(YEARS), return_periods=held(PERIODS))


def gev_trend(held):
    return floods.gev_trend(held(FLOWS), held(GAUGES[:, 0]), return_periods=held(PERIODS))


def gradex(held):
    options = {"area_km2": 500, "duration_min": 1440, "return_periods": held(PERIODS)}
    return floods.gradex(held(GAUGES[:, 0]), held(FLOWS), **options)


def renewal(held):
    return floods.renewal(held(FLOWS), seuil=80, years=10, return_periods=held(PERIODS))


def analyse_region(held):
    read = regional.Sites.from_records(held(GAUGES), names=held(np.array(list("abcde"))))
    columns = (held(getattr(read, name)) for name in ("years", "mean", "l_cv", "l_skewness", "l_kurtosis"))
    sites = regional.Sites(*columns, names=read.names, is_measured=held(read.is_measured))
    region = regional.analyse_region(sites, law="gev", return_periods=held(PERIODS), draws=40)
    return region.design_values, region.notes, region.ungauged(held(FIVE), held(FIVE[:2]))


def rain_map(held):
    places = [held(place) for place in (36 + FIVE / 50, 5 + FIVE[::-1] ** 2 / 400, 100 * FIVE)]
    return regional.rain_map({1440: held(GAUGES)}, *places, return_periods=held(PERIODS)).at(*places)


def design_table(held):
    table = idf.design_table(held(MAXIMA), held(DURATIONS), return_periods=held(PERIODS), draws=40)
    return table, table.depth_at(held(DURATIONS), 10)


def extend_below_a_day(held):
    daily = idf.design_table(held(GAUGES[:, 0]), [1440], draws=40)
    table = idf.extend_below_a_day(daily, held(DURATIONS), a=0.49, b=0.28)
    return table, table.notes_at(held(DURATIONS))


def at_site_table(held):
    options = {"return_periods": held(PERIODS), "daily_maxima_mm": held(GAUGES[:, 2])}
    return idf.at_site_table(held(MAXIMA), held(DURATIONS), **options)


def intensity_table(held):
    rows = np.tile(PERIODS, 3), DURATIONS.repeat(2), INTENSITIES.ravel()
    whole = idf.IntensityTable(held(INTENSITIES), held(DURATIONS), held(PERIODS), daily_mm=held(FIVE[:2]))
    return whole, idf.IntensityTable.from_rows(*map(held, rows)), whole.depth_at(held(DURATIONS), 100)


def regional_curve(held):
    curve = idf.regional_curve(held(np.array([50.0, 80])), held(PERIODS), a=0.49, b=0.28)
    durations = held(DURATIONS[:2])
    return curve.depth_at(durations, held(PERIODS)), curve.notes_at(durations)


def step_factor(held):
    return idf.step_factor(held(DURATIONS), 60)


CALLS = (
    fit, analyse, fit_many, seuil_diagnostics, bulletin17c, gev_trend, gradex, renewal, analyse_region,
    rain_map, design_table, extend_below_a_day, at_site_table, intensity_table, regional_curve, step_factor,
)  # fmt: skip


def plain(result):
    """Its fields as nested lists and dictionaries. A caller's container must not come back among them."""
    if is_dataclass(result):
        result = {field.name: getattr(result, field.name) for field in fields(result)}
    if isinstance(result, dict):
        return {key: plain(value) for key, value in result.items()}
    if isinstance(result, tuple):
        return [plain(part) for part in result]
    assert result is None or type(result) is np.ndarray or np.isscalar(result)
    return result


@cache
def with_numpy(call):
    return plain(call(np.copy))


@in_each_container
@pytest.mark.parametrize("call", CALLS)
def test_any_container_gives_numpy_s_answer_and_is_left_as_it_was(call, held):
    given = []

    def kept(values):
        container = held(values.copy())
        given.append((container, pickle.loads(pickle.dumps(container))))
        return container

    np.testing.assert_equal(plain(call(kept)), with_numpy(call))
    for container, before in given:
        assert pd.DataFrame(np.asarray(container)).equals(pd.DataFrame(np.asarray(before)))


def frame(columns):
    return pd.DataFrame(GAUGES, columns=list(columns))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: frequency.fit(FLOWS).interval(100, draws=1e3), "whole number"),
        (lambda: frequency.fit(FLOWS).design_value(["ten"]), "not all numbers"),
        (lambda: frequency.analyse({"port": FLOWS}), "a list of samples"),
        (lambda: frequency.plotting_positions(FLOWS), "the number of values"),
        (lambda: floods.bulletin17c(FLOWS, pd.date_range("1991", periods=30, freq="YS")), "dates stand"),
        (lambda: regional.analyse_region(GAUGES), "from_records"),
        (lambda: regional.Sites.from_records(frame("abcda")), "two sites are named a"),
        (lambda: regional.rain_map({60: frame("abcde"), 360: frame("bacde")}, FIVE, FIVE, FIVE), "order"),
        (lambda: idf.compare_models(idf.design_table(MAXIMA, DURATIONS, draws=40)), "at_site_table"),
        (lambda: idf.at_site_table(MAXIMA, DURATIONS).depth_at(60, PERIODS), "one return period"),
    ],
)
def test_nonsense_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()

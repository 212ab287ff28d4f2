"""What holds for every registered generator, at every step that it offers."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from oued.analytics.generators import GENERATORS, Calendar, UnsuitableError, fit, fitted, load
from oued.analytics.generators.fine import multisite_rain, unbiased
from support import rivers
from support.fine_records import FINE_RECORDS
from support.generators import synthetic_record

YEARS = {"month": 30, "day": 16, "hour": 12}
WORLD_RECORD_RAIN_MM = {"month": 9300, "day": 1825, "hour": 305}
CASES = [(name, step) for name, generator in GENERATORS.items() for step in generator.steps]
pytestmark = pytest.mark.parametrize(("name", "step"), CASES)


@pytest.fixture(autouse=True)
def short_trials(monkeypatch):
    """The pilot runs are most of a fit's cost, and nothing here needs their precision."""
    monkeypatch.setattr(unbiased, "_TRIAL", {"month": (200, 2), "day": (30, 2), "hour": (4, 4)})
    monkeypatch.setattr(multisite_rain, "_POOL_YEARS", 100)


@cache
def ordinary(name, step):
    """A record with gaps and an October water year, and its model. Two sites, unless it takes only one."""
    generator = GENERATORS[name]
    variable = (generator.variables or [generator.needs or ("flow" if step == "month" else "rain")])[0]
    record = synthetic_record(step, variable, YEARS[step], water_year_start=10)
    edges = record.calendar.month_edges
    record.values[: edges[3]] = np.nan
    record.values[edges[50] + 1 : edges[64], 0] = np.nan
    record.values[np.random.default_rng(0).integers(edges[-1], size=6), -1] = np.nan
    # No model may write into the caller's array.
    record.values.flags.writeable = False
    with suppress(UnsuitableError):
        return record, fit(record, name)
    record = replace(record, values=record.values[:, :1], sites=record.sites[:1])
    record.values.flags.writeable = False
    return record, fit(record, name)


def ensemble_or_reason(name, record):
    """An awkward record may be refused in words, but not by a model that `auto` relies on."""
    try:
        values = fit(record, name).simulate(8, 3)
    except UnsuitableError:
        if GENERATORS[name].is_candidate:
            raise
        return None
    assert np.isfinite(values).all()
    return values


def test_a_record_with_gaps_gives_whole_years_of_its_own_size(name, step):
    record, model = ordinary(name, step)
    values = model.simulate(8, 12)
    assert values.shape == (12, len(Calendar(step, 1, 8, water_year_start=10)), len(record.sites))
    assert np.isfinite(values).all()
    assert values.min() >= 0
    assert values.mean(axis=(0, 1)) == pytest.approx(np.nanmean(record.values, axis=0), rel=0.3)
    assert model.summary
    assert all(table.shape == (12, len(record.sites)) for table in model.parameters.values())


def test_chunks_make_the_same_ensemble_and_runs_and_seeds_differ(name, step, monkeypatch):
    _, model = ordinary(name, step)
    whole = model.simulate(4, 3)
    monkeypatch.setattr(fitted, "_VALUES_PER_CHUNK", 1)
    np.testing.assert_allclose(model.simulate(4, 2), whole[:2], rtol=1e-7, atol=1e-9)
    assert not np.allclose(whole[0], whole[1])
    assert not np.allclose(whole[0], model.simulate(4, 1, seed=2)[0])


def test_a_long_run_goes_on_from_block_to_block(name, step, monkeypatch):
    _, model = ordinary(name, step)
    monkeypatch.setitem(fitted._YEARS_PER_BLOCK, step, 4)
    first, second, last = chunks = list(model.chunks(9))
    assert [chunk.values.shape[1] for chunk in chunks] == [len(chunk.calendar) for chunk in chunks]
    assert not np.allclose(first.values, second.values)
    assert np.isfinite(last.values).all()


def test_a_run_of_many_blocks_does_not_drift(name, step):
    record, model = ordinary(name, step)
    *_, last = model.chunks({"month": 10_000, "day": 200, "hour": 20}[step])
    assert last.values.min() >= 0
    assert last.values.mean(axis=(0, 1)) == pytest.approx(np.nanmean(record.values, axis=0), rel=0.3)


def test_a_saved_model_gives_the_same_numbers(name, step, tmp_path):
    _, model = ordinary(name, step)
    model.save(tmp_path / "model")
    np.testing.assert_allclose(load(tmp_path / "model").simulate(2, 2), model.simulate(2, 2), rtol=1e-9)


def test_a_change_of_unit_changes_only_the_unit(name, step):
    record, model = ordinary(name, step)
    scaled = fit(replace(record, values=record.values / 100), name)
    np.testing.assert_allclose(100 * scaled.simulate(3, 2), model.simulate(3, 2), rtol=1e-3, atol=1e-3)


def test_twin_stations_and_a_month_that_is_always_dry(name, step):
    record, _ = ordinary(name, step)
    twins = np.repeat(record.values[:, :1], len(record.sites), axis=1)
    twins[record.calendar.month == 7] = 0
    values = ensemble_or_reason(name, replace(record, values=twins))
    if values is not None:
        assert values.min() >= 0
        if GENERATORS[name].is_candidate:
            assert values[:, Calendar(step, 1, 8, water_year_start=10).month == 7].max() == 0


def test_declared_negatives_are_kept_or_refused(name, step):
    record, _ = ordinary(name, step)
    if record.sites[0].variable == "rain":
        record = synthetic_record(step, "flow", YEARS[step], len(record.sites))
    sites = tuple(replace(site, allow_negative=True) for site in record.sites)
    with suppress(UnsuitableError):
        model = fit(replace(record, values=record.values - 15, sites=sites), name)
        values = model.simulate(8, 3)
        assert np.isfinite(values).all()
        assert values.min() < 0


def test_a_record_of_a_few_steps_is_refused_with_a_reason(name, step):
    record, _ = ordinary(name, step)
    values = np.full_like(record.values, np.nan)
    values[-5:] = 1 + np.arange(5)[:, None]
    with pytest.raises(UnsuitableError, match=r"\w+ \w+ \w+"):
        GENERATORS[name].fit(replace(record, values=values))


@cache
def real_records(data, step):
    """Rain with the flood of 1999 at Maiquetía, and a flashy river; or hourly rain, also called flow."""
    if step == "hour":
        rain = rivers.last_years(FINE_RECORDS["potsdam"](data / "network"), 8)
        return rain, replace(rain, sites=(replace(rain.sites[0], variable="flow"),))
    found = rivers.rain_gauges(data)["maiquetia"], rivers.rivers(data)["fr-09"]
    return tuple(rivers.last_years(record, 24).at(step) for record in found)


def options_to_try(generator):
    """The defaults, and logarithms of the unnormed table, which have the longest tails.

    With OUED_ALL_OPTIONS=1, also each value of each option, and every transform with every kind of PCA.
    """
    choices = {option.name: option.choices for option in generator.options}
    tried = [{}]
    if "shifted-log" in choices.get("transform", ()):
        tried.append({"transform": "shifted-log"} | ({"pca": "centred"} if "pca" in choices else {}))
    if os.environ.get("OUED_ALL_OPTIONS"):
        tried += [{name: value} for name in choices if name != "variant" for value in choices[name][1:]]
        pairs = product(choices.get("pca", ())[1:], choices.get("transform", ())[1:])
        tried += [{"pca": pca, "transform": transform} for pca, transform in pairs]
    return tried


def test_on_real_records_no_value_is_impossible_and_the_summary_is_true(
    name, step, reference_data, monkeypatch
):
    monkeypatch.setattr(unbiased, "_TRIAL", {"month": (200, 8), "day": (20, 8), "hour": (2, 8)})
    generator, judged = GENERATORS[name], 0
    for record, options in product(real_records(reference_data, step), options_to_try(generator)):
        if step == "hour" and record.sites[0].variable == "flow" and not generator.needs:
            continue
        try:
            model = fit(record, name, **options)
        except UnsuitableError:
            continue
        judged += 1
        values = model.simulate({"month": 50, "day": 12, "hour": 2}[step], 20)
        assert values.min() >= 0, options
        assert values.max() < 6 * np.nanmax(record.values), options
        if record.sites[0].variable == "rain":
            assert values.max() <= WORLD_RECORD_RAIN_MM[step], options
        means = values.mean(axis=(1, 2)) / np.nanmean(record.values)
        error, noise = means.mean() - 1, 3 * means.std(ddof=1) / np.sqrt(len(means))
        if claim := re.search(r"within (\d+) % of the record's", model.summary):
            assert abs(error) < int(claim[1]) / 100 + noise, (options, model.summary)
        elif claim := re.search(r"off by ([-+.\d]+) %, which is not corrected", model.summary):
            assert error == pytest.approx(float(claim[1]) / 100, abs=0.03 + 2 * noise), options
        else:
            assert abs(error) < 0.05 + noise, (options, model.summary)
    assert judged

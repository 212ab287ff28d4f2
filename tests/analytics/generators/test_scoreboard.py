"""The statistics against pandas and plain loops; the bands and the held-out score against known models."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from oued.analytics.generators import GENERATORS, Record, UnsuitableError, compare, fit
from oued.analytics.generators.interface import Generator, normals
from oued.analytics.generators.scoreboard.series import Series
from oued.analytics.generators.scoreboard.statistics import Statistics
from support.generators import synthetic_record


def measured(record):
    return {name: values[0] for name, values in Statistics(record)(Series.of(record)).items()}


def test_monthly_and_annual_statistics_are_those_of_pandas():
    record = synthetic_record(sites=3)
    record.values[[5, 40, 41], 0] = record.values[200:230, 2] = np.nan
    found, table = measured(record), pd.DataFrame(record.values)
    by_month = table.groupby(record.calendar.month)
    years = table.groupby(record.calendar.year).sum(min_count=12) / 12
    pairs = np.triu_indices(3, 1)
    expected = {
        "monthly_mean": by_month.mean(),
        "monthly_sd": by_month.std(),
        "monthly_skewness": by_month.skew(),
        "monthly_lag_one": [rows.corrwith(table.shift().loc[rows.index]) for _, rows in by_month],
        "monthly_cross_correlation": [rows.corr().to_numpy()[pairs] for _, rows in by_month],
        "monthly_maximum_mean": table.groupby(record.calendar.year).max()[years.notna()].mean(),
        "monthly_minimum_sd": table.groupby(record.calendar.year).min()[years.notna()].std(),
        "annual_sd": years.std(),
        "annual_percentile_10": years.quantile(0.1),
        "annual_lag_one": years.corrwith(years.shift()),
        "annual_cross_correlation": years.corr().to_numpy()[pairs],
        "annual_range": np.ptp((years - years.mean()).fillna(0).cumsum().to_numpy(), axis=0),
    }
    # One month missing from twelve is within the tenth that a maximum may lack.
    for name, values in expected.items():
        columns = [1] if "imum" in name else slice(None)
        assert found[name][..., columns] == pytest.approx(np.asarray(values)[..., columns]), name


def test_storage_is_the_sequent_peak_of_the_record_run_twice():
    record = synthetic_record(sites=1)
    days = pd.DatetimeIndex(record.calendar.starts).days_in_month.to_numpy()
    volumes = record.values[:, 0] * days
    deficit = deepest = 0
    for volume, length in [*zip(volumes, days, strict=True)] * 2:
        deficit = max(0, deficit + 0.7 * volumes.sum() / days.sum() * length - volume)
        deepest = max(deepest, deficit)
    assert measured(record)["storage_years"][0] == pytest.approx(deepest / (volumes.sum() / 30))


def test_spells_and_maxima_of_hourly_rain_are_those_of_its_days():
    record = synthetic_record("hour", "rain", 6, sites=1)
    record.values[:] = record.values.round(1)
    found = measured(record)
    hours = pd.Series(record.values[:, 0], record.calendar.starts)
    days = hours.resample("D").sum()
    dry_spells = [len(list(spell)) for is_wet, spell in groupby(days > 0) if not is_wet]
    assert found["daily_dry_spell_mean"][0] == pytest.approx(np.mean(dry_spells))
    assert found["daily_wet_share"][:, 0] == pytest.approx(
        (days > 0).groupby(days.index.month).mean().to_numpy()
    )
    assert found["daily_maximum_sd"][0] == pytest.approx(days.resample("YE").max().std())
    assert found["hourly_maximum_of_6_mean"][0] == pytest.approx(
        hours.rolling(6).sum().resample("YE").max().mean()
    )


@dataclass(frozen=True)
class Lognormal:
    """One site whose logarithm is AR(1)."""

    mean: float = 0.0
    sd: float = 0.5
    phi: float = 0.8
    summary = "A known model."

    def simulate(self, blocks, streams):
        noise = normals(streams, 60 + len(blocks[0]), 1)
        normal = lfilter([np.sqrt(1 - self.phi**2)], [1, -self.phi], noise, axis=1)[:, 60:]
        yield np.exp(self.mean + self.sd * normal)


@dataclass(frozen=True)
class Copy:
    """The record's years over again."""

    years: np.ndarray

    def simulate(self, blocks, streams):
        years = self.years[np.arange(blocks[0].years) % len(self.years)]
        yield np.tile(years.reshape(1, -1, 1), (len(streams), 1, 1))


def known_record(seed, years=60):
    calendar = Record.from_months(np.ones((years, 12, 1))).calendar
    return Record.from_months(
        next(Lognormal().simulate([calendar], [np.random.default_rng(seed)])).reshape(years, 12, 1)
    )


@pytest.fixture
def known_models(monkeypatch):
    def estimated(record):
        logs = pd.Series(np.log(record.values[:, 0]))
        return Lognormal(logs.mean(), logs.std(), logs.autocorr())

    def refuse(record):
        raise UnsuitableError("it suits nothing")

    def whole_copy(record):
        return refuse(record) if np.isnan(record.values).any() else Copy(record.months())

    builds = {
        "whole-copy": whole_copy,
        "truth": lambda record: Lognormal(),
        "forgetful": lambda record: Lognormal(phi=0),
        "estimated": estimated,
        "widened": lambda record: replace(estimated(record), sd=1.02 * estimated(record).sd),
        "copy": lambda record: Copy(record.months()[np.isfinite(record.months()).all(axis=(1, 2))]),
        "fussy": refuse,
    }
    for name, build in builds.items():
        monkeypatch.setitem(GENERATORS, name, Generator(name, "", build))


@pytest.mark.parametrize("missing_years", [0, 45])
@pytest.mark.usefixtures("known_models")
def test_the_true_model_has_95_rows_in_100_inside_with_or_without_gaps(missing_years):
    shares = []
    for seed in range(16):
        record = known_record(seed)
        record.values[60 : 60 + 12 * missing_years] = np.nan
        shares.append(compare(record, ["truth"]).entries[0].share_inside)
    assert np.mean(shares) == pytest.approx(0.95, abs=0.025)


@pytest.mark.usefixtures("known_models")
def test_a_model_without_memory_is_told_that_its_storage_is_too_low():
    board = compare(known_record(0), ["fussy", "forgetful", "truth"])
    assert [entry.model for entry in board.entries] == ["truth", "forgetful", "fussy"]
    verdicts = {row.statistic: row.verdict for row in board.entries[1].rows}
    assert verdicts["storage_years"] == verdicts["annual_sd"] == "model_too_low"
    reason = compare(known_record(0), ["forgetful"]).choose().reason
    assert "a greater need of storage" in reason
    [storage] = (row for row in board.entries[1].rows if row.statistic == "storage_years")
    assert f"({storage.record / storage.median:.1f} times their median)" in reason
    assert "read the scoreboard" in reason
    with pytest.raises(UnsuitableError, match="it suits nothing"):
        board.choose("fussy")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("years", [30, 80])
@pytest.mark.usefixtures("known_models")
def test_a_copy_of_the_record_is_nearest_to_it_and_loses_on_held_out_years(seed, years):
    board = compare(known_record(seed, years), ["copy", "estimated"])
    best, copy = board.entries
    assert (best.model, copy.model) == ("estimated", "copy")
    assert (copy.share_inside, copy.misfit) == (1, pytest.approx(0, abs=0.1))
    assert "held-out years worse than estimated" in copy.reason


@pytest.mark.usefixtures("known_models")
def test_a_copy_does_not_win_by_refusing_the_held_out_trial():
    assert compare(known_record(0), ["whole-copy", "estimated"]).choose().model == "estimated"


@pytest.mark.usefixtures("known_models")
def test_a_model_that_reuses_the_record_yields_only_to_a_close_rival(monkeypatch):
    record = known_record(1)
    nearest, second = (entry.model for entry in compare(record, ["widened", "estimated"]).entries)
    monkeypatch.setitem(GENERATORS, nearest, replace(GENERATORS[nearest], reuses_record=True))
    first, other = compare(record, [nearest, second]).entries
    assert (first.model, other.model) == (second, nearest)
    assert first.misfit > other.misfit
    assert "a tail of its own" in first.reason
    assert compare(record, [nearest, "forgetful"]).choose().model == nearest


@pytest.mark.usefixtures("known_models")
def test_a_change_of_unit_changes_no_score():
    record = known_record(1)
    first, second = (
        compare(replace(record, values=record.values * scale), ["estimated"]).entries[0]
        for scale in (1, 0.01)
    )
    assert (first.misfit, first.held_out_bits) == pytest.approx((second.misfit, second.held_out_bits))


def test_auto_says_why_no_model_suits_and_takes_no_option():
    with pytest.raises(UnsuitableError, match="year"):
        fit(known_record(0, years=2))
    with pytest.raises(ValueError, match="auto takes no option"):
        fit(known_record(0), order=2)

"""The calendar, records from dated tables, and saved models."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.generators import Calendar, Record, Site, fit, load, record_from, saving
from support.generators import synthetic_record


@given(st.sampled_from(["month", "day", "hour"]), st.integers(1895, 2005), st.integers(1, 12))
def test_the_calendar_is_that_of_pandas(step, first_year, start):
    calendar = Calendar(step, first_year, 5, water_year_start=start)
    first = pd.Timestamp(first_year - (start > 1), start, 1)
    frequency = {"month": "MS", "day": "D", "hour": "h"}[step]
    dates = pd.date_range(first, first + pd.DateOffset(years=5), freq=frequency, inclusive="left")
    for part in ("month", "day", "hour"):
        assert np.array_equal(getattr(calendar, part), getattr(dates, part))
    assert np.array_equal(calendar.year, dates.year + ((dates.month >= start) & (start > 1)))


def test_ten_thousand_synthetic_years_have_the_gregorian_leap_days():
    calendar = Calendar("day", 1, 10_000, water_year_start=10)
    leap_years = calendar.year[(calendar.month == 2) & (calendar.day == 29)]
    assert (len(leap_years), *leap_years[[0, 23, 24]]) == (2425, 4, 96, 104)


@pytest.fixture
def days():
    dates = pd.date_range("1999-11-20", "2004-03-05")
    values = np.random.default_rng(0).gamma(2, size=(len(dates), 2))
    return pd.DataFrame(values, dates, ["01684", "b"]).drop(pd.Timestamp("2001-05-03"))


def test_pandas_polars_and_numpy_give_one_record_that_loses_no_value(days):
    record = record_from(days, "rain", water_year_start=10)
    assert record.calendar == Calendar("day", 2000, 5, water_year_start=10)
    assert np.array_equal(record.values[~np.isnan(record.values[:, 0])], days.to_numpy())
    arrays = {"date": days.index.to_numpy()} | {name: days[name].to_numpy() for name in days}
    shuffled = (
        pl.DataFrame(arrays).with_columns(pl.col("date").dt.date()).sample(fraction=1, shuffle=True, seed=0)
    )
    for table in (arrays, shuffled, days.reset_index()):
        other = record_from(table, "rain", water_year_start=10)
        assert (other.calendar, other.sites) == (record.calendar, record.sites)
        np.testing.assert_array_equal(other.values, record.values)


@pytest.mark.parametrize(("variable", "reduce"), [("rain", "sum"), ("flow", "mean")])
def test_months_are_totals_or_means_and_missing_unless_whole(days, variable, reduce):
    months = record_from(days["b"], variable).months()[..., 0]
    assert months[1, 1] == pytest.approx(days["b"]["2000-02-01":"2000-02-29"].agg(reduce))
    assert np.isnan(months[2, 4])
    ends = record_from(days.resample("ME").mean())
    assert (ends.step, np.isfinite(ends.values[:, 0]).sum()) == ("month", 53)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda days: days.reset_index(drop=True), "one column of dates"),
        (lambda days: pd.concat([days, days[:1]]), "repeated"),
        (lambda days: days[::7], "successive"),
        (lambda days: days.tz_localize("Europe/Paris"), "time zone"),
        (lambda days: days.assign(note="text"), "note is not numbers"),
        (lambda days: days.assign(c=np.nan), "c has no value"),
        (lambda days: days - 1, "01684 has negative values"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(days, spoil, message):
    with pytest.raises(ValueError, match=message):
        record_from(spoil(days))


def test_a_record_has_a_value_for_each_step_of_its_calendar():
    with pytest.raises(ValueError, match=r"here \(366, 1\)"):
        Record(np.ones((365, 1)), Calendar("day", 2000, 1), (Site("a"),))


@pytest.fixture(scope="module")
def fitted():
    return fit(synthetic_record(water_year_start=9), "parma")


def test_the_table_dates_each_value(fitted):
    table, values = pd.DataFrame(fitted.table(3, 2)), fitted.simulate(3, 2)
    assert table.equals(pl.DataFrame(fitted.table(3, 2)).to_pandas())
    [value] = table.query("run == 2 and year == 3 and month == 10 and station_id == 'S1'")["value"]
    assert value == values[1, 25, 1]


def rewritten(content, change):
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, json.dumps(change(json.loads(part))) if name == "model.json" else part)
    return copy.getvalue()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: b"", "damaged"),
        (lambda content: content[:-40], "damaged"),
        (lambda content: content[:200] + bytes(8) + content[208:], "damaged"),
        (lambda content: rewritten(content, lambda tree: tree | {"format_version": 2}), "upgrade oued"),
        (lambda content: rewritten(content, lambda tree: tree | {"model": 3}), "not a saved model"),
        (
            lambda content: rewritten(
                content, lambda tree: tree | {"model": {"class": "pathlib.Path", "fields": {}}}
            ),
            "no part of a model",
        ),
    ],
)
def test_a_damaged_or_later_file_is_refused_in_words(fitted, tmp_path, spoil, message):
    fitted.save(path := tmp_path / "model")
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(ValueError, match=message):
        load(path)


def test_an_upgrade_reaches_earlier_files_alone(fitted, tmp_path, monkeypatch):
    def upgrade(part):
        name, fields = part
        return (name, fields | {"station_id": fields["station_id"] + "+"}) if name == "site" else part

    fitted.save(tmp_path / "earlier")
    monkeypatch.setattr(saving, "_UPGRADES", (upgrade,))
    load(tmp_path / "earlier").save(tmp_path / "later")
    for name in ("earlier", "later"):
        assert [site.station_id for site in load(tmp_path / name).sites] == ["S0+", "S1+"]

"""`auto` on real records. benchmarks/generators_fidelity.py has the whole list, through the command line."""

import numpy as np
import pandas as pd
import pytest

from oued.analytics.generators import compare, fit, record_from


def test_the_delaware_keeps_its_months_its_years_and_its_links(reference_data):
    days = pd.read_csv(
        reference_data / "network/flow/delaware_daily_cms.csv.gz", index_col=0, parse_dates=True
    )
    record = record_from(days[:"2024"]).at("month")
    values = fit(record).simulate(50, 1000).reshape(1000, 50, 12, 4)
    ours, theirs = pooled(values), pooled(record.months()[None])
    assert np.abs(ours["mean"] / theirs["mean"] - 1).mean() < 0.01
    assert np.abs(ours["sd"] / theirs["sd"] - 1).mean() < 0.02
    assert np.abs(ours["lag_one"] - theirs["lag_one"]).mean(axis=1).max() < 0.03
    assert ours["annual_sd"] == pytest.approx(theirs["annual_sd"], rel=0.03)
    assert ours["annual_lag_one"] == pytest.approx(theirs["annual_lag_one"], abs=0.05)
    assert ours["cross"] == pytest.approx(theirs["cross"], abs=0.03)
    assert (values.max(axis=(0, 1)) > record.months().max(axis=0)).all()


def pooled(values):
    def lag_one(series, first, step):
        later, earlier = series[:, first::step], series[:, first - 1 : -1 : step]
        return np.diag(np.corrcoef(later.reshape(-1, 4).T, earlier.reshape(-1, 4).T), 4)

    months, years = values.reshape(-1, 12, 4), values.sum(axis=2)
    return {
        "mean": months.mean(axis=0),
        "sd": months.std(axis=0, ddof=1),
        "lag_one": np.array(
            [lag_one(values.reshape(len(values), -1, 4), month, 12) for month in range(1, 13)]
        ),
        "cross": np.array([np.corrcoef(months[:, month].T) for month in range(12)]),
        "annual_sd": years.reshape(-1, 4).std(axis=0, ddof=1),
        "annual_lag_one": lag_one(years, 1, 1),
    }


def cooper(network):
    table = pd.read_csv(network / "flow/intermittent/cooper_creek_003101.txt", sep="\t", index_col=0)
    return record_from(table.set_axis(pd.to_datetime(table.index, dayfirst=True)))


def cauquenes_pet(network):
    table = pd.read_csv(network / "catchment/cauquenes_7336001.csv.gz", index_col=0, parse_dates=True)
    return record_from(table["PET_mm"], "pet")


def trentino(network):
    table = pd.read_csv(network / "rain_daily/trentino/precipitation.csv.gz")
    return record_from(
        table.set_axis(pd.to_datetime(table[["year", "month", "day"]]))[["T0001", "T0129"]], "rain"
    )


@pytest.mark.parametrize(
    ("read", "model"), [(cooper, "hydrographs"), (cauquenes_pet, "fragments"), (trentino, "multisite-rain")]
)
def test_nine_rows_in_ten_are_inside_by_the_day(reference_data, read, model):
    best = compare(read(reference_data / "network"), runs=60).entries[0]
    assert best.model == model
    assert best.share_inside >= 0.9

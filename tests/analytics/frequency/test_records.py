"""Every law on the real annual maxima and peaks."""

import numpy as np
import polars as pl
import pytest

from oued.analytics.frequency import LAWS, analyse, fit


@pytest.fixture(scope="module")
def records(reference_data):
    network = reference_data / "network"
    goerlitz = pl.read_csv(network / "rain_subhourly/goerlitz_01684_annual_maxima.csv").drop("year")
    peaks = [pl.read_csv(path)[:, 1] for path in sorted(network.glob("peaks/bulletin17c/*.csv"))]
    daily = pl.read_csv(network / "rain_daily/trentino/precipitation.csv.gz", infer_schema=False)
    stations = pl.exclude("year", "month", "day")
    maxima = daily.group_by("year").agg(pl.when(stations.count() > 350).then(stations.cast(float).max()))
    columns = [*goerlitz, *peaks, *maxima.drop("year")]
    return [column.drop_nulls().to_numpy() for column in columns if column.count() >= 30]


def test_the_selected_law_follows_each_record(records):
    assert len(records) > 40
    for record, analysis in zip(records, analyse(records, return_periods=[2, 100]), strict=True):
        median, hundred = analysis.selected.value
        assert np.quantile(record, 0.33) < median < np.quantile(record, 0.67)
        assert 0.55 < hundred / record.max() < 1.7
        assert analysis.selected.lower[1] < hundred < analysis.selected.upper[1] < 6 * hundred


def test_every_law_and_method_stays_near_each_record(records):
    methods = ["lmoments", "moments", "likelihood"]
    analyses = analyse(records, laws=list(LAWS), methods=methods, return_periods=[10], draws=100)
    assert sum(len(analysis.failures) for analysis in analyses) < 0.005 * len(records) * 3 * len(LAWS)
    for record, analysis in zip(records, analyses, strict=True):
        for found in analysis.fits:
            assert found.lower < found.value < found.upper
            assert 0.6 < found.value[0] / np.quantile(record, 0.9) < 2


def test_the_log_moments_of_the_moose_river(reference_data):
    """Bulletin 17C, table 10-2, in decimal logarithms."""
    peaks = pl.read_csv(reference_data / "network/peaks/bulletin17c/table_10_2.csv")[:, 1]
    mean, sd, skew = fit(peaks, "logpearson3", "moments").parameters.values()
    assert [mean / np.log(10), sd / np.log(10), skew] == pytest.approx([3.3286, 0.1403, 0.397], abs=5e-4)

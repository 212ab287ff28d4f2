from datetime import UTC, datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

from oued.analytics.arrays import floats, instants
from support.containers import in_each_container

DAYS = np.arange("2000-01-30", "2000-02-03", dtype="datetime64[D]")


@in_each_container
@pytest.mark.parametrize("values", [[1.5, np.nan, 3], [[1, np.nan], [3, 4], [5, 6]]])
def test_numbers_and_gaps_come_out_of_any_container(held, values):
    np.testing.assert_array_equal(floats(held(np.array(values))), values)


@in_each_container
def test_dates_come_out_of_any_container(held):
    np.testing.assert_array_equal(instants(held(DAYS), "D"), DAYS)


@pytest.mark.parametrize(
    "given",
    [DAYS, *(lib.DataFrame({"day": DAYS, "flow": 1.0}) for lib in (pd, pl)), ["1", "x"], [[1], [1, 2]]],
)
def test_what_is_not_numbers_is_refused(given):
    with pytest.raises(ValueError, match=r"give the values alone|inhomogeneous"):
        floats(given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (pd.date_range("2000", periods=2, tz="Europe/Paris"), "time zone"),
        (pl.Series(DAYS).cast(pl.Datetime).dt.replace_time_zone("Europe/Paris"), "time zone"),
        ([datetime(2000, 1, 1, tzinfo=UTC)], "time zone"),
        ([2000, 2001], "give dates"),
        (["30/01/2000"], "cannot be read"),
        (pl.Series([DAYS[0].item(), None]), "is missing"),
    ],
)
def test_dates_that_would_be_misread_are_refused(given, message):
    with pytest.raises(ValueError, match=message):
        instants(given, "D")

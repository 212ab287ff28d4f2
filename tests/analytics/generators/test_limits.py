from dataclasses import replace

import numpy as np
import pytest

from oued.analytics.generators import Site, fit
from oued.analytics.generators.limits import value_limits
from support.generators import synthetic_record


@pytest.mark.parametrize("method", ["simulate", "table", "chunks"])
@pytest.mark.parametrize(
    ("years", "runs", "words"),
    [
        (50, 100_000_000, "1,000,000 runs at most"),
        (10**12, 1, "1,000,000 years at most"),
        (np.int32(1_000_000), np.int32(1_000_000), "the limit is 1,000,000,000"),
    ],
)
def test_too_large_an_ensemble_is_refused_before_any_is_drawn(method, years, runs, words):
    with pytest.raises(ValueError, match=words):
        getattr(fit(synthetic_record(), "monte-carlo"), method)(years, runs)


def test_rain_stops_at_the_world_record_unless_the_record_itself_is_beyond_it():
    record = synthetic_record("day", "rain", 20, 1)
    record.values[100] = 1500
    assert value_limits(record).ravel().tolist() == [0, 1825]
    assert value_limits(replace(record, values=10 * record.values))[1] > 15_000


def test_temperatures_stay_near_the_range_of_the_record():
    record = synthetic_record("day", "pet", 40, 1)
    record = replace(record, values=record.values - 20, sites=[Site("a", "temperature", allow_negative=True)])
    least, most = record.values.min(), record.values.max()
    assert value_limits(record).ravel() == pytest.approx([1.5 * least - most / 2, 1.5 * most - least / 2])

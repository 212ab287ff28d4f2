"""The searches of several stations run as one, since a step costs little more for sixty tables than six."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from oued.analytics.idf.intensities import IntensityTable
from oued.analytics.idf.models import model_named
from oued.analytics.idf.models.base import Estimate
from oued.analytics.idf.models.separable import PerPeriod, Separable

_STATIONS_AT_ONCE = 12


def estimates_together(
    stations: Sequence[Sequence[IntensityTable]], names: Sequence[str]
) -> list[dict[str, list[Estimate]]]:
    """For each station and model, what the model's `fit` gives for that station's tables, to the last bit.

    A model is left out where it is no such search, or where one station made it fail for all.
    """
    alike = defaultdict(list)
    for place, (table, *_) in enumerate(stations):
        alike[tuple(table.durations_min), tuple(table.return_periods)].append(place)
    batches = [
        places[first : first + _STATIONS_AT_ONCE]
        for places in alike.values()
        for first in range(0, len(places), _STATIONS_AT_ONCE)
    ]
    searches = [model for model in map(model_named, names) if isinstance(model, Separable | PerPeriod)]
    found: list[dict[str, list[Estimate]]] = [{} for _ in stations]
    for batch in batches:
        tables = [table for place in batch for table in stations[place]]
        for model in searches:
            with suppress(ValueError):
                estimates = iter(model.fit(tables, relative=False))
                for place in batch:
                    found[place][model.name] = list(islice(estimates, len(stations[place])))
    return found

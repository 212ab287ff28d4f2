"""Parameter uncertainty for any monthly model, by the parametric bootstrap (Efron 1979)."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.interface import Generator, Model, Option, Streams, UnsuitableError
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

_REFITS = 40
_OPTION = Option(
    "uncertainty", (False, True), f"give each run the parameters of one of {_REFITS} plausible records"
)


@saved_as("uncertain")
@dataclass(frozen=True, eq=False)
class Uncertain:
    """Each run follows one of `refits` from start to end."""

    best: Model
    refits: tuple[Model, ...]

    @property
    def summary(self) -> str:
        return f"{self.best.summary} Each run takes its parameters from one of {len(self.refits)} refits."

    @property
    def parameters(self) -> dict[str, Floats]:
        best, refits = self.best.parameters, [refit.parameters for refit in self.refits]
        return best | {
            f"{name}_standard_error": np.std([refit[name] for refit in refits], axis=0, ddof=1)
            for name in best
            if all(name in refit for refit in refits)
        }

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        chosen = np.array([stream.integers(len(self.refits)) for stream in streams])
        groups = [
            self.refits[refit].simulate(
                blocks, [streams[run] for run in np.flatnonzero(chosen == refit).tolist()]
            )
            for refit in np.unique(chosen)
        ]
        places = np.argsort(np.argsort(chosen, kind="stable"))
        for parts in zip(*groups, strict=True):
            yield np.concatenate(parts)[places]


def monthly_generator(
    name: str, description: str, build: Callable[..., Model], *options: Option, is_candidate: bool = False
) -> Generator:
    """A generator that has the option `uncertainty` besides its own."""

    def build_either(record: Record, uncertainty: bool, **chosen: Any) -> Model:
        best = build(record, **chosen)
        if not uncertainty:
            return best
        refits = []
        for other in _plausible_records(best, record):
            with suppress(UnsuitableError):
                refits.append(build(other, **chosen))
        if 2 * len(refits) < _REFITS:
            raise UnsuitableError(
                f"the model fits only {len(refits)} of {_REFITS} records like this one, too few to show "
                "its uncertainty: choose a simpler model"
            )
        return Uncertain(best, tuple(refits))

    return Generator(name, description, build_either, options=(*options, _OPTION), is_candidate=is_candidate)


def _plausible_records(model: Model, record: Record) -> list[Record]:
    """Synthetic records with the same length and gaps, balanced so that together they have its means."""
    months = record.months()
    calendar = replace(record.calendar, first_year=1)
    values = next(model.simulate([calendar], np.random.default_rng(0).spawn(_REFITS)))
    values = np.where(np.isnan(months), np.nan, values.reshape(_REFITS, *months.shape))
    miss = np.nanmean(months, axis=0) - np.nanmean(values, axis=(0, 1))
    size = np.nanmean(np.abs(values), axis=(0, 1))
    values = values + np.abs(values) * (miss / np.where(size > 0, size, np.inf))
    return [replace(record, values=run.reshape(record.values.shape)) for run in values]

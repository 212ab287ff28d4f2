"""Wet and dry steps as a Markov chain of order 0, 1 or 2 (Gabriel and Neumann 1962), month by month."""

import numpy as np

from oued.analytics.generators.fine.chain import fit_chain
from oued.analytics.generators.fine.records import only_site, require_every_month
from oued.analytics.generators.fine.unbiased import KEEP_MEAN, unbiased
from oued.analytics.generators.interface import Generator, Model, Option, UnsuitableError
from oued.analytics.generators.record import Record


def _build(record: Record, order: int, keep_mean: bool) -> Model:
    values = only_site(record)
    require_every_month(record)
    if (values < 0).any() or not (values == 0).any():
        raise UnsuitableError("it needs steps that are either dry or wet: use markov-classes")
    summary = f"Wet and dry {record.step}s follow a chain of order {order}, fitted month by month."
    return unbiased(fit_chain(values, record.calendar.season, np.zeros(1), order, summary), record, keep_mean)


_FIRST = Generator(
    "markov-1",
    "Wet or dry given the step before, with amounts from the month's law",
    _build,
    steps=("day", "hour"),
    options=(Option("order", (1, 0, 2), "how many steps the chain remembers"), KEEP_MEAN),
)
GENERATORS = (
    _FIRST.variant("markov-0", "Wet or dry by chance alone, with amounts from the month's law", order=0),
    _FIRST,
    _FIRST.variant("markov-2", "Wet or dry given the two steps before", order=2),
)

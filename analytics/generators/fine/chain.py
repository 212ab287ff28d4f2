"""A seasonal Markov chain over classes of values, with a law for the value inside each class."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar, Integers
from oued.analytics.generators.fine import laws
from oued.analytics.generators.interface import Streams, normals, uniforms
from oued.analytics.generators.saving import saved_as

_FEWEST_VALUES = 20


@saved_as("markov-chain")
@dataclass(frozen=True, eq=False)
class Chain:
    """`transitions` is 12 months × histories × classes, and `amounts` has a law for each of its cells.

    A history is the last classes read as the digits of a number, the latest last. `start` has the
    frequency of each history in the water year's last month.
    """

    transitions: Floats
    amounts: Floats
    start: Floats
    summary: str

    @property
    def parameters(self) -> dict[str, Floats]:
        _, histories, classes = self.transitions.shape
        order = round(np.log(histories) / np.log(max(classes, 2)))
        return {
            "_".join(["p", *map(str, cell)]): self.transitions.reshape(12, -1)[:, [rank]]
            for rank, cell in enumerate(np.ndindex((classes,) * (order + 1)))
        }

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        from oued.analytics.generators.fine.kernels import walk  # numba is slow to import

        history = np.searchsorted(np.cumsum(self.start)[:-1], uniforms(streams, 1)[:, 0], side="right")
        for block in blocks:
            cells = walk(self.transitions, block.season, uniforms(streams, len(block)), history)
            yield laws.draw(self.amounts, normals(streams, len(block)), cells)[..., None]


def fit_chain(values: Floats, seasons: Integers, edges: Floats, order: int, summary: str) -> Chain:
    """A class holds the values over one edge and up to the next. No transition is counted across a gap.

    A history never seen in a month is followed by that month's classes at their plain frequencies.
    """
    classes = len(edges) + 1
    states = np.where(np.isnan(values), np.nan, np.searchsorted(edges, values))
    history = np.zeros(len(values))
    for lag in range(1, order + 1):
        history += classes ** (lag - 1) * np.concatenate([np.full(lag, np.nan), states[:-lag]])
    transitions = np.zeros((12, classes**order, classes))
    amounts = np.zeros((*transitions.shape, len(laws.SCORES)))
    for season in range(12):
        here = seasons == season
        for state in range(classes):
            is_in = here & (states == state)
            sample, pasts = values[is_in], history[is_in]
            if len(sample):
                law = laws.with_upper_tail if state == classes - 1 else laws.empirical
                counts = np.bincount(pasts[~np.isnan(pasts)].astype(int), minlength=classes**order)
                transitions[season, :, state], amounts[season, :, state] = counts, law(sample)
                for past in np.flatnonzero(counts >= _FEWEST_VALUES):
                    amounts[season, past, state] = law(sample[pasts == past])
        is_unseen = transitions[season].sum(axis=1) == 0
        transitions[season, is_unseen] = [(states[here] == state).sum() for state in range(classes)]
    last = history[(seasons == 11) & ~np.isnan(history)].astype(int)
    start = np.bincount(last, minlength=classes**order) / max(len(last), 1)
    transitions /= transitions.sum(axis=2, keepdims=True)
    return Chain(transitions, amounts.reshape(-1, len(laws.SCORES)), start, summary)

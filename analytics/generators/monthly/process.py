"""A stationary Gaussian process taken a year at a time: the engine of every monthly model."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.interface import Streams, normals
from oued.analytics.generators.monthly.correlations import power
from oued.analytics.generators.saving import saved_as


@saved_as("process")
@dataclass(frozen=True, eq=False)
class Process:
    """With x = (the state that last year left, fresh standard normal noise): year = `outputs` x, and the
    next state = `transition` x. `start` is a root of the state's stationary covariance.
    """

    outputs: Floats
    transition: Floats
    start: Floats

    @classmethod
    def standardised(cls, outputs: Floats, transition: Floats) -> "Process":
        """Scaled so that each output has a variance of exactly one, and no law is biased."""
        size = len(transition)
        shock = transition[:, size:]
        start = power(stationary(transition[:, :size], shock @ shock.T, transition[:, :size]), 0.5)
        variance = ((outputs[:, :size] @ start) ** 2).sum(axis=1) + (outputs[:, size:] ** 2).sum(axis=1)
        return cls(outputs / np.sqrt(variance)[:, None], transition, start)

    @property
    def noise_size(self) -> int:
        return self.outputs.shape[1] - len(self.start)

    def draw(self, lengths: Iterable[int], streams: Streams) -> Iterator[Floats]:
        """runs × years × outputs, for each number of years in turn."""
        state = normals(streams, len(self.start)) @ self.start
        for years in lengths:
            values, state = self.advance(state, normals(streams, years, self.noise_size))
            yield values

    def advance(self, state: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """The outputs that `noise` (runs × years × `noise_size`) gives, and the state after them."""
        size, (runs, years, _) = len(self.start), noise.shape
        noise = noise.reshape(runs * years, -1)
        states = (noise @ self.transition[:, size:].T).reshape(runs, years, size)
        decay = np.ascontiguousarray(self.transition[:, :size].T)
        for year in range(years):
            states[:, year], state = state, state @ decay + states[:, year]
        values = noise @ self.outputs[:, size:].T
        values += states.reshape(runs * years, size) @ self.outputs[:, :size].T
        return values.reshape(runs, years, -1), state


def stationary(left: Floats, source: Floats, right: Floats) -> Floats:
    """The S such that S = left S rightᵀ + source, by doubling. Leading axes are broadcast."""
    for _ in range(20):
        source = source + left @ source @ right.mT
        left, right = left @ left, right @ right
        if np.abs(left).max(initial=0) * np.abs(right).max(initial=0) < 1e-16:
            break
    return source

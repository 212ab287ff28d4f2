"""Fractional Gaussian noise, drawn exactly by circulant embedding (Davies and Harte 1987)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.interface import Streams, normals
from oued.analytics.generators.monthly.long_memory import HURST, fit_long_memory, hurst_correlations
from oued.analytics.generators.monthly.uncertainty import monthly_generator
from oued.analytics.generators.saving import saved_as


@saved_as("fractional-noise")
@dataclass(frozen=True)
class FractionalNoise:
    hurst: float

    def draw(self, years: int, sites: int, streams: Streams) -> Floats:
        # The circulant matrix of these correlations is never negative (Craigmile 2003): this is its root.
        gain = np.sqrt(np.maximum(np.fft.hfft(hurst_correlations(self.hurst, years + 1))[: years + 1], 0))
        spectrum = np.fft.rfft(normals(streams, 2 * years, sites), axis=1)
        return np.fft.irfft(spectrum * gain[:, None], axis=1)[:, :years]


GENERATOR = monthly_generator(
    "fgn",
    "years as fractional Gaussian noise, which has long memory, split into months",
    partial(fit_long_memory, noise_of=FractionalNoise, name="Fractional Gaussian noise"),
    HURST,
)

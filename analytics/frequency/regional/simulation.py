"""Regions like the observed one: the same sites, the same years, and as much dependence between sites."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from oued.analytics.arrays import Floats
from oued.analytics.frequency.regional.sites import Sites, lmoment_weights

_VALUES_AT_ONCE = 60_000
_EDGE = 1e-12


class Simulator:
    """Every two sites have the same correlation.

    Between `maxima` it is that of the logistic extreme-value law (Gumbel 1960), under which a rare storm
    strikes many sites at once. Otherwise it is Gaussian, as in Hosking and Wallis (1997, table 6.1).
    """

    def __init__(self, sites: Sites, correlation: float, maxima: bool) -> None:
        self._correlation, self._maxima = correlation, maxima
        self._weights = lmoment_weights(sites.years)
        ranks = np.arange(self._weights.shape[1])
        self._is_padding = ranks >= sites.years[:, None]
        self._year_of = np.broadcast_to(ranks, self._is_padding.shape)
        if sites.is_measured is not None:
            is_missing = ~sites.is_measured.T
            self._year_of = np.argsort(is_missing, axis=1, kind="stable")[:, : len(ranks)]

    def probabilities(self, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
        """A few regions at a time: sites × draws × ranks, each record sorted."""
        at_once = max(4, _VALUES_AT_ONCE // self._year_of.size)
        for first in range(0, draws, at_once):
            drawn = self._uniforms(min(at_once, draws - first), rng)
            drawn[:, self._is_padding] = 1
            drawn.sort(axis=-1)
            yield np.ascontiguousarray(drawn.clip(_EDGE, 1 - _EDGE).swapaxes(0, 1))

    def lmoments(self, ordered: Floats) -> Floats:
        """l1 to l4, each draws × sites."""
        return (ordered @ self._weights).T

    def _uniforms(self, draws: int, rng: np.random.Generator) -> Floats:
        shape, years = (draws, *self._year_of.shape), (draws, self._year_of.max() + 1)
        if self._correlation < 1e-6:
            return rng.random(shape)
        power = np.sqrt(1 - self._correlation)
        if not self._maxima:
            common = np.sqrt(self._correlation) * rng.standard_normal(years)
            return ndtr(common[:, self._year_of] + power * rng.standard_normal(shape))
        # Each year has a positive stable strength (Kanter 1975), which all sites share (Stephenson 2003).
        angle = rng.uniform(_EDGE, np.pi, years)
        calm = (rng.standard_exponential(years) / np.sin((1 - power) * angle)) ** (1 - power)
        calm *= np.sin(angle) / np.sin(power * angle) ** power
        return np.exp(-calm[:, self._year_of] * rng.standard_exponential(shape) ** power)

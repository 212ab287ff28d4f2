"""Years with long memory, split into months by Stedinger's model. All sites share one Hurst coefficient."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy  # its parts load when first used

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.interface import Option, Streams, normals
from oued.analytics.generators.monthly.condensed import split_condensed
from oued.analytics.generators.monthly.correlations import power, repaired
from oued.analytics.generators.monthly.disaggregation import Disaggregated, assemble, observe
from oued.analytics.generators.monthly.laws import is_constant
from oued.analytics.generators.monthly.sequence import Drawn, Year
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

_FEWEST_WHOLE_YEARS = 20
_LOWEST, _HIGHEST = 0.5, 0.95
HURST = Option(
    "hurst",
    ("auto", *(hundredths / 100 for hundredths in range(50, 96, 5))),
    "the Hurst coefficient of the years; auto estimates it",
)


class Noise(Protocol):
    def draw(self, years: int, sites: int, streams: Streams) -> Floats:
        """runs × years × sites, standard normal and independent from site to site."""


@saved_as("long-memory")
@dataclass(frozen=True, eq=False)
class LongMemory:
    """`months` is built on an annual AR(1) of `lag_one`, whose shocks are set to make it follow `noise`."""

    months: Disaggregated
    noise: Noise
    hurst: float
    lag_one: float

    @property
    def summary(self) -> str:
        return self.months.summary

    @property
    def parameters(self) -> dict[str, Floats]:
        return self.months.parameters | {"hurst": np.full((12, len(self.months.is_total)), self.hurst)}

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        process, sites = self.months.process, len(self.months.is_total)
        # Year 0 is drawn and dropped: it gives the first year a month before.
        annual = self.noise.draw(1 + sum(block.years for block in blocks), sites, streams)
        annual[:, 1:] -= self.lag_one * annual[:, :-1]
        annual /= np.sqrt(1 - self.lag_one**2)

        def noise_from(first: int, years: int) -> Floats:
            others = normals(streams, years, process.noise_size - sites)
            return np.concatenate([annual[:, first : first + years], others], axis=2)

        _, state = process.advance(np.zeros((len(streams), len(process.start))), noise_from(0, 1))
        for block in blocks:
            normal, state = process.advance(state, noise_from(block.first_year, block.years))
            yield self.months.finish(normal, block)[0]


def fit_long_memory(
    record: Record, hurst: float | str, noise_of: Callable[[float], Noise], name: str
) -> LongMemory:
    months, annual = observe(record, _FEWEST_WHOLE_YEARS)
    chosen = estimate_hurst(annual.scores()) if hurst == "auto" else float(hurst)
    lag_one = float(hurst_correlations(chosen, 2)[1])
    shock = np.sqrt(1 - lag_one**2) * power(repaired(annual.within()), 0.5)

    def draw_annual(year: Year, before: Drawn) -> Drawn:
        return year.add(lag_one * np.eye(len(shock)), shock, before, before.sites)

    summary = f"{name} by the year, with a Hurst coefficient of {chosen:.2f}, split by Stedinger's model."
    if hurst == "auto" and chosen < _LOWEST + 0.01:
        summary += " The record shows no long memory."
    model = assemble(record, months, annual, draw_annual, split_condensed, summary)
    return LongMemory(model, noise_of(chosen), chosen, lag_one)


def hurst_correlations(hurst: float, count: int) -> Floats:
    """Those of fractional Gaussian noise at lags 0 to `count` − 1 (Mandelbrot and Van Ness 1968)."""
    return np.diff(np.abs(np.arange(-1.0, count + 1)) ** (2 * hurst), 2) / 2


def estimate_hurst(scores: Floats) -> float:
    """From years × sites with gaps, by restricted likelihood: an unknown mean then causes little bias."""
    years = [np.flatnonzero(np.isfinite(series)) for series in scores.T]

    def deviance(hurst: float) -> float:
        correlations, total = hurst_correlations(hurst, len(scores)), 0.0
        for series, known in zip(scores.T, years, strict=True):
            if is_constant(series[known]):
                continue
            root = scipy.linalg.cholesky(correlations[np.abs(known[:, None] - known)], lower=True)
            one, values = scipy.linalg.solve_triangular(
                root, np.c_[np.ones(len(known)), series[known]], lower=True
            ).T
            squares = values @ values - (one @ values) ** 2 / (one @ one)
            total += (len(known) - 1) * np.log(squares) + 2 * np.log(np.diag(root)).sum() + np.log(one @ one)
        return total

    found = scipy.optimize.minimize_scalar(deviance, bounds=(_LOWEST, _HIGHEST), options={"xatol": 1e-3})
    return round(float(found.x), 3) if found.fun < deviance(_LOWEST) else _LOWEST

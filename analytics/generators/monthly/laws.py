"""Many marginal laws at once, each tabulated as a rising function of a standard normal variable."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats

_REACH, _SPACING = 6.0, 0.02
NODES = np.linspace(-_REACH, _REACH, round(2 * _REACH / _SPACING) + 1)
_WEIGHTS = np.exp(-(NODES**2) / 2) / np.exp(-(NODES**2) / 2).sum()
_TERMS = 16


@dataclass(frozen=True, eq=False)
class Laws:
    """`quantiles` is laws × `NODES`, in the record's unit."""

    quantiles: Floats

    @classmethod
    def matching(cls, shapes: Sequence[Floats], samples: Sequence[Floats], widening: float = 1) -> "Laws":
        """Bend each tabulated shape until it has its sample's mean, and `widening` times its sd."""
        pairs = zip(shapes, samples, strict=True)
        return cls(np.array([_with_moments(shape, sample, widening) for shape, sample in pairs]))

    @classmethod
    def smoothed(cls, columns: Floats, widening: float = 1) -> "Laws":
        """The law of each column: its own quantiles, smoothed, with tails that go beyond them."""
        samples = measured(columns)
        return cls.matching([_smoothed(sample) for sample in samples], samples, widening)

    @property
    def mean(self) -> Floats:
        return self.quantiles @ _WEIGHTS

    @property
    def sd(self) -> Floats:
        spread = np.sqrt((self.quantiles - self.mean[:, None]) ** 2 @ _WEIGHTS)
        return np.where(np.ptp(self.quantiles, axis=1) > 0, spread, 0.0)

    @property
    def dry_probability(self) -> Floats:
        """The chance of exactly zero."""
        is_dry = (self.quantiles[:, 1:] == 0) & (self.quantiles[:, :-1] == 0)
        return is_dry @ np.diff(special.ndtr(np.r_[-np.inf, NODES[1:-1], np.inf]))

    @cached_property
    def terms(self) -> Floats:
        """Hermite terms × laws: coefficients whose squares sum to one, or to zero for a constant."""
        sd = self.sd
        reduced = (self.quantiles - self.mean[:, None]) / np.where(sd > 0, sd, np.inf)[:, None]
        terms = _hermite() @ (_WEIGHTS * reduced).T
        # The last term stands for all the higher ones, so that a law is fully correlated with itself.
        terms[-1] = np.sqrt(np.maximum((sd > 0) - (terms[:-1] ** 2).sum(axis=0), 0))
        return terms

    def from_normal(self, normal: Floats) -> Floats:
        """The values of `normal`, which is ... × laws."""
        place = normal / _SPACING
        place += _REACH / _SPACING
        np.clip(place, 0, len(NODES) - 1, out=place)
        node = place.astype(np.intp)
        place -= node
        node += len(NODES) * np.arange(len(self.quantiles))
        place *= np.diff(self.quantiles, append=self.quantiles[:, -1:]).take(node)
        place += self.quantiles.take(node)
        return place


def measured(columns: Floats) -> list[Floats]:
    return [column[np.isfinite(column)] for column in columns.T]


def is_constant(sample: Floats) -> bool:
    if len(sample) == 0:
        return True
    least, most = float(sample.min()), float(sample.max())
    return most - least <= 1e-9 * max(most, -least)


def mean_and_sd(sample: Floats) -> tuple[float, float]:
    """With the divisor n − 1. On a few dozen values, numpy's own take five times as long."""
    mean = sample.sum() / len(sample)
    deviations = sample - mean
    return mean, np.sqrt(deviations @ deviations / (len(sample) - 1))


def is_wet(sample: Floats) -> np.ndarray:
    """Zeros are dry spells, unless the sample goes below them: then they are values like any other."""
    return (sample > 0) | (sample.min() < 0)


def wet_nodes(dry_share: float) -> Floats:
    """The normal score, among wet values, of each of the last `NODES`: those that are not dry."""
    if dry_share == 0:
        return NODES
    nodes = NODES[special.ndtri(dry_share) + _SPACING / 2 < NODES]
    return -special.ndtri(special.ndtr(-nodes) / (1 - dry_share))


def with_dry_nodes(wet_quantiles: Floats) -> Floats:
    return np.concatenate([np.zeros(len(NODES) - len(wet_quantiles)), wet_quantiles])


def expected_scores(count: int) -> Floats:
    """Blom's approximation to the means of the normal order statistics."""
    return special.ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25))


def _smoothed(sample: Floats) -> Floats:
    """Exponential beyond the largest value, and log-normal below the smallest (normal, if it is negative)."""
    if is_constant(sample):
        return np.full(len(NODES), sample[0])
    wet = np.sort(sample[is_wet(sample)])
    count, is_signed = len(wet), wet[0] < 0
    scores = expected_scores(count)
    levels = wet if is_signed else np.log(wet)
    if is_constant(wet):
        excess, slope = wet[-1] / 2, 0.5
    else:
        # Each tail is set by about √n values, and by more where these are tied.
        tail = min(round(np.sqrt(count)) + 1, count - 1)
        top, bottom = max(tail, (wet == wet[-1]).sum()), max(tail, (wet == wet[0]).sum())
        excess = (wet[-top:] - wet[-top - 1]).mean()
        slope = (levels[bottom] - levels[:bottom].mean()) / (scores[bottom] - scores[:bottom].mean())
    width = 0.5 * count**-0.2
    offsets = _SPACING * np.arange(-round(3 * width / _SPACING), round(3 * width / _SPACING) + 1)
    grid = np.concatenate([NODES[0] + offsets[offsets < 0], NODES, NODES[-1] + offsets[offsets > 0]])
    curve = np.interp(grid, scores, levels) + slope * np.minimum(grid - scores[0], 0)
    beyond = grid > scores[-1]
    upper = wet[-1] + excess * (special.log_ndtr(-scores[-1]) - special.log_ndtr(-grid[beyond]))
    curve[beyond] = upper if is_signed else np.log(upper)
    kernel = np.exp(-((offsets / width) ** 2) / 2)
    curve = np.convolve(curve, kernel / kernel.sum(), "valid")
    curve = np.interp(wet_nodes(1 - count / len(sample)), NODES, curve)
    return with_dry_nodes(curve if is_signed else np.exp(curve))


def _with_moments(shape: Floats, sample: Floats, widening: float) -> Floats:
    """a × shape^b, which keeps zeros and signs. A sample with negative values takes a + b × shape."""
    if is_constant(sample):
        return np.full(len(NODES), sample[0])
    mean, sd = mean_and_sd(sample)
    sd *= widening
    if sample.min() < 0:
        deviations = shape - _WEIGHTS @ shape
        return mean + deviations * sd / np.sqrt(_WEIGHTS @ deviations**2)
    wet = shape > 0
    logs, weights = np.log(shape[wet] / shape.max()), _WEIGHTS[wet]
    wanted, power = np.log1p((sd / mean) ** 2), 1.0
    weighings = np.array([weights, weights * logs])
    for _ in range(30):
        bent = np.exp(power * logs)
        (once, once_by_log), (twice, twice_by_log) = (
            (weighings @ bent).tolist(),
            (weighings @ (bent * bent)).tolist(),
        )
        miss, rate = np.log(twice / once**2) - wanted, 2 * (twice_by_log / twice - once_by_log / once)
        if abs(miss) < 1e-9 * wanted or rate <= 0:
            break
        power = min(max(power - miss / rate, power / 2, 0.05), power * 2, 10)
    bent = np.exp(power * logs)
    return with_dry_nodes(bent * mean / (weights @ bent))


@cache
def _hermite() -> Floats:
    norms = np.sqrt(special.factorial(np.arange(1, _TERMS + 1)))
    return (np.polynomial.hermite_e.hermevander(NODES, _TERMS)[:, 1:] / norms).T

"""Many marginal laws at once, each tabulated as a rising function of a standard normal variable."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.saving import saved_as

# Saved models hold their laws at these nodes.
_REACH, _SPACING = 6.0, 0.02
NODES = np.linspace(-_REACH, _REACH, round(2 * _REACH / _SPACING) + 1)
_WEIGHTS = np.exp(-(NODES**2) / 2) / np.exp(-(NODES**2) / 2).sum()
_TERMS = 16


@saved_as("laws")
@dataclass(frozen=True, eq=False)
class Laws:
    """`quantiles` is laws × `NODES`, in the record's unit."""

    quantiles: Floats

    @classmethod
    def matching(cls, shapes: Floats, rows: Floats, widening: float | Floats = 1) -> "Laws":
        """Bend each tabulated shape until it has its row's mean, and `widening` times its sd.

        That is a × shape^b, which keeps zeros and signs, or a + b × shape for a row with negative values.
        """
        least, varies = np.fmin.reduce(rows, axis=1), ~are_constant(rows)
        quantiles = least[:, None] * np.ones(len(NODES))
        by_row = widening * np.ones(len(rows))
        for is_taken, bend in ((varies & (least < 0), _stretched), (varies & (least >= 0), _raised)):
            if is_taken.any():
                mean, sd = mean_and_sd(rows[is_taken])
                quantiles[is_taken] = bend(shapes[is_taken], mean, sd * by_row[is_taken, None])
        return cls(quantiles)

    @classmethod
    def smoothed(cls, columns: Floats, widening: float = 1) -> "Laws":
        """The law of each column: its own quantiles, smoothed, with tails that go beyond them."""
        shapes = np.array([_smoothed(column[np.isfinite(column)]) for column in columns.T])
        return cls.matching(shapes, columns.T, widening)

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


def are_constant(rows: Floats) -> np.ndarray:
    """Along the last axis, apart from gaps and rounding."""
    least, most = (end.reduce(rows, axis=-1, initial=np.nan) for end in (np.fmin, np.fmax))
    return ~(most - least > 1e-9 * np.maximum(most, -least))


def is_constant(sample: Floats) -> bool:
    return bool(are_constant(sample))


def mean_and_sd(rows: Floats) -> tuple[Floats, Floats]:
    """Each rows × 1, over what is not NaN, with the divisor n − 1. NumPy's own take five times as long."""
    is_known = ~np.isnan(rows)
    counts, values = is_known.sum(axis=1, keepdims=True), np.where(is_known, rows, 0)
    mean = values.sum(axis=1, keepdims=True) / counts
    deviations = (values - mean) * is_known
    return mean, np.sqrt(np.vecdot(deviations, deviations)[:, None] / (counts - 1))


def is_wet_node(dry_share: float | Floats) -> np.ndarray:
    return special.ndtri(dry_share) + _SPACING / 2 < NODES


def wet_nodes(dry_share: float) -> Floats:
    """The normal score, among wet values, of each of the last `NODES`: those that are not dry."""
    if dry_share == 0:
        return NODES
    return -special.ndtri(special.ndtr(-NODES[is_wet_node(dry_share)]) / (1 - dry_share))


def with_dry_nodes(wet_quantiles: Floats) -> Floats:
    return np.concatenate([np.zeros(len(NODES) - len(wet_quantiles)), wet_quantiles])


def expected_scores(count: int) -> Floats:
    """Blom's approximation to the means of the normal order statistics."""
    return special.ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25))


def smoothed_with(sample: Floats, mean: float, sd: float) -> Floats:
    """The quantiles at `NODES` of a law with these moments, and the shape of a sample without negatives."""
    return _raised(_smoothed(sample)[None], np.array([[mean]]), np.array([[sd]]))[0]


def _smoothed(sample: Floats) -> Floats:
    """Exponential beyond the largest value, and log-normal below the smallest (normal, if it is negative)."""
    if is_constant(sample):
        return np.full(len(NODES), sample[0])
    # Zeros are dry spells, unless the sample goes below them: then they are values like any other.
    wet = np.sort(sample[(sample > 0) | (sample.min() < 0)])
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


def _stretched(shapes: Floats, mean: Floats, sd: Floats) -> Floats:
    deviations = shapes - (shapes @ _WEIGHTS)[:, None]
    return mean + deviations * sd / np.sqrt(deviations**2 @ _WEIGHTS)[:, None]


def _raised(shapes: Floats, mean: Floats, sd: Floats) -> Floats:
    """Newton's method on each row's power, for its coefficient of variation."""
    wet = shapes > 0
    logs = np.log(np.where(wet, shapes / shapes.max(axis=1, keepdims=True), 1))
    weighings = np.stack([_WEIGHTS * wet, _WEIGHTS * logs])
    wanted, power, bent = np.log1p((sd / mean)[:, 0] ** 2), np.ones(len(shapes)), np.exp(logs)
    for _ in range(30):
        once, once_by_log = np.vecdot(weighings, bent)
        twice, twice_by_log = np.vecdot(weighings, bent * bent)
        miss, rate = np.log(twice / once**2) - wanted, 2 * (twice_by_log / twice - once_by_log / once)
        is_off = (np.abs(miss) >= 1e-9 * wanted) & (rate > 0)
        if not is_off.any():
            break
        aim = power - miss / np.where(is_off, rate, np.inf)
        power = np.clip(aim, np.maximum(power / 2, 0.05), np.minimum(power * 2, 10))
        bent[is_off] = np.exp(power[is_off, None] * logs[is_off])
    return bent * wet * (mean / np.vecdot(weighings[0], bent)[:, None])


@cache
def _hermite() -> Floats:
    norms = np.sqrt(special.factorial(np.arange(1, _TERMS + 1)))
    return (np.polynomial.hermite_e.hermevander(NODES, _TERMS)[:, 1:] / norms).T

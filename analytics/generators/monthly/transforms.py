"""Transforms of months' values to normal ones, and the choice among them by Filliben's (1975) r.

All the months are taken at once, as rows × years with NaN at gaps: one at a time costs four times as much.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Integers
from oued.analytics.generators.monthly.laws import (
    NODES,
    are_constant,
    expected_scores,
    is_wet_node,
    mean_and_sd,
    wet_nodes,
    with_dry_nodes,
)

# In the order of `_candidates`, the simplest first.
_NAMES = np.array(["ln2", "ln3", "wilson-hilferty", "ln3", "box-cox"])
# Box-Cox powers. Those below zero would give a law without a mean.
_POWERS = np.linspace(0, 3, 61)
_BELOW = special.ndtr(NODES)


@dataclass(frozen=True, eq=False)
class Transforms:
    """y = side × BoxCox(side × (x − shift) / unit, power). A `side` of −1 mirrors a negative skew.

    Each array is ... × rows × 1.
    """

    unit: Floats
    power: Floats
    shift: Floats
    side: Floats

    def forward(self, values: Floats) -> Floats:
        return self.side * special.boxcox(self.side * (values - self.shift) / self.unit, self.power)

    def quantiles(self, mean: Floats, sd: Floats, shares: Floats, is_signed: np.ndarray) -> Floats:
        """The values whose transform is normal, with that law cut, not clipped, where there is no value."""
        lowest = np.maximum(np.where(self.side > 0, self.shift, -np.inf), np.where(is_signed, -np.inf, 0))
        highest = np.where(self.side > 0, np.inf, self.shift)
        below, under = (special.ndtr((self.forward(end) - mean) / sd) for end in (lowest, highest))
        normal = special.ndtri((below + (under - below) * shares).clip(1e-15, 1 - 1e-15))
        reduced = special.inv_boxcox(self.side * (mean + sd * normal), self.power)
        reduced = reduced if np.isfinite(reduced).all() else np.nan_to_num(reduced)
        values = self.shift + self.side * self.unit * reduced
        return np.maximum(values, np.where(is_signed, -np.inf, 1e-12 * self.unit))


@dataclass(frozen=True, eq=False)
class Normalised:
    """Of each row: its transform, its standard `scores` by year, and its law at the `NODES`.

    A row that never varies has no transform: its `power`, `shift` and `filliben` are NaN.
    """

    names: list[str]
    power: Floats
    shift: Floats
    filliben: Floats
    scores: Floats
    shapes: Floats


def normalised(rows: Floats, name: str = "auto") -> Normalised:
    """By the transform called `name` where it applies, and otherwise by the one of highest r.

    Zeros stay apart as the law's lowest values, unless the row goes below them, and their score is the
    mean of the normal law's.
    """
    least, varies = np.fmin.reduce(rows, axis=1, keepdims=True), ~are_constant(rows)
    counts = np.isfinite(rows).sum(axis=1, keepdims=True)
    is_dry = (rows == 0) & (least == 0) & varies[:, None]
    wet, dry_share = np.where(is_dry, np.nan, rows), is_dry.sum(axis=1, keepdims=True) / counts
    is_free = ~are_constant(wet)

    names = np.where(varies, "ln2", "none (constant)").astype(object)
    power, shift, filliben = np.full((3, len(rows)), np.nan)
    scores, shapes = 0 * wet, least * np.ones(len(NODES))
    for row in np.flatnonzero(varies & ~is_free):
        power[row] = shift[row] = 0
        shapes[row] = with_dry_nodes(np.exp(wet_nodes(dry_share[row, 0]) / 2))
    if is_free.any():
        chosen, ranks, filliben[is_free] = _best(wet[is_free], name)
        names[is_free], power[is_free], shift[is_free] = _NAMES[ranks], chosen.power[:, 0], chosen.shift[:, 0]
        transformed, dry = chosen.forward(wet[is_free]), dry_share[is_free]
        mean, sd = mean_and_sd(transformed)
        scores[is_free] = (transformed - mean) / sd
        quantiles = chosen.quantiles(mean, sd, (_BELOW - dry) / (1 - dry), least[is_free] < 0)
        shapes[is_free] = np.where(is_wet_node(dry), quantiles, 0)

    if (has_dry := is_dry.any(axis=1)).any():
        dry = dry_share[has_dry]
        of_dry = -np.exp(-(special.ndtri(dry) ** 2) / 2) / np.sqrt(2 * np.pi) / dry
        of_wet = -special.ndtri((1 - dry) * special.ndtr(-scores[has_dry]))
        scores[has_dry] = np.where(is_dry[has_dry], of_dry, of_wet)
    mean, sd = mean_and_sd(scores)
    scores = (scores - mean) / np.where(sd > 0, sd * np.sqrt(1 - 1 / counts), 1)
    return Normalised(names.tolist(), power, shift, filliben, scores, shapes)


def _best(wet: Floats, name: str) -> tuple[Transforms, Integers, Floats]:
    """Each row's transform, its rank in `_NAMES`, and its r."""
    ordered = np.sort(wet, axis=1)
    counts = np.isfinite(wet).sum(axis=1, keepdims=True)
    # A candidate is computed even where it is not defined, and is then passed over.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        table, is_defined = _candidates(ordered, counts)
        tried = _centred(Transforms(*table).forward(ordered), counts)
        expected = np.array([_padded_scores(count, wet.shape[1]) for count in counts[:, 0].tolist()])
        fits = np.vecdot(tried, expected) / np.sqrt(np.vecdot(tried, tried) * np.vecdot(expected, expected))
    fits = np.minimum(fits, 1)
    is_named = is_defined & (name == _NAMES[:, None])
    is_open = np.where(is_named.any(axis=0), is_named, is_defined)
    # Rounded, so that a tie goes to the simpler transform whatever the unit.
    ranks, every = np.where(is_open, fits.round(9), -np.inf).argmax(axis=0), np.arange(len(wet))
    return Transforms(*table[:, ranks, every]), ranks, fits[ranks, every]


@cache
def _padded_scores(count: int, length: int) -> Floats:
    return np.concatenate([expected_scores(count), np.zeros(length - count)])


def _centred(ordered: Floats, counts: Integers) -> Floats:
    """Zero beyond each row's count."""
    is_held = np.arange(ordered.shape[-1]) < counts
    values = np.where(is_held, ordered, 0)
    return (values - values.sum(axis=-1, keepdims=True) / counts) * is_held


def _candidates(ordered: Floats, counts: Integers) -> tuple[Floats, np.ndarray]:
    """The fields of `Transforms` × `_NAMES` × rows × 1, and whether each is defined at every value.

    LN3 and Wilson-Hilferty take their bound from the skewness. That bound often falls among the values,
    so LN3 is also tried with Stedinger's (1980), from the median and the extremes.
    """
    mean, sd = mean_and_sd(ordered)
    places = np.hstack([0 * counts, (counts - 1) // 2, counts // 2, counts - 1])
    least, under, over, most = np.take_along_axis(ordered, places, axis=1).T[..., None]
    reduced = _centred(ordered, counts) / sd
    cubes = (reduced * reduced * reduced).sum(axis=1, keepdims=True)
    skew = np.where(counts > 2, counts / (counts - 1) / (counts - 2) * cubes, 0)
    side, variation = np.sign(skew), 2 * np.sinh(np.arcsinh(np.abs(skew) / 2) / 3)
    middle = (under + over) / 2
    bend = least + most - 2 * middle
    bounds = np.array([mean - side * sd / variation, mean - 2 * sd / skew, (least * most - middle**2) / bend])
    is_bounded = (np.abs(skew) > 1e-3) & (side * (np.where(side > 0, least, most) - bounds) > 1e-6 * sd)
    is_bounded[1] &= np.abs(skew) <= 3
    is_bounded[2] &= side * bend > 1e-3 * sd

    zero, shift = np.zeros_like(sd), np.where(least > 0, 0, least - 3 * sd)
    logs = np.log(ordered - shift)
    unit, power = np.exp(mean_and_sd(logs)[0]), _likeliest_power(_centred(logs, counts), counts)
    table = [
        [mean, sd, sd, sd, unit],
        [zero, zero, zero + 1 / 3, zero, power],
        [zero, *bounds, shift],
        [zero + 1, side, side, side, zero + 1],
    ]
    return np.array(table), np.array([least > 0, *is_bounded, zero == 0])[..., 0]


def _likeliest_power(logs: Floats, counts: Integers) -> Floats:
    """In units of the geometric mean, it is the power of least variance. The padding's zeros stay zero."""
    powered = np.expm1(_POWERS[1:, None, None] * logs)
    sums = powered.sum(axis=-1)
    squares = (np.vecdot(powered, powered) - sums * sums / counts[:, 0]) / _POWERS[1:, None] ** 2
    return _POWERS[np.vstack([np.vecdot(logs, logs), squares]).argmin(axis=0), None]

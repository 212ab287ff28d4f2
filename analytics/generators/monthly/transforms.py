"""Transforms of a month's values to normal ones, and the choice among them by Filliben's (1975) r."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.monthly.laws import (
    NODES,
    expected_scores,
    is_constant,
    is_wet,
    mean_and_sd,
    wet_nodes,
    with_dry_nodes,
)

# Box-Cox powers. Those below zero would give a law without a mean.
_POWERS = np.linspace(0, 3, 61)


@dataclass(frozen=True)
class Transform:
    """y = side × BoxCox(side × (x − shift) / unit, power). A `side` of −1 mirrors a negative skew."""

    name: str
    unit: float
    power: float
    shift: float = 0
    side: float = 1

    def forward(self, values: Floats) -> Floats:
        return self.side * special.boxcox(self.side * (values - self.shift) / self.unit, self.power)

    def quantiles(self, mean: float, sd: float, normal: Floats, is_signed: bool) -> Floats:
        """The values whose transform is normal, with that law cut, not clipped, where there is no value."""
        ends = [self.shift, np.inf] if self.side > 0 else [-np.inf, self.shift]
        if not is_signed:
            ends[0] = max(ends[0], 0)
        below, under = special.ndtr((self.forward(np.array(ends)) - mean) / sd)
        share = (below + (under - below) * special.ndtr(normal)).clip(1e-15, 1 - 1e-15)
        reduced = special.inv_boxcox(self.side * (mean + sd * special.ndtri(share)), self.power)
        reduced = reduced if np.isfinite(reduced).all() else np.nan_to_num(reduced)
        values = self.shift + self.side * self.unit * reduced
        return values if is_signed else np.maximum(values, 1e-12 * self.unit)


@dataclass(frozen=True, eq=False)
class Normalised:
    """A sample's standard scores, and its law at the `NODES`. `transform` is None if nothing varies."""

    transform: Transform | None
    filliben: float
    scores: Floats
    shape: Floats


def normalised(sample: Floats, name: str = "auto") -> Normalised:
    """By the transform called `name` where it applies, and otherwise by the one of highest r.

    Zeros stay apart as the law's lowest values, and their score is the mean of the normal law's.
    """
    if is_constant(sample):
        return Normalised(None, np.nan, np.zeros(len(sample)), np.full(len(NODES), sample[0]))
    wet_rows = is_wet(sample)
    wet, dry_share = sample[wet_rows], 1 - np.count_nonzero(wet_rows) / len(sample)
    nodes = wet_nodes(dry_share)
    if is_constant(wet):
        transform, filliben = Transform("ln2", wet[0], 0), np.nan
        wet_scores, shape = np.zeros(len(wet)), np.exp(nodes / 2)
    else:
        ordered, expected = np.sort(wet), expected_scores(len(wet))
        candidates = _candidates(ordered)
        candidates = [candidate for candidate in candidates if candidate.name == name] or candidates
        tried = _centred(np.array([candidate.forward(ordered) for candidate in candidates]))
        fits = np.minimum(tried @ expected / np.sqrt(np.vecdot(tried, tried) * (expected @ expected)), 1)
        # Rounded, so that a tie goes to the simpler transform whatever the unit.
        best = int(fits.round(9).argmax())
        transform, filliben = candidates[best], float(fits[best])
        transformed = transform.forward(wet)
        mean, sd = mean_and_sd(transformed)
        wet_scores, shape = (transformed - mean) / sd, transform.quantiles(mean, sd, nodes, ordered[0] < 0)
    scores = np.zeros(len(sample))
    if dry_share > 0:
        wet_scores = -special.ndtri((1 - dry_share) * special.ndtr(-wet_scores))
        scores -= np.exp(-(special.ndtri(dry_share) ** 2) / 2) / np.sqrt(2 * np.pi) / dry_share
    scores[wet_rows] = wet_scores
    scores = _centred(scores)
    scores /= np.sqrt(scores @ scores / len(scores))
    return Normalised(transform, filliben, scores, with_dry_nodes(shape))


def _centred(rows: Floats) -> Floats:
    return rows - rows.sum(axis=-1, keepdims=True) / rows.shape[-1]


def _candidates(ordered: Floats) -> list[Transform]:
    """Those that are defined at every value.

    LN3 and Wilson-Hilferty take their bound from the skewness. That bound often falls among the values,
    so LN3 is also tried with Stedinger's (1980), from the median and the extremes.
    """
    (mean, sd), count = mean_and_sd(ordered), len(ordered)
    candidates = [Transform("ln2", mean, 0)] if ordered[0] > 0 else []
    skew = count / (count - 1) / (count - 2) * (((ordered - mean) / sd) ** 3).sum() if count > 2 else 0.0
    if abs(skew) > 1e-3:
        side = float(np.sign(skew))
        variation = 2 * np.sinh(np.arcsinh(abs(skew) / 2) / 3)
        bounded = [Transform("ln3", sd, 0, mean - side * sd / variation, side)]
        if abs(skew) <= 3:
            bounded.append(Transform("wilson-hilferty", sd, 1 / 3, mean - 2 * sd / skew, side))
        middle = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
        if side * (bend := ordered[0] + ordered[-1] - 2 * middle) > 1e-3 * sd:
            bounded.append(Transform("ln3", sd, 0, (ordered[0] * ordered[-1] - middle**2) / bend, side))
        nearest = ordered[0 if side > 0 else -1]
        candidates += [each for each in bounded if side * (nearest - each.shift) > 1e-6 * sd]
    shift = 0.0 if ordered[0] > 0 else ordered[0] - 3 * sd
    logs = np.log(ordered - shift)
    unit, logs = np.exp(logs.sum() / count), _centred(logs)
    # In units of the geometric mean, the likeliest power is the one of least variance.
    powered = _centred(np.vstack([logs, np.exp(_POWERS[1:, None] * logs) / _POWERS[1:, None]]))
    return [
        *candidates,
        Transform("box-cox", unit, float(_POWERS[np.vecdot(powered, powered).argmin()]), shift),
    ]

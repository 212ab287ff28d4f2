"""The posterior density of several records at once, in coordinates where it is nearly normal.

With r the place of a value between the least and the greatest, from 0 to 1, its reduced variate is
y0 + ln(1 + r (exp(ξ Δ) − 1))/ξ. The coordinates are y0, ln Δ, ξ and the covariates' slopes, so that no point
puts a value outside the GEV's range. y0 is measured from its likeliest value given the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.bayesian import student
from oued.analytics.frequency.bayesian.curves import Y2, Y10
from oued.analytics.frequency.bayesian.records import Record
from oued.analytics.frequency.laws._power import off_zero, stretch

# Beyond these the likelihood has no maximum, or the distribution no meaning for design.
SHAPES = (-1.0, 2.0)
# Of a covariate's slope: one standard deviation of it seldom changes the maxima by half.
_SLOPE_SD = 0.5
_PADDING = 8


class Prior(NamedTuple):
    """Independent normals; an infinite deviation says nothing. See `Tail` for the shape's.

    `is_flat` takes the density as even in location, scale and shape, and not in level, spread and shape.
    A prior that yields is Student's t instead.
    """

    spread: float
    spread_sd_below: float
    spread_sd_above: float
    shape_offset: float
    shape_slope: float
    shape_sd: float
    nearby_level: float = 0.0
    nearby_level_sd: float = np.inf
    nearby_spread: float = 0.0
    nearby_spread_sd: float = np.inf
    quantile_y: float = 0.0
    quantile: float = 0.0
    quantile_sd: float = np.inf
    is_flat: float = 0.0
    spread_yields: float = 0.0
    shape_yields: float = 0.0


class Evaluated(NamedTuple):
    """Records × points. The density is of the coordinates; less `log_jacobian`, of the parameters."""

    log_density: Floats
    log_jacobian: Floats
    level: Floats
    spread: Floats
    shape: Floats


def layout(record: Record) -> tuple[int, int, int]:
    """Records of one layout are computed together. It depends on no other record, so neither do results."""
    exact, has_covariates = len(record.values) - record.low_count, bool(record.slopes.size)
    bounds = len(record.bounds) + (record.low_count if has_covariates else 1)
    return -(-exact // _PADDING) * _PADDING, bounds, record.slopes.size


@dataclass(frozen=True, eq=False)
class Density:
    """Arrays are records × 1 × values, or records × 1. Values are in each record's `unit`."""

    unit: Floats
    least: Floats
    span: Floats
    values: Floats
    counts: Floats
    covariates: Floats
    lower: Floats
    upper: Floats
    years: Floats
    bound_covariates: Floats
    at: Floats
    prior: Prior

    @classmethod
    def of(cls, records: Sequence[Record], priors: Sequence[Prior]) -> Self:
        columns = [np.array(column)[:, None] for column in zip(*map(_arrays, records), strict=True)]
        return cls(*columns, Prior(*np.array(priors).T[:, :, None]))  # type: ignore[call-arg,arg-type]

    def take(self, rows: np.ndarray) -> "Density":
        *columns, prior = vars(self).values()
        return Density(*(column[rows] for column in columns), Prior(*(column[rows] for column in prior)))  # type: ignore[call-arg]

    def start(self, slopes: Floats) -> Floats:
        """Records × coordinates."""
        log_range = np.log(np.log(self.counts.sum(axis=-1)) + 1.3)
        shape = np.clip(self.prior.shape_offset, 0.01, 0.8)
        return np.hstack([np.zeros_like(shape), log_range, shape, slopes])

    def __call__(self, points: Floats) -> Evaluated:
        """At records × points × coordinates."""
        with np.errstate(all="ignore"):
            found = self._evaluated(points)
        is_possible = np.isfinite(sum(found)) & (found.shape > SHAPES[0]) & (found.shape < SHAPES[1])
        return Evaluated(
            np.where(is_possible, found.log_density, -np.inf),
            *(np.where(is_possible, column, 0) for column in found[1:]),
        )

    def _evaluated(self, points: Floats) -> Evaluated:
        gap, log_range, slopes = points[..., 0], points[..., 1], points[..., 3:]
        shape, reach = off_zero(points[..., 2], 1e-9), np.exp(points[..., 1])
        scale = self.span / stretch(reach, shape)
        values, lower, upper, log_likelihood, shift = self.values, self.lower, self.upper, 0.0, 0.0
        if slopes.size:
            effects, of_bounds = (
                (slopes[:, :, None] * table).sum(axis=-1)
                for table in (self.covariates, self.bound_covariates)
            )
            values, lower, upper = (
                values * np.exp(-effects),
                *(x * np.exp(-of_bounds) for x in (lower, upper)),
            )
            shift = (slopes * self.at).sum(axis=-1)
            log_likelihood = (
                -(effects * self.counts).sum(axis=-1) - (slopes**2).sum(axis=-1) / 2 / _SLOPE_SD**2
            )

        def falls(x: Floats) -> Floats:
            """y0 − y. Under the distribution's range it is infinite; above it, minus infinity."""
            stretched = (x - self.least[..., None]) * (shape / scale)[..., None]
            np.log1p(np.maximum(stretched, -1, out=stretched), out=stretched)
            return np.multiply(stretched, (-1 / shape)[..., None], out=stretched)

        exact, size = falls(values), self.counts.sum(axis=-1)
        log_likelihood += (1 + shape) * np.einsum("rpv,rv->rp", exact, self.counts[:, 0])
        at_lower, at_upper = np.where(lower > 0, np.exp(falls(lower)), np.inf), np.exp(falls(upper))
        total = np.einsum("rpv,rv->rp", np.exp(exact, out=exact), self.counts[:, 0])
        total += (self.years * at_upper).sum(axis=-1)
        rate = np.exp(gap) * size / total
        log_likelihood += size * (np.log(rate / scale) - np.exp(gap))
        if self.lower.any():
            within = np.log(-np.expm1(rate[..., None] * (at_upper - at_lower)))
            log_likelihood += (self.years * within).sum(axis=-1)

        def value_at(y: Floats | float) -> Floats:
            return self.least + scale * stretch(y + np.log(rate), shape)

        prior, median = self.prior, value_at(Y2)
        level, spread = np.log(median * self.unit) + shift, np.log(value_at(Y10) / median - 1)
        spread_sd = np.where(spread < prior.spread, prior.spread_sd_below, prior.spread_sd_above)
        misfit = _misfit((spread - prior.spread) / spread_sd, prior.spread_yields)
        misfit += ((level - prior.nearby_level) / prior.nearby_level_sd) ** 2
        misfit += ((spread - prior.nearby_spread) / prior.nearby_spread_sd) ** 2
        tail = shape - prior.shape_offset - prior.shape_slope * spread
        misfit += _misfit(tail / prior.shape_sd, prior.shape_yields)
        if np.isfinite(prior.quantile_sd).any():
            design = value_at(prior.quantile_y) * self.unit * np.exp(shift)
            misfit += ((design - prior.quantile) / prior.quantile_sd) ** 2
        # To location and ln scale; then to the scale itself, or to level and spread.
        log_jacobian = 2 * np.log(scale / self.span) + log_range + shape * reach
        log_jacobian += np.where(prior.is_flat, np.log(scale) + shape * np.log(rate), -np.log(median))
        return Evaluated(log_likelihood - misfit / 2 + log_jacobian, log_jacobian, level, spread, shape)


def _misfit(z: Floats, yields: float) -> Floats:
    return np.where(yields, student.misfit(z), z**2) if np.any(yields) else z**2


def _arrays(record: Record) -> tuple[Floats | float, ...]:
    """The fields of `Density` for one record, short of its prior."""
    low, steady, (padded, _, width) = record.low_count, record.steady, layout(record)
    unit, size = float(steady[len(steady) // 2]), len(steady) - low
    kept = np.minimum(np.arange(low, low + padded), len(steady) - 1)
    if width:
        limits = steady[low] * record.values[:low] / steady[:low]
        lows = np.column_stack([np.zeros(low), limits, np.ones(low)])
    else:
        lows = np.array([[0, steady[low], low]])
    lower, upper, years = np.vstack([lows, record.bounds]).T
    bound_covariates = np.zeros((len(years), width))
    bound_covariates[:low] = record.covariates[:low][: len(years)] if width else 0
    least, most = min(steady[low], record.bounds[:, 1].min(initial=np.inf)), max(steady[-1], lower.max())
    return (
        unit,
        least / unit,
        (most - least) / unit,
        record.values[kept] / unit,
        (np.arange(padded) < size).astype(float),
        record.covariates[kept],
        lower / unit,
        np.minimum(upper / unit, 1e100),
        years,
        bound_covariates,
        record.at,
    )

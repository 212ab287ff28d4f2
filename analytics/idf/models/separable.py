"""Least squares without starting values: variable projection on a grid, then a polish.

An IDF formula is linear in one or two coefficients once its shape is fixed. These are solved exactly
(Golub and Pereyra 1973), which leaves one to three coordinates: few enough to scan.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.frequency.newton import minimise
from oued.analytics.idf.intensities import IntensityTable
from oued.analytics.idf.models.base import Estimate, by_period

_STARTS = 4
_DIFFERENCE = 1e-6
_UNDETERMINED = "the table leaves a parameter undetermined: use the curve, but do not compare its parameters"


class Span(NamedTuple):
    """The ends of a table, by which a model keeps its search clear of poles."""

    shortest: float
    longest: float
    commonest: float
    rarest: float


class Axis(NamedTuple):
    """One searched coordinate: the points scanned, and the bounds of the polish."""

    grid: Floats
    lower: float
    upper: float


EXPONENT = Axis(np.array([0.02, 0.1, *np.linspace(0.2, 1.2, 11), 1.4, 1.7, 2.2, 3, 5]), -30, 30)
GROWTH = Axis(np.array([0.1, 0.2, 0.35]), -5, 5)
OFFSET = Axis(np.linspace(-4, 6, 16), -20, 10)
FALL = Axis(np.linspace(0.5, 9.5, 13), -30, 30)


def offset(span: Span, coordinate: Floats) -> Floats:
    """An offset c of either sign with t + c > 0 over the table; the coordinate is ln(1 + c/shortest)."""
    return span.shortest * np.expm1(coordinate)


@dataclass(frozen=True)
class Separable:
    """A model whose `formula(t, T, **parameters(span, *coordinates, *linear))` is linear in `linear`."""

    name: str
    equation: str
    formula: Callable[..., Floats]
    parameters: Callable[..., dict[str, Floats]]
    axes: tuple[Axis, ...]
    linear: int = 1
    return_periods_needed: int = 2

    def intensity(self, parameters: Mapping[str, float], hours: Floats, years: Floats) -> Floats:
        return self.formula(hours, years, **parameters) * np.ones_like(years)

    def fit(self, tables: Sequence[IntensityTable], *, relative: bool) -> list[Estimate]:
        years = tables[0].return_periods
        if years.size < self.return_periods_needed:
            raise ValueError(
                f"{self.name} needs at least {self.return_periods_needed} return periods and the table "
                f"has {years.size}: add some, or fit montana_per_period"
            )
        observed = np.array([table.intensity_mm_h.T for table in tables])
        return self.solve(tables[0].durations_min / 60, years, observed, relative=relative)

    def solve(self, hours: Floats, years: Floats, observed: Floats, *, relative: bool) -> list[Estimate]:
        """Fit each of the tables `observed[table, return period, duration]`, where NaN is a gap."""
        cells, unknowns = np.isfinite(observed).sum(axis=(1, 2)).min(), len(self.axes) + self.linear
        if cells < unknowns:
            raise ValueError(
                f"{self.name} has {unknowns} parameters for {cells} intensities: add durations, or "
                "choose a simpler model"
            )
        problem = _Projection(self, hours, years, observed.reshape(len(observed), -1), relative)
        lower, upper = np.array([(axis.lower, axis.upper) for axis in self.axes], dtype=float).T
        starts, owner = problem.scan()
        points, errors = minimise(
            lambda x, rows: problem.objective(x, owner[rows]),
            starts,
            lower,
            upper,
            tolerance=1e-11,
            max_steps=150,
        )
        tables = np.arange(len(observed))
        best = points[[np.where(owner == table, errors, np.inf).argmin() for table in tables]]
        with np.errstate(all="ignore"):
            linear = problem.project(best, tables)[1] * problem.unit[:, None]
            found = self.parameters(problem.span, *best.T, *linear.T)
            curvature = problem.objective(best, tables)[2]
        if not all(np.isfinite(part).all() for part in (curvature, *found.values())):
            raise ValueError(f"{self.name} has no finite fit to this table: choose another model")
        loose = (np.linalg.eigvalsh(curvature)[:, 0] < 1e-11) | ((best <= lower) | (best >= upper)).any(1)
        return [
            Estimate({key: float(found[key][k]) for key in found}, (_UNDETERMINED,) if loose[k] else ())
            for k in tables
        ]


class _Projection:
    """The squared error of a model as a function of its coordinates alone, for a batch of tables."""

    def __init__(self, model: Separable, hours: Floats, years: Floats, observed: Floats, relative: bool):
        self.model, self.hours, self.years = model, hours, years
        self.span = Span(hours[0], hours[-1], years[0], years[-1])
        # Each table is searched in its own unit, so that the path taken does not depend on the user's.
        self.unit = np.sqrt(np.nansum(observed**2, axis=1))
        scaled = observed / self.unit[:, None]
        self.weight = np.nan_to_num(1 / scaled / np.sqrt(scaled.shape[1]) if relative else scaled * 0 + 1)
        self.target = np.nan_to_num(scaled) * self.weight

    def terms(self, points: Floats) -> Floats:
        """The curves that the linear coefficients multiply: [point, coefficient, cell]."""
        units = np.eye(self.model.linear)[:, :, None, None]
        parameters = self.model.parameters(self.span, *points.T[:, :, None, None, None], *units)
        curves = self.model.formula(self.hours, self.years[:, None], **parameters)
        shape = (len(points), self.model.linear, self.years.size, self.hours.size)
        return np.broadcast_to(curves, shape).reshape(*shape[:2], -1)

    def project(self, points: Floats, tables: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """Residuals and linear coefficients at each point."""
        terms, target = self.terms(points) * self.weight[tables, None], self.target[tables]
        linear = _solve(np.einsum("bkn,bln->bkl", terms, terms), np.einsum("bkn,bn->bk", terms, target))
        return np.einsum("bk,bkn->bn", linear, terms) - target, linear

    def objective(self, points: Floats, tables: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        count, size = points.shape
        probes = points[:, None] + _DIFFERENCE * np.eye(size + 1, size, -1)
        probed = self.project(probes.reshape(-1, size), tables.repeat(size + 1))[0].reshape(
            count, size + 1, -1
        )
        residual, jacobian = probed[:, 0], (probed[:, 1:] - probed[:, :1]) / _DIFFERENCE
        return (
            (residual**2).sum(axis=1) / 2,
            np.einsum("bpn,bn->bp", jacobian, residual),
            np.einsum("bpn,bqn->bpq", jacobian, jacobian),
        )

    def scan(self) -> tuple[Floats, NDArray[np.intp]]:
        """The deepest local minima of the grid, and the table each belongs to."""
        mesh = np.stack(np.meshgrid(*(axis.grid for axis in self.model.axes), indexing="ij"), axis=-1)
        points = mesh.reshape(-1, mesh.shape[-1])
        with np.errstate(all="ignore"):
            terms = self.terms(points)
            gram = np.einsum("gkln,bn->bgkl", terms[:, :, None] * terms[:, None], self.weight**2)
            moments = np.einsum("gkn,bn->bgk", terms, self.weight * self.target)
            errors = np.nan_to_num(-(_solve(gram, moments) * moments).sum(axis=-1), nan=np.inf)
        errors = errors.round(12)
        around = scipy.ndimage.minimum_filter(
            errors.reshape(-1, *mesh.shape[:-1]), (1, *[3] * mesh.shape[-1])
        )
        # A plateau counts once, or it would take every start.
        chosen = [
            np.flatnonzero(is_minimum)[np.unique(row[is_minimum], return_index=True)[1][:_STARTS]]
            for row, is_minimum in zip(errors, errors == around.reshape(errors.shape), strict=True)
        ]
        return points[np.concatenate(chosen)], np.arange(len(chosen)).repeat([len(c) for c in chosen])


def _solve(gram: Floats, moments: Floats) -> Floats:
    """Normal equations in one or two unknowns; a singular system gives NaN instead of stopping its batch."""
    if moments.shape[-1] == 1:
        return moments / gram[..., 0]
    tilt = gram[..., 0, 1] / gram[..., 0, 0]
    second = (moments[..., 1] - tilt * moments[..., 0]) / (gram[..., 1, 1] - tilt * gram[..., 0, 1])
    return np.stack([moments[..., 0] / gram[..., 0, 0] - tilt * second, second], axis=-1)


@dataclass(frozen=True)
class PerPeriod:
    """A formula in t alone, fitted to each return period apart. Its parameters are named `a_10`, `b_10`."""

    name: str
    equation: str
    row_model: Separable

    def fit(self, tables: Sequence[IntensityTable], *, relative: bool) -> list[Estimate]:
        years = tables[0].return_periods
        rows = np.concatenate([table.intensity_mm_h.T for table in tables])[:, None]
        fits = self.row_model.solve(tables[0].durations_min / 60, years[:1], rows, relative=relative)
        return [_join(years, fits[first : first + years.size]) for first in range(0, len(fits), years.size)]

    def intensity(self, parameters: Mapping[str, float], hours: Floats, years: Floats) -> Floats:
        names = {key.partition("_")[0] for key in parameters}
        chosen = {name: by_period(parameters, name, years, self.name) for name in names}
        return self.row_model.formula(hours, years, **chosen)


def _join(years: Floats, fits: list[Estimate]) -> Estimate:
    parameters = {
        f"{name}_{period:g}": value
        for period, fit in zip(years, fits, strict=True)
        for name, value in fit.parameters.items()
    }
    return Estimate(parameters, tuple(dict.fromkeys(note for fit in fits for note in fit.notes)))

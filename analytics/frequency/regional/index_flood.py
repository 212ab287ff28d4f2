"""The index flood of a catchment without a gauge: a power law of its area, or of several attributes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.regional.sites import Sites

_FEWEST_FREEDOMS = 2
# Exact for a normal law, and a little low for skewed ones.
_CV_OVER_L_CV = np.sqrt(np.pi)


@dataclass(frozen=True, eq=False)
class IndexLaw:
    """Least squares in logarithms. `shared_variance` is the error that sites of the same years all have."""

    design: Floats
    coefficients: Floats
    variance: float
    shared_variance: float
    left_out_errors: Floats

    @classmethod
    def fit(cls, sites: Sites, attributes: ArrayLike) -> Self:
        given = floats(attributes)
        if given.ndim not in (1, 2) or len(given) != len(sites):
            raise ValueError(
                f"give a row of attributes, such as the area, for each of the {len(sites)} sites"
            )
        design = _design(given.reshape(len(sites), -1))
        is_known = ~np.isnan(design).any(axis=1)
        design, logs = design[is_known], np.log(sites.mean[is_known])
        count, size = design.shape
        if count < size + _FEWEST_FREEDOMS:
            raise ValueError(
                f"{count} site(s) have a known area or attributes, "
                f"and an index flood needs {size + _FEWEST_FREEDOMS}"
            )
        if np.linalg.matrix_rank(design) < size:
            raise ValueError(
                "an attribute is the same at every site, or follows from the others: leave it out"
            )
        solver = np.linalg.pinv(design).astype(float)
        residuals = logs - design @ solver @ logs
        freedoms = 1 - (design * solver.T).sum(axis=1)
        errors = np.full(len(sites), np.nan)
        errors[is_known] = np.expm1(-residuals / np.where(freedoms > 1e-9, freedoms, np.nan))
        shared = (
            (sites.correlation or 0) * (_CV_OVER_L_CV * sites.regional_ratios[0]) ** 2 / sites.years.mean()
        )
        return cls(
            design, solver @ logs, float(residuals @ residuals / (count - size)), float(shared), errors
        )

    def checked(self, at: ArrayLike) -> Floats:
        """The rows of the design matrix for these catchments."""
        given, width = floats(at), self.design.shape[1] - 1
        given = given.reshape(-1, 1) if width == 1 and given.ndim < 2 else np.atleast_2d(given)
        if given.ndim != 2 or given.shape[1] != width or not given.size or np.isnan(given).any():
            raise ValueError(f"give each new catchment its {width} attribute(s), none of them missing")
        return _design(given)

    def draw(self, wanted: Floats, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The index floods, and catchments × draws of what they may truly be."""
        leverages = ((wanted @ np.linalg.pinv(self.design)) ** 2).sum(axis=1)
        student = rng.standard_t(len(self.design) - self.design.shape[1], draws)
        errors = np.sqrt(self.variance * (1 + leverages))[:, None] * student
        errors += np.sqrt(self.shared_variance) * rng.standard_normal(draws)
        logs = wanted @ self.coefficients
        return np.exp(logs), np.exp(np.minimum(logs[:, None] + errors, 600))

    def cautions(self, wanted: Floats) -> tuple[tuple[str, ...], ...]:
        lowest, highest = self.design.min(axis=0), self.design.max(axis=0)
        return tuple(
            tuple(
                f"extrapolated: {np.exp(row[at]):g} is outside the gauged catchments' "
                f"{np.exp(lowest[at]):g} to {np.exp(highest[at]):g}"
                for at in np.flatnonzero((row < lowest) | (row > highest))
            )
            for row in wanted
        )


def _design(attributes: Floats) -> Floats:
    for wrong in attributes[(attributes <= 0) | np.isinf(attributes)][:1]:
        raise ValueError(f"an attribute is {wrong:g}: a power law needs finite values above zero")
    return np.column_stack([np.ones(len(attributes)), np.log(attributes)])

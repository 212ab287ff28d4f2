"""What the stages share: least squares over gaps, a month-to-month chain, and equations that can be read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.monthly.correlations import pearson, power, repaired
from oued.analytics.generators.record import Site
from oued.analytics.generators.saving import saved_as

STEEPEST = 0.99


@saved_as("in-phase-term")
@dataclass(frozen=True)
class Term:
    """One number of a site's equation. `season` is the month's rank in the water year, or None for all.

    `on` is the other series that the term multiplies, if there is one.
    """

    site: Site
    equation: str
    season: int | None
    name: str
    value: float
    on: Site | None = None


def terms_of(
    equation: str,
    sites: Sequence[Site],
    tables: Mapping[str, Floats],
    on: Sequence[Site | None] | None = None,
) -> Iterator[Term]:
    """Each table is 12 months × sites, or has one value a site. What is NaN is left out."""
    for name, table in tables.items():
        for place, value in np.ndenumerate(table):
            if np.isfinite(value):
                season, rank = place[0] if table.ndim == 2 else None, place[-1]
                yield Term(sites[rank], equation, season, name, float(value), on[rank] if on else None)


@dataclass(frozen=True)
class Line:
    """`residuals` is NaN where a row was not used, and `sd` is theirs, corrected for what was fitted."""

    slopes: Floats
    residuals: Floats
    sd: float
    count: int
    spent: int = 1

    @property
    def aicc(self) -> float:
        """Hurvich and Tsai (1989). It compares lines fitted to the same rows."""
        size = len(self.slopes) + self.spent + 1
        if self.count <= size + 1:
            return np.inf
        misfit = np.log(max(np.nansum(self.residuals**2) / self.count, 1e-12))
        return float(self.count * (misfit + 2 * size / (self.count - size - 1)))


def least_squares(y: Floats, regressors: Sequence[Floats], spent: int = 1) -> Line:
    """With a constant, over the whole rows. `spent` counts the means that the variables have lost.

    Too few rows give flat slopes.
    """
    table = np.column_stack([y, *regressors])
    is_whole = np.isfinite(table).all(axis=1)
    count = int(is_whole.sum())
    if count < len(regressors) + spent + 2:
        return Line(np.zeros(len(regressors)), y - np.nanmean(y), float(np.nanstd(y, ddof=1)), 0)
    table = table - table[is_whole].mean(axis=0)
    slopes = np.linalg.lstsq(table[is_whole, 1:], table[is_whole, 0], rcond=1e-8)[0]
    residuals = np.where(is_whole, table[:, 0] - np.nan_to_num(table[:, 1:]) @ slopes, np.nan)
    sd = np.sqrt(np.nansum(residuals**2) / (count - len(regressors) - spent))
    return Line(slopes, residuals, float(sd), count, spent)


def month_before(months: Floats) -> Floats:
    """Of years × 12 × sites: NaN for the first."""
    steps = months.reshape(-1, months.shape[2])
    return np.concatenate([np.full_like(steps[:1], np.nan), steps[:-1]]).reshape(months.shape)


def root_of(correlation: Floats) -> Floats:
    return power(repaired(np.where(np.eye(len(correlation), dtype=bool), 1, correlation)), 0.5)


def mixed(noise: Floats, roots: Floats) -> Floats:
    """runs × years × 12 × sites of independent noise, correlated between sites by each month's root."""
    return (noise[..., None, :] @ roots)[..., 0, :] if roots.shape[1] > 1 else noise


@saved_as("in-phase-chain")
@dataclass(frozen=True, eq=False)
class Chain:
    """x = `slope` × last month's + forcing + `noise_sd` × noise. The arrays start with the 12 months.

    `scale` is the sd that this gives, by which the chain's values are divided.
    """

    slope: Floats
    noise_sd: Floats
    roots: Floats
    scale: Floats

    @classmethod
    def of(cls, lines: Sequence[Sequence[Line]]) -> "Chain":
        """From each site's 12 lines, whose first regressor is the month before."""
        slope = np.array([[line.slopes[0] for line in site] for site in lines]).T
        noise_sd = np.array([[line.sd for line in site] for site in lines]).T
        residuals = np.array([[line.residuals for line in site] for site in lines]).T
        reduced = (residuals / np.where(noise_sd > 1e-9, noise_sd, np.inf)).reshape(-1, len(lines))
        pooled = pearson(reduced, reduced)[0]
        roots = []
        for season in range(12):
            # A month has few years for many sites, so it leans on the other months.
            own, counts = pearson(residuals[:, season], residuals[:, season])
            trust = counts / (counts + 2 * len(lines))
            roots.append(root_of(trust * own + (1 - trust) * pooled))
        return cls(np.clip(slope, -STEEPEST, STEEPEST), noise_sd, np.array(roots), np.ones_like(slope))

    def run(self, last: Floats, forcing: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """runs × years × 12 × sites, and the `last` with which to go on."""
        values = forcing + self.noise_sd * mixed(noise, self.roots)
        for year in range(values.shape[1]):
            for season in range(12):
                last = values[:, year, season] = values[:, year, season] + self.slope[season] * last
        return values / self.scale, last

    def scaled_on(self, pilot: Floats) -> "Chain":
        """So that its values have an sd of one, as the laws expect. `pilot` is years × 12 × sites."""
        sd = np.sqrt((pilot**2).mean(axis=0))
        return replace(self, scale=np.where(sd > 1e-9, sd, 1))

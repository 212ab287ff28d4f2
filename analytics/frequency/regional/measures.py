"""Discordancy, heterogeneity and goodness of fit (Hosking and Wallis 1997, sections 3.2, 4.3 and 5.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtri

from oued.analytics.arrays import Floats
from oued.analytics.frequency.regional.curves import CANDIDATES, l_kurtosis
from oued.analytics.frequency.regional.kappa import Kappa
from oued.analytics.frequency.regional.simulation import Simulator
from oued.analytics.frequency.regional.sites import Sites
from oued.analytics.result import Result

_ACCEPTED_Z = 1.645
_FEWEST_FOR_DISCORDANCY = 5


@dataclass(frozen=True, eq=False)
class Discordancy(Result):
    """How far each site stands from the others, and the `critical` distance. NaN under five sites."""

    values: Floats
    critical: float

    @property
    def is_discordant(self) -> NDArray[np.bool_]:
        return self.values > self.critical


@dataclass(frozen=True, eq=False)
class Measures(Result):
    """How heterogeneous the region is, and which laws fit it, against simulated homogeneous regions.

    `dispersions` are V1 to V3, and `heterogeneity` H1 to H3: how many standard deviations each lies above
    its simulated mean. `z` is the same for each law's L-kurtosis, which `law_kurtosis` gives.
    """

    dispersions: Floats
    heterogeneity: Floats
    law_kurtosis: dict[str, float]
    z: dict[str, float]

    @property
    def verdict(self) -> str:
        if self.heterogeneity[0] < 1:
            return "acceptably homogeneous"
        return "possibly heterogeneous" if self.heterogeneity[0] < 2 else "definitely heterogeneous"

    @property
    def accepted_laws(self) -> tuple[str, ...]:
        """Those that pass at the 10 % level."""
        return tuple(law for law, z in self.z.items() if abs(z) <= _ACCEPTED_Z)

    @property
    def closest_law(self) -> str:
        return min(self.z, key=lambda law: abs(self.z[law]))


def discordancy(sites: Sites) -> Discordancy:
    """D = N/3 × uᵀA⁻¹u: how far a site's three ratios lie from the cloud of all sites'."""
    count = len(sites)
    if count < _FEWEST_FOR_DISCORDANCY:
        return Discordancy(np.full(count, np.nan), np.nan)
    left, singular, _ = np.linalg.svd(sites.ratios - sites.ratios.mean(axis=0), full_matrices=False)
    point = fdtri(3, count - 4, 1 - 0.1 / count)
    critical = min((count - 1) * point / (count - 4 + 3 * point), 3.0)
    return Discordancy(count / 3 * (left[:, singular > 1e-10] ** 2).sum(axis=1), float(critical))


def measures(sites: Sites, simulator: Simulator, draws: int, rng: np.random.Generator) -> Measures:
    l_cv, skewness, kurtosis = sites.regional_ratios
    parent = Kappa.matching(skewness, kurtosis)
    parts = []
    for probabilities in simulator.probabilities(draws, rng):
        l1, l2, l3, l4 = simulator.lmoments(parent.standardised(probabilities))
        ratios = np.stack([sample_l_cv(l_cv, l1, l2), l3 / l2, l4 / l2])
        parts.append(np.vstack([_dispersions(ratios, sites.weights), ratios[2] @ sites.weights]))
    *spreads, kurtoses = np.hstack(parts)
    observed = _dispersions(sites.ratios.T, sites.weights)
    # The bias is taken against the parent's own L-kurtosis, which is not the region's where no kappa fits.
    unbiased = kurtosis - (kurtoses.mean() - parent.ratios[1])
    of_laws = {law: l_kurtosis(law, skewness) for law in CANDIDATES}
    return Measures(
        observed,
        (observed - np.mean(spreads, axis=1)) / np.std(spreads, axis=1, ddof=1),
        of_laws,
        {law: float((value - unbiased) / kurtoses.std(ddof=1)) for law, value in of_laws.items()},
    )


def sample_l_cv(l_cv: Floats | float, l1: Floats, l2: Floats) -> Floats:
    """That of a sample of 1 + l_cv × K, from the l1 and l2 of K. Like a real record's, it cannot pass 1."""
    return l_cv * l2 / np.maximum(1 + l_cv * l1, l_cv * l2)


def _dispersions(ratios: Floats, weights: Floats) -> Floats:
    l_cv, skewness, kurtosis = ratios - (ratios @ weights)[..., None]
    return np.array(
        [
            np.sqrt(l_cv**2 @ weights),
            np.hypot(l_cv, skewness) @ weights,
            np.hypot(skewness, kurtosis) @ weights,
        ]
    )

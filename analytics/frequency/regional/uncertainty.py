"""Draws of what the region and its sites may truly be, given their L-moments.

Each draw is one simulated region, and the L-CV and L-skewness under which its averages are the observed ones
(a fiducial law, as for a single site). Whatever scatter between the real sites exceeds that between the
simulated ones is heterogeneity: it widens each site's interval, and leans it towards the site's own record.
"""

from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.regional.curves import SKEWNESS_RANGE, simulated
from oued.analytics.frequency.regional.measures import sample_l_cv
from oued.analytics.frequency.regional.simulation import Simulator
from oued.analytics.frequency.regional.sites import Sites

_STEPS = 3


@dataclass(frozen=True, eq=False)
class Draws:
    """The last axis of the first three is (ln L-CV, L-skewness).

    `region` is draws × 2, and so is `new_site`, an ungauged member; `sites` is draws × sites × 2.
    `means`, draws × sites, are the sites' true means.
    """

    region: Floats
    new_site: Floats
    sites: Floats
    means: Floats


def draw(sites: Sites, simulator: Simulator, law: str, draws: int, rng: np.random.Generator) -> Draws:
    parts = [_inverted(sites, simulator, law, chunk) for chunk in simulator.probabilities(draws, rng)]
    region, sampled, l1 = (np.concatenate(part) for part in zip(*parts, strict=True))
    observed = _departures(np.column_stack([np.log(sites.l_cv), sites.l_skewness]), sites)
    noise = _departures(sampled, sites)
    root = _heterogeneity(sites, observed, noise, rng)

    departures = rng.standard_normal((draws, len(sites) + 1, 2)) @ root
    own = departures[:, 1:] - (sites.weights @ departures[:, 1:])[:, None]
    new_site = region + departures[:, 0] - sites.weights @ departures[:, 1:]
    # Conditioning by Matheron's rule: add the regression on what the draw fails to reproduce.
    between = (root.mT @ root)[:, None]
    within = np.einsum("dsi,dsj->sij", noise, noise) / draws + 1e-12 * np.eye(2)
    own += (between @ np.linalg.solve(between + within, (observed - own - noise)[..., None]))[..., 0]
    at_sites = region[:, None] + own
    means = sites.mean / np.maximum(1 + np.exp(np.minimum(at_sites[..., 0], 0)) * l1, 0.05)
    return Draws(region, new_site, at_sites, means)


def _inverted(sites: Sites, simulator: Simulator, law: str, chunk: Floats) -> tuple[Floats, Floats, Floats]:
    """The true ratios of each draw, its sites' sample ratios, and the l1 of their standardised values."""
    wanted_l_cv, wanted, _ = sites.regional_ratios
    skewness = np.full(chunk.shape[1], np.clip(wanted, *SKEWNESS_RANGE))
    before = None
    for _ in range(_STEPS):
        l1, l2, l3, _ = simulator.lmoments(simulated(law, chunk, skewness[:, None]))
        error, slope = (l3 / l2) @ sites.weights - wanted, 1.0
        if before is not None:
            moved = skewness - before[0]
            slope = np.clip((error - before[1]) / np.where(moved == 0, 1, moved), 0.3, 2)
        before = skewness, error
        skewness = np.clip(skewness - error / slope, *SKEWNESS_RANGE)
    l_cv = np.full((len(skewness), 1), wanted_l_cv)
    for _ in range(2 * _STEPS):
        sampled = sample_l_cv(l_cv, l1, l2)
        l_cv = np.minimum(l_cv * wanted_l_cv / (sampled @ sites.weights)[:, None], 1)
    return np.column_stack([np.log(l_cv), skewness]), np.stack([np.log(sampled), l3 / l2], axis=-1), l1


def _departures(ratios: Floats, sites: Sites) -> Floats:
    return ratios - (sites.weights @ ratios)[..., None, :]


def _heterogeneity(sites: Sites, observed: Floats, noise: Floats, rng: np.random.Generator) -> Floats:
    """Draws × 2 × 2: R such that RᵀR is the covariance of the true ratios between sites."""
    seen, expected = ((part.mT * sites.weights) @ part for part in (observed, noise))
    unit = np.sqrt(expected.mean(axis=0).diagonal())
    excess, axes = np.linalg.eigh((seen - expected) / np.outer(unit, unit))
    # A few sites tell their own scatter badly.
    doubt = len(sites) / rng.chisquare(len(sites) - 1, (len(noise), 1))
    return np.sqrt(np.maximum(excess, 0) * doubt)[..., None] * axes.mT * unit

"""Years scaled to the distribution of the record's own totals.

Low flows hang together more than floods do, and normal variables cannot show it: the sum of their months has
dry years that are too wet. So each year is scaled by a factor that depends on its total alone.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.monthly.correlations import power
from oued.analytics.generators.monthly.doubt import Doubt
from oued.analytics.generators.monthly.laws import NODES, Laws, is_constant, smoothed_with
from oued.analytics.generators.saving import saved_as

_SCORES = np.linspace(-3, 3, 25)
_FEWEST_WHOLE_YEARS = 8
_FACTORS = (0.1, 1.25)
_PILOT_YEARS = 4096


@saved_as("dry-years")
@dataclass(frozen=True, eq=False)
class DryYears:
    """A year whose total is among `totals` (sites × knots) is scaled by `factors`. `gain` and `offset`
    (12 × sites) then give each month its mean again.
    """

    totals: Floats
    factors: Floats
    gain: Floats
    offset: Floats

    @classmethod
    def of(cls, laws: Laws, year: Floats, doubt: Doubt, recorded: Floats) -> "DryYears":
        """`year` has the normal correlations, and `recorded` the totals (years × sites) to follow, or NaN."""
        sites = recorded.shape[1]
        found = [
            _at_site(
                Laws(laws.quantiles[site::sites]), year[site::sites, site::sites], doubt.at(site), totals
            )
            for site, totals in enumerate(recorded.T)
        ]
        totals, factors, gain, offset = map(np.array, zip(*found, strict=True))
        return cls(totals, factors, gain.T, offset.T)

    def scale(self, months: Floats) -> None:
        """Change runs × years × 12 × sites in place."""
        factors = np.ones(12) @ months
        for site, (totals, scaled_by) in enumerate(zip(self.totals, self.factors, strict=True)):
            factors[..., site] = np.interp(factors[..., site], totals, scaled_by)
        # A product of matrices spreads the factors over the months sooner than broadcasting does.
        gains = np.tile(np.eye(len(self.totals)), 12) * self.gain.ravel()
        months *= (factors.reshape(-1, len(gains)) @ gains).reshape(months.shape)
        if self.offset.any():
            months += self.offset


def _at_site(laws: Laws, year: Floats, doubt: Doubt, recorded: Floats) -> tuple[Floats, ...]:
    """A pilot run is compared with itself, before and after, so that its sampling error cancels."""
    noise = _pilot_noise()
    normal = noise[:, :12] @ power(year, 0.5)
    plain = laws.from_normal(normal)
    sums = np.sort(plain @ np.ones(12))
    totals, factors = sums[(special.ndtr(_SCORES) * len(sums)).astype(int)], np.ones(len(_SCORES))
    known = recorded[np.isfinite(recorded)]
    if len(known) >= _FEWEST_WHOLE_YEARS and min(known.min(), totals[0]) >= 0 and not is_constant(known):
        wanted = np.interp(_SCORES, NODES, smoothed_with(known, sums.mean(), sums.std()))
        factors = np.clip(np.divide(wanted, totals, out=factors, where=totals > 0), *_FACTORS)
    doubt.add(normal, noise[:, 12:])
    changed = laws.from_normal(normal)
    before, after = (
        plain.mean(axis=0),
        np.interp(changed @ np.ones(12), totals, factors) @ changed / len(sums),
    )
    is_signed = laws.quantiles[:, 0] < 0
    gain = np.divide(before, after, out=np.ones(12), where=~is_signed & (before > 0) & (after > 0))
    return totals, factors, gain, is_signed * (before - after)


@cache
def _pilot_noise() -> Floats:
    """For a site's months and its doubt, with exactly the standard means and covariances."""
    half = np.random.default_rng(0).standard_normal((_PILOT_YEARS // 2, 12 + 13))
    half = half @ power(half.T @ half / len(half), -0.5)
    return np.vstack([half, -half])

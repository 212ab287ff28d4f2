"""The doubt about a monthly model's parameters, as changes to its normal variables."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.monthly.correlations import power
from oued.analytics.generators.saving import saved_as

# Variances, times the years of the record: of a month's normal mean, and of the log of the years' spread.
# They are those that let one half of a record foresee the other. Sampling alone would give 1 and a half.
_OF_MEANS = 1.5
_OF_SPREAD = {"flow": 5.0, "other": 1.0}
# Where years vary by more than half their mean, as wide a stretch would put the water in a few runs.
_WIDEST_SPREAD, _WIDE_VARIATION = 0.6, 0.5
# A year further out than this is moved no more than one that is here, so that no flood grows absurd.
_STRETCHED = (-2.0, 1.0)


@saved_as("doubt")
@dataclass(frozen=True, eq=False)
class Doubt:
    """Each month's mean is moved by normal draws × `shifts`, and each site's wet and dry years are stretched
    by a factor whose logarithm is uniform, of sd `spread`.

    A year's normal variables × `index` say how wet it is at each site, and `pattern` (sites × site-months)
    is what one unit of that adds to them.
    """

    shifts: Floats
    spread: Floats
    index: Floats
    pattern: Floats

    @classmethod
    def of(
        cls, year: Floats, index: Floats, variables: list[str], shortness: Floats, variation: Floats
    ) -> "Doubt":
        """`year` has the normal correlations. By site, `shortness` is one over the years of the record,
        and `variation` the coefficient of variation of their totals.
        """
        sites = len(variables)
        shifts = power(year, 0.5) * np.tile(np.sqrt(_OF_MEANS * shortness), 12)
        spread = np.sqrt([_OF_SPREAD.get(name, _OF_SPREAD["other"]) for name in variables] * shortness)
        spread = np.minimum(spread, _WIDEST_SPREAD / np.maximum(variation / _WIDE_VARIATION, 1))
        return cls(shifts, spread, index, index.T @ year * np.tile(np.eye(sites), 12))

    def at(self, site: int) -> "Doubt":
        """That of one site on its own."""
        months, one = slice(site, None, len(self.spread)), slice(site, site + 1)
        shifts = power(self.shifts[:, months].T @ self.shifts[:, months], 0.5)
        return Doubt(shifts, self.spread[one], self.index[months, one], self.pattern[one, months])

    @property
    def noise_size(self) -> int:
        return 1 + len(self.shifts)

    def add(self, normal: Floats, noise: Floats) -> None:
        """Change `normal` (... × site-months) in place, as the standard normal `noise` decides."""
        stretch = np.expm1(self.spread * np.sqrt(3) * special.erf(noise[..., :1] / np.sqrt(2)))
        normal += (stretch * np.clip(normal @ self.index, *_STRETCHED)) @ self.pattern
        normal += noise[..., 1:] @ self.shifts

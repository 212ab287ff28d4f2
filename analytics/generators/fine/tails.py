"""What makes split months of flow keep the record's low flows and floods."""

from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.saving import saved_as

# A month ends at no more than this many times the next one's mean. The recession from a higher end would
# take the next month's water, and leave its last days too low.
HIGHEST_END = 2.0


@saved_as("tails")
@dataclass(frozen=True, eq=False)
class Tails:
    """A month whose mean is under a site's first of two `sizes` has its donor raised to the first of its
    `powers`, and one over the second size to the second. Both are sites × 2.

    A day above `crest` is damped, on the scale `damping`, and leaves the rest of its water to the next days.
    """

    sizes: Floats
    powers: Floats
    crest: Floats
    damping: Floats

    def powers_of(self, means: Floats) -> Floats:
        """For months with these means, ... × sites."""
        low, high = np.cbrt(self.sizes.T)
        place = np.clip((np.cbrt(means) - low) / np.where(high > low, high - low, np.inf), 0, 1)
        return self.powers[:, 0] + place * (self.powers[:, 1] - self.powers[:, 0])

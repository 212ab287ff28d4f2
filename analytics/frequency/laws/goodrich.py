"""Goodrich's law (1927): F = 1 − exp(−a (x − b)^(1/n)), a three-parameter Weibull of shape 1/n.

It reports ln a: a itself leaves the range of a float when n is small and the values are large.
"""

from dataclasses import replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Parameters
from oued.analytics.frequency.laws.weibull3 import WEIBULL3


def _named(fitted: Parameters) -> dict[str, Floats]:
    weibull = WEIBULL3.named(fitted)
    return {"log_a": -np.log(weibull["scale"]) / fitted.shape, "b": weibull["location"], "n": fitted.shape}


GOODRICH = replace(WEIBULL3, name="goodrich", named=_named)

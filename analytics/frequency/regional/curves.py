"""Growth factors as functions of the L-moment ratios: q(F) = 1 + L-CV × K(F, L-skewness)."""

from functools import cache

import numpy as np
from scipy.special import eval_sh_legendre, expit

from oued.analytics.arrays import Floats
from oued.analytics.frequency.laws import LAWS
from oued.analytics.frequency.matching import match

CANDIDATES = ("glo", "gev", "lognormal3", "pearson3", "gpd")
SKEWNESS_RANGE = (-0.5, 0.85)

_SKEWNESSES = np.linspace(*SKEWNESS_RANGE, 541)


def standardised(law: str, probability: Floats, l_skewness: Floats | float) -> Floats:
    """K: the quantile of the law of mean 0 and L-scale 1."""
    skewness = np.clip(l_skewness, *SKEWNESS_RANGE)
    return LAWS[law].quantile(
        probability, match(LAWS[law], "lmoments", (0 * skewness, 1 + 0 * skewness, skewness))
    )


def growth_factors(law: str, probabilities: Floats, l_cv: Floats, l_skewness: Floats) -> Floats:
    """For many ratios at once, from a table of K. The probabilities are a new first axis."""
    table = standardised(law, probabilities[:, None], _SKEWNESSES)
    return np.array([np.maximum(1 + l_cv * np.interp(l_skewness, _SKEWNESSES, row), 0) for row in table])


def simulated(law: str, probability: Floats, l_skewness: Floats) -> Floats:
    """`standardised`, with fewer digits and far more speed."""
    shape = np.interp(l_skewness, _SKEWNESSES, _shapes(law))
    mean, scale, _ = LAWS[law].family.lmoments(shape)
    return (LAWS[law].family.simulate(probability, shape) - mean) / scale


def l_kurtosis(law: str, l_skewness: float) -> float:
    """τ4 = ∫ K(F) P3(F) dF, by trapezia in logit F."""
    logits, step = np.linspace(-36, 36, 721, retstep=True)
    probability = expit(logits)
    weights = eval_sh_legendre(3, probability) * probability * expit(-logits) * step
    return float(weights @ standardised(law, probability, l_skewness))


@cache
def _shapes(law: str) -> Floats:
    return match(LAWS[law], "lmoments", (0 * _SKEWNESSES, 1 + 0 * _SKEWNESSES, _SKEWNESSES)).shape

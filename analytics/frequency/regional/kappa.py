"""The four-parameter kappa law (Hosking 1994), which commits a simulated region to no usual law."""

from dataclasses import dataclass

import numpy as np
import scipy  # its parts load when first used
from scipy.special import betaln

from oued.analytics.arrays import Floats

_ORDERS = np.arange(1, 5)
_LARGEST_H = 4.0
_LARGEST_K = 200.0


@dataclass(frozen=True)
class Kappa:
    """x(F) is linear in ((1 − F^h)/h)^k. h = −1 is the generalised logistic, 0 the GEV, 1 the Pareto."""

    k: float
    h: float

    @classmethod
    def matching(cls, l_skewness: float, l_kurtosis: float) -> "Kappa":
        """The nearest that exists: above the generalised logistic's L-kurtosis, that law."""

        def with_skewness(h: float) -> "Kappa":
            h = _off_zero(h)
            highest = min(-0.9999 / h, _LARGEST_K) if h < 0 else _LARGEST_K

            def excess(k: float) -> float:
                return cls(_off_zero(k), h).ratios[0] - l_skewness

            k = scipy.optimize.brentq(excess, -0.9999, highest) if excess(highest) < 0 else highest
            return cls(_off_zero(k), h)

        def surplus(h: float) -> float:
            return with_skewness(h).ratios[1] - l_kurtosis

        low = -1.0
        if surplus(low) <= 0:
            return with_skewness(low)
        for high in np.arange(0.0, _LARGEST_H + 1):
            if surplus(high) < 0:
                return with_skewness(scipy.optimize.brentq(surplus, low, high, xtol=1e-9))
            low = high
        return with_skewness(_LARGEST_H)

    @property
    def ratios(self) -> tuple[float, float]:
        """τ3 and τ4."""
        logs = self._log_moments()
        _, second, third, fourth = np.expm1(logs - logs[0])
        return 2 * third / second - 3, 6 - (10 * third - 5 * fourth) / second

    def standardised(self, probability: Floats) -> Floats:
        """The quantile, less the mean and over the L-scale."""
        first, second = self._log_moments()[:2]
        base = (1 - np.exp(self.h * np.log(probability))) / self.h
        return (np.exp(self.k * np.log(np.maximum(base, 1e-300)) - first) - 1) / np.expm1(second - first)

    def _log_moments(self) -> Floats:
        """ln g1 to ln g4 of Hosking and Wallis (1997, appendix A.10)."""
        other = _ORDERS / self.h if self.h > 0 else -self.k - _ORDERS / self.h
        return np.log(_ORDERS) + betaln(1 + self.k, other) - (1 + self.k) * np.log(abs(self.h))


def _off_zero(shape: float) -> float:
    return float(shape) if abs(shape) > 1e-4 else 1e-4

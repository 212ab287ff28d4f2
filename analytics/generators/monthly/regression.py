"""The regression of one Gaussian vector on another, made valid whatever covariances are asked of it."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.monthly.correlations import power

# Near-twin stations differ along directions of tiny variance, whose sample correlations are noise.
_RIDGE = 0.03


class Regression:
    """y = slope x + shock ε, where y has exactly the covariance `of_y` and x has `of_x`.

    Their cross-covariance is near `cross`. Canonical correlations are held at or under `ceiling`, which
    keeps the residual covariance positive. Each pair of columns of `on_y` and `on_x` weighs y and x into
    two numbers whose covariance matters most: `solve` meets those, where the ceiling allows.
    """

    def __init__(
        self, of_y: Floats, of_x: Floats, cross: Floats, on_y: Floats, on_x: Floats, ceiling: float
    ) -> None:
        self._root, self._whiten, self._ceiling = power(of_y, 0.5), power(of_x, -0.5), ceiling
        self._free = power(of_y, -0.5, _RIDGE) @ cross @ power(of_x, -0.5, _RIDGE)
        self._on_y, self._on_x = self._root @ on_y, power(of_x, 0.5) @ on_x
        gram = (self._on_y.T @ self._on_y) * (self._on_x.T @ self._on_x)
        self._gain = np.linalg.inv(gram + np.diag(3e-3 * np.diag(gram) + 1e-12))

    def solve(self, covariances: Floats) -> tuple[Floats, Floats]:
        """The slope and the shock."""
        free = self._free
        for _ in range(25):
            left, singular, right = np.linalg.svd(free, full_matrices=False)
            singular = np.minimum(singular, self._ceiling)
            canonical = (left * singular) @ right
            miss = covariances - (self._on_y * (canonical @ self._on_x)).sum(axis=0)
            if np.abs(miss).max(initial=0) < 1e-7:
                break
            free = free + (self._on_y * (self._gain @ miss)) @ self._on_x.T
        explained = (self._root @ left * (1 - np.sqrt(1 - singular**2))) @ left.T
        return self._root @ canonical @ self._whiten, self._root - explained

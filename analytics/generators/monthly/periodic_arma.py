"""One site's PARMA(p, q) on standard scores: least squares, order, and exact periodic covariances.

x(t) = Σ φᵢ(m) x(t − i) + ε(t) − Σ θⱼ(m) ε(t − j), m being the month of t (Salas et al. 1980).
"""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # its parts load when first used

from oued.analytics.arrays import Floats
from oued.analytics.generators.monthly.correlations import lagged
from oued.analytics.generators.monthly.process import stationary

STATE_SIZE = 4
# Of a disturbance, at most this much may be left a year later.
_SLOWEST_DECAY = 0.98


@dataclass(frozen=True, eq=False)
class PeriodicArma:
    """`phi` and `theta` are 12 × 2, zero beyond the order. `residuals` is years × 12, NaN at gaps."""

    order: tuple[int, int]
    phi: Floats
    theta: Floats
    residuals: Floats

    @cached_property
    def variance(self) -> Floats:
        """Of each month's residuals. A month that never varies is given one, so that it can be scaled."""
        counts = np.isfinite(self.residuals).sum(axis=0)
        variance = np.nansum(self.residuals**2, axis=0) / np.maximum(counts, 1)
        return np.where(variance > 1e-12, variance, 1.0)

    @cached_property
    def aic(self) -> float:
        """With Hurvich and Tsai's (1989) correction, since each month has few values."""
        counts, size = np.isfinite(self.residuals).sum(axis=0), sum(self.order) + 1
        penalty = 2 * size * counts / np.maximum(counts - size - 1, 0.5)
        return float(counts @ np.log(self.variance) + penalty.sum())

    @property
    def is_stable(self) -> bool:
        """Stationary and invertible."""
        return max(_yearly_decay(self.phi), _yearly_decay(self.theta)) <= _SLOWEST_DECAY

    def loadings(self) -> Floats:
        """The year's 12 scores, then the state it leaves, from the state before and its 12 residuals.

        The state is the last two scores and the last two residuals.
        """
        basis = np.eye(STATE_SIZE + 12)
        scores, noise = list(basis[:2]), list(basis[2:])
        for month, ((phi_1, phi_2), (theta_1, theta_2)) in enumerate(zip(self.phi, self.theta, strict=True)):
            moving = noise[month + 2] - theta_1 * noise[month + 1] - theta_2 * noise[month]
            scores.append(phi_1 * scores[-1] + phi_2 * scores[-2] + moving)
        return np.array(scores[2:] + scores[-2:] + noise[-2:])


def fit_orders(scores: Floats, orders: Sequence[tuple[int, int]]) -> list[PeriodicArma]:
    """The stable fits to `scores` (years × 12), all on the same months so that their AICs compare."""
    series = scores.ravel()
    past = np.column_stack([lagged(series, 1), lagged(series, 2)])
    is_used = np.isfinite(series) & np.isfinite(past).all(axis=1)
    series, past = np.where(is_used, series, 0), np.where(is_used[:, None], past, 0)
    fits = (_least_squares(series, past, is_used, *order) for order in orders)
    return [fit for fit in fits if fit.is_stable]


def covariance_operator(first: Floats, second: Floats) -> Floats:
    """The 12 × 12 matrix from two sites' residual covariances to their scores' same-month covariances.

    The arguments are `loadings`, or stacks of them. Each column answers a unit covariance in one month.
    """
    (out_1, next_1), (out_2, next_2) = (np.split(each, [12], axis=-2) for each in (first, second))
    sources = np.einsum("...am,...bm->...mab", next_1[..., STATE_SIZE:], next_2[..., STATE_SIZE:])
    states = stationary(next_1[..., None, :, :STATE_SIZE], sources, next_2[..., None, :, :STATE_SIZE])
    carried = np.einsum("...ta,...mab,...tb->...tm", out_1[..., :STATE_SIZE], states, out_2[..., :STATE_SIZE])
    return carried + out_1[..., STATE_SIZE:] * out_2[..., STATE_SIZE:]


def _yearly_decay(coefficients: Floats) -> float:
    """The spectral radius of the product of the months' 2 × 2 companion matrices."""
    a, b, c, d = 1.0, 0.0, 0.0, 1.0
    for first, second in coefficients.tolist():
        a, b, c, d = first * a + second * c, first * b + second * d, a, b
    root = cmath.sqrt((a - d) * (a - d) + 4 * b * c)
    return max(abs(a + d + root), abs(a + d - root)) / 2


def _least_squares(series: Floats, past: Floats, is_used: np.ndarray, p: int, q: int) -> PeriodicArma:
    """Levenberg-Marquardt from the pure autoregression. A residual at a gap is taken as zero."""
    used, years = is_used.reshape(-1, 12), series.reshape(-1, 12)
    last, before_last = past.T.reshape(2, -1, 12)

    def filtered(theta: Floats, columns: Floats) -> Floats:
        """Solves e(t) − θ₁ e(t − 1) − θ₂ e(t − 2) = column(t)."""
        if not q:
            return columns
        band = np.ones((q + 1, len(series)), order="F")
        for lag in range(1, q + 1):
            band[lag, :-lag] = (-theta[:, lag - 1] * used).ravel()[lag:]
        return scipy.linalg.lapack.dtbtrs(band, columns, uplo="L", diag="U", overwrite_b=True)[0]

    def residuals_of(both: Floats) -> Floats:
        unexplained = years - (both[:, 0] * last + both[:, 1] * before_last)
        return filtered(both[:, 2:], unexplained.reshape(-1, 1))[:, 0]

    both = np.zeros((12, 4))
    by_month = past.reshape(-1, 12, 2)[..., :p].transpose(1, 2, 0)
    gram = by_month @ by_month.mT + 1e-6 * np.eye(p)
    both[:, :p] = np.linalg.solve(gram, by_month @ series.reshape(-1, 12).T[..., None])[..., 0]
    residuals, damping = residuals_of(both), 0.01
    free = [*range(p), *range(2, 2 + q)]
    for _ in range(40 if q else 0):
        regressors = np.zeros((p + q, len(series)))
        regressors[:p] = past.T[:p]
        for lag in range(1, q + 1):
            regressors[p + lag - 1, lag:] = -residuals[:-lag] * is_used[lag:]
        # A row for each month and coefficient, which is zero in the other months.
        design = np.zeros((12, p + q, len(series)))
        for month in range(12):
            design[month, :, month::12] = regressors[:, month::12]
        jacobian = filtered(both[:, 2:], design.reshape(-1, len(series)).T)
        gram, gradient = jacobian.T @ jacobian, jacobian.T @ residuals
        for _ in range(6):
            trial = both.copy()
            ridge = damping * len(series) / 12 * np.eye(len(gram))
            trial[:, free] += np.linalg.solve(gram + ridge, gradient).reshape(12, -1)
            trial_residuals = residuals_of(trial)
            if (gain := residuals @ residuals - trial_residuals @ trial_residuals) > 0:
                both, residuals, damping = trial, trial_residuals, max(damping / 4, 1e-5)
                break
            damping *= 6
        # Stop when twice the log-likelihood gains less than a tenth.
        if gain * is_used.sum() <= 0.1 * residuals @ residuals:
            break
    return PeriodicArma(
        (p, q), both[:, :2], both[:, 2:], np.where(is_used, residuals, np.nan).reshape(-1, 12)
    )

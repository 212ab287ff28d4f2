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
from oued.analytics.generators.calendar import Integers
from oued.analytics.generators.monthly.correlations import lagged
from oued.analytics.generators.monthly.process import stationary

STATE_SIZE = 4
# Of a disturbance, at most this much may be left a year later.
_SLOWEST_DECAY = 0.98
# A fit that must be held is held well inside: on the edge, its first residuals would never be forgotten.
_HELD_DECAY = 0.9


@dataclass(frozen=True, eq=False)
class PeriodicArma:
    """`phi` and `theta` are 12 × 2, zero beyond the order. `residuals` is years × 12, NaN at gaps."""

    order: tuple[int, int]
    phi: Floats
    theta: Floats
    residuals: Floats
    is_held: bool = False

    @cached_property
    def counts(self) -> Integers:
        return np.isfinite(self.residuals).sum(axis=0)

    @cached_property
    def variance(self) -> Floats:
        """Of each month's residuals. A month that never varies is given one, so that it can be scaled."""
        variance = np.fmax(self.residuals**2, 0).sum(axis=0) / np.maximum(self.counts, 1)
        return np.where(variance > 1e-12, variance, 1.0)

    @cached_property
    def aic(self) -> float:
        """With Hurvich and Tsai's (1989) correction, since each month has few values."""
        counts, size = self.counts, sum(self.order) + 1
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
    sample = _sample(scores)
    fits = (_least_squares(*sample, *order, is_held=False) for order in orders)
    return [fit for fit in fits if fit.is_stable]


def fit_held_stable(scores: Floats, order: tuple[int, int]) -> PeriodicArma:
    """Least squares among stationary and invertible models, for an order whose free fit is not one."""
    return _least_squares(*_sample(scores), *order, is_held=True)


def _sample(scores: Floats) -> tuple[Floats, Floats, np.ndarray]:
    """The series, its two months before, and where all three are known. Elsewhere they are zero."""
    series = scores.ravel()
    past = np.column_stack([lagged(series, 1), lagged(series, 2)])
    is_used = np.isfinite(series) & np.isfinite(past).all(axis=1)
    return np.where(is_used, series, 0), np.where(is_used[:, None], past, 0), is_used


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


def _make_stable(both: Floats) -> None:
    """Scaling the coefficient of lag k by cᵏ scales the yearly decay by c¹²."""
    for pair in (both[:, :2], both[:, 2:]):
        if (decay := _yearly_decay(pair)) > _HELD_DECAY:
            pair *= (_HELD_DECAY / decay) ** (np.array([1, 2]) / 12)


def _least_squares(
    series: Floats, past: Floats, is_used: np.ndarray, p: int, q: int, *, is_held: bool
) -> PeriodicArma:
    """A residual at a gap is taken as zero."""
    both, by_month = np.zeros((12, 4)), past.reshape(-1, 12, 2)[..., :p].transpose(1, 2, 0)
    gram = by_month @ by_month.mT + 1e-6 * np.eye(p)
    both[:, :p] = np.linalg.solve(gram, by_month @ series.reshape(-1, 12).T[..., None])[..., 0]
    if is_held:
        _make_stable(both)
    residuals = series - np.vecdot(past.reshape(-1, 12, 2), both[:, :2]).ravel()
    if q:
        both, residuals = _with_moving_average(both, residuals, series, past, is_used, p, q, is_held)
    return PeriodicArma(
        (p, q), both[:, :2], both[:, 2:], np.where(is_used, residuals, np.nan).reshape(-1, 12), is_held
    )


def _with_moving_average(
    both: Floats,
    residuals: Floats,
    series: Floats,
    past: Floats,
    is_used: np.ndarray,
    p: int,
    q: int,
    is_held: bool,
) -> tuple[Floats, Floats]:
    """Levenberg-Marquardt from the pure autoregression. If `is_held`, each step is brought back to stable."""
    from oued.analytics.generators.monthly import kernels  # numba is slow to import

    free = (4 * np.arange(12)[:, None] + [*range(p), *range(2, 2 + q)]).ravel()
    jacobian, ridge = np.zeros((len(series), len(free))), len(series) / 12 * np.eye(len(free))
    damping, squares, count = 0.01, residuals @ residuals, int(is_used.sum())
    for _ in range(40):
        kernels.fill_jacobian(jacobian, both, residuals, past, is_used, p, q)
        gram, gradient = jacobian.T @ jacobian, residuals @ jacobian
        for _ in range(6):
            trial, trial_residuals = both.copy(), np.empty(len(series))
            # NumPy's own solve spends longer on its checks than on a system so small.
            trial.ravel()[free] += scipy.linalg.lapack.dgesv(gram + damping * ridge, gradient)[2]
            if is_held:
                _make_stable(trial)
            kernels.fill_residuals(trial_residuals, trial, series, past, is_used)
            trial_squares = trial_residuals @ trial_residuals
            if (gain := squares - trial_squares) > 0:
                both, residuals, squares = trial, trial_residuals, trial_squares
                damping = max(damping / 4, 1e-5)
                break
            damping *= 6
        # Stop when twice the log-likelihood gains less than a tenth.
        if gain * count <= 0.1 * squares:
            break
    return both, residuals

"""The compiled loops of a periodic moving average. `both` is 12 months × (φ₁, φ₂, θ₁, θ₂)."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.compiling import compiled


@compiled()
def fill_residuals(
    residuals: Floats, both: Floats, series: Floats, past: Floats, is_used: np.ndarray
) -> None:
    """That of a month which is not used is zero."""
    last = before_last = 0.0
    for step in range(len(series)):
        month, residual = step % 12, 0.0
        if is_used[step]:
            residual = series[step] - (both[month, 0] * past[step, 0] + both[month, 1] * past[step, 1])
            residual += both[month, 3] * before_last + both[month, 2] * last
        residuals[step], last, before_last = residual, residual, last


@compiled()
def fill_jacobian(
    jacobian: Floats, both: Floats, residuals: Floats, past: Floats, is_used: np.ndarray, p: int, q: int
) -> None:
    """How fast each residual falls with each month's p + q coefficients.

    The first two months are never used, for want of a past, and the rows of those not used are left alone.
    """
    for step in range(2, len(residuals)):
        if is_used[step]:
            month = step % 12
            theta_1, theta_2 = both[month, 2], both[month, 3]
            row, last, before_last = jacobian[step], jacobian[step - 1], jacobian[step - 2]
            for column in range(len(row)):
                row[column] = theta_1 * last[column] + theta_2 * before_last[column]
            for lag in range(p):
                row[month * (p + q) + lag] += past[step, lag]
            for lag in range(q):
                row[month * (p + q) + p + lag] -= residuals[step - 1 - lag]

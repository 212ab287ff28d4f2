"""A short gauge's seasons, and its dry months. Every array is years × 12 logarithms."""

import numpy as np
from numpy.typing import NDArray
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.in_phase.equations import least_squares

_ROUNDS = 10


def cycle_of(logs: Floats, harmonics: int) -> Floats:
    """The first harmonics of the months' means: one is a cosine, and six are the means themselves."""
    return np.fft.irfft(np.fft.rfft(np.nanmean(logs, axis=0))[: harmonics + 1], 12)


def spent_on(harmonics: int) -> int:
    return min(2 * harmonics + 1, 12)


def harmonics_worth_fitting(logs: Floats, long_logs: Floats) -> int:
    """By AICc. With few, the long gauge supplies the rest of the seasons' shape, which it knows better."""

    def misfit(harmonics: int) -> float:
        y, x = ((each - cycle_of(each, harmonics)).ravel() for each in (logs, long_logs))
        return least_squares(y, [x], spent_on(harmonics)).aicc

    return min(range(1, 7), key=misfit)


def uncensored(logs: Floats, long_logs: Floats, is_dry: NDArray[np.bool_], harmonics: int) -> Floats:
    """A dry month's logarithm is only known to be under that of zero flow, so it is drawn from there.

    This is Tobin's (1958) regression by stochastic EM. Without it the runs would seldom dry up.
    """
    if not is_dry.any():
        return logs
    # Evenly spread, in an order that has nothing to do with time.
    shares = (0.5 + np.arange(is_dry.sum()) * (np.sqrt(5) - 1) / 2) % 1
    x, bound, logs = (long_logs - cycle_of(long_logs, harmonics)).ravel(), logs[is_dry], logs.copy()
    for _ in range(_ROUNDS):
        line = least_squares((logs - cycle_of(logs, harmonics)).ravel(), [x], spent_on(harmonics))
        expected, sd = (logs - line.residuals.reshape(logs.shape))[is_dry], max(line.sd, 1e-9)
        logs[is_dry] = expected + sd * special.ndtri_exp(
            np.log(shares) + special.log_ndtr((bound - expected) / sd)
        )
    return logs

"""How a river falls without rain: Maillet's Q₀ exp(−αt) and Boussinesq's Q₀/(1 + βt)², t in days."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri, stdtrit

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import check_choice, check_level
from oued.analytics.hydrology.flow_records import as_record, runs_of
from oued.analytics.result import Result
from oued.analytics.units import HM3_PER_M3_S_DAY

RECESSION_LAWS = ("maillet", "boussinesq")

_FEWEST_FOR_RANKS = 5
# A rise is a new flood if it exceeds this many deviations of the gauge's noise.
_RISE_SD = 4.5


@dataclass(frozen=True)
class Recession(Result):
    """A recession curve. `coefficient_per_day` is Maillet's α, or Boussinesq's β from `initial_m3_s`.

    `log_rmse` is the typical relative misfit.
    α is the same from any flow, but β grows as the square root of the initial flow.
    """

    law: str
    coefficient_per_day: float
    lower: float
    upper: float
    initial_m3_s: float
    log_rmse: float
    spells: int
    days: int

    @property
    def half_life_days(self) -> float:
        """The time in which the initial flow falls by half."""
        return float(np.log(2) if self.law == "maillet" else np.sqrt(2) - 1) / self.coefficient_per_day

    @property
    def reserve_hm3(self) -> float:
        """The water still to drain at the initial flow: Q₀/α or Q₀/β."""
        return self.initial_m3_s / self.coefficient_per_day * HM3_PER_M3_S_DAY

    def flow_after(self, days: ArrayLike, *, initial_m3_s: float | None = None) -> Floats:
        """The flow in m³/s after that many days without rain.

        days: the time since the start, in days.
        initial_m3_s: the flow at the start, in m³/s. By default, the curve's own.

        >>> spells = [start * np.exp(-0.05 * np.arange(20)) for start in (8, 5, 12)]
        >>> recession = fit_recession(spells)
        >>> recession.flow_after([0, 20], initial_m3_s=10).round(1)
        array([10. ,  3.7])
        """
        start = self.initial_m3_s if initial_m3_s is None else initial_m3_s
        elapsed = self.coefficient_per_day * floats(days)
        if not start >= 0 or (elapsed < 0).any():
            raise ValueError("neither the days nor the initial flow can be negative")
        if self.law == "maillet":
            return start * np.exp(-elapsed)
        return start / (1 + elapsed * np.sqrt(start / self.initial_m3_s)) ** 2


def recession_spells(flow_m3_s: ArrayLike, *, skipped_days: int = 3, min_days: int = 7) -> tuple[slice, ...]:
    """Where a daily record drains. Give `[flow_m3_s[spell] for spell in spells]` to `fit_recession`.

    One starts `skipped_days` after a peak, once the flow is under its mean, and stops before the next rise,
    gap or dry day. A rise within the gauge's noise does not stop it, or only steep spells would be kept.

    flow_m3_s: the flow of each day in m³/s, NaN where it is missing.
    skipped_days: the days left out after a peak.
    min_days: the least length of a spell, in days.

    >>> len(recession_spells(np.tile(10 * np.exp(-0.1 * np.arange(40)), 3)))
    3
    """
    if skipped_days < 0 or min_days < 3:
        raise ValueError("skipped_days is 0 or more, and min_days is 3 or more")
    record = as_record(flow_m3_s, "flow", allows_negative=True)
    logs = np.log(np.where(record > 0, record, np.nan))
    allowed, mean = _RISE_SD * _noise(logs), np.nanmean(record)
    spells = []
    for run in runs_of(~np.isnan(logs)):
        for peak, stop in _falls(logs[run].tolist(), allowed):
            start, stop = run.start + peak + skipped_days, run.start + stop
            # Starting on the first value under the mean would favour one that noise has lowered.
            start += int(np.count_nonzero(record[start:stop] > mean))
            if stop - start >= min_days and np.ptp(record[start:stop]) > 0:
                spells.append(slice(start, stop))
    return tuple(spells)


def fit_recession(spells: Iterable[ArrayLike], law: str = "maillet", *, level: float = 0.9) -> Recession:
    """Fit `maillet` or `boussinesq` to falling daily flows in m³/s, one sequence a spell.

    Each spell has its own Q₀ and coefficient, by least squares on the logarithms. The result is their median,
    weighted by length, with an interval from their ranks; under five spells, their mean, with Student's.

    spells: the daily flows of each spell, in m³/s.
    law: "maillet" or "boussinesq".
    level: the confidence level of the intervals, between 0 and 1.

    >>> found = fit_recession([start * np.exp(-0.05 * np.arange(20)) for start in (8, 5, 12)])
    >>> round(found.coefficient_per_day, 3)
    0.05
    """
    check_choice("law", law, RECESSION_LAWS)
    check_level(level)
    limbs = [floats(spell) for spell in spells]
    if not limbs:
        raise ValueError("the flow never falls for long enough: there is no recession to fit")
    if any(limb.ndim != 1 or len(limb) < 3 or not np.all((limb > 0) & (limb < np.inf)) for limb in limbs):
        raise ValueError("each spell is 3 or more flows above zero, with no gap: pass a lone one as [flows]")
    sizes = np.array([len(limb) for limb in limbs])
    owner = np.repeat(np.arange(len(limbs)), sizes)
    days = np.concatenate([np.arange(size, dtype=float) for size in sizes])
    logs = np.log(np.concatenate(limbs))
    rates, errors, starts = _each_spell(law, logs, days, owner)
    initial = float(np.median(starts))
    scales = np.ones(len(limbs)) if law == "maillet" else np.sqrt(initial / starts)
    rate, lower, upper = _pooled(rates * scales, errors * scales, sizes, level)
    if not rate > 1e-12:
        raise ValueError("the flows do not fall: there is no recession to fit")
    misfit = _centred(logs + _drop(law, (rate / scales)[owner], days), owner)
    rmse = float(np.sqrt(np.mean(misfit**2)))
    return Recession(law, rate, max(lower, 0.0), upper, initial, rmse, len(limbs), len(logs))


def _noise(logs: Floats) -> float:
    """The deviation of the noise, from the lower quartile of the second differences: floods miss it."""
    bends = np.abs(np.diff(logs, 2))
    bends = bends[~np.isnan(bends)]
    return float(np.quantile(bends, 0.25) / (ndtri(0.625) * np.sqrt(6))) if len(bends) else 0.0


def _falls(logs: list[float], allowed: float) -> list[tuple[int, int]]:
    """Each peak, and the first day that is no longer surely part of its fall."""
    falls, peak, low = [], 0, 0
    for day, value in enumerate(logs):
        if value > logs[low] + allowed or value > logs[peak]:
            # The day before a rise may hold its beginning.
            falls.append((peak, day - 1))
            peak = low = day
        elif value <= logs[low]:
            low = day
    return [(start, stop) for start, stop in [*falls, (peak, len(logs))] if stop > start]


def _drop(law: str, rates: Floats, days: Floats) -> Floats:
    """ln(Q₀/Q)."""
    return rates * days if law == "maillet" else 2 * np.log1p(rates * days)


def _centred(values: Floats, owner: NDArray[np.intp]) -> Floats:
    return values - (np.bincount(owner, values) / np.bincount(owner))[owner]


def _each_spell(law: str, logs: Floats, days: Floats, owner: NDArray[np.intp]) -> tuple[Floats, ...]:
    """Coefficients, their standard errors, and Q₀: Gauss-Newton on all spells at once."""
    sizes = np.bincount(owner)
    rates = np.zeros(len(sizes))
    for _ in range(1 if law == "maillet" else 50):
        slopes = _centred(days if law == "maillet" else 2 * days / (1 + rates[owner] * days), owner)
        spread = np.bincount(owner, slopes**2)
        change = -np.bincount(owner, slopes * (logs + _drop(law, rates[owner], days))) / spread
        rates = np.maximum(rates + change, -0.5 / sizes)
        if np.abs(change).max() < 1e-10:
            break
    levels = logs + _drop(law, rates[owner], days)
    variance = np.bincount(owner, _centred(levels, owner) ** 2) / (sizes - 2)
    return rates, np.sqrt(variance / spread), np.exp(np.bincount(owner, levels) / sizes)


def _pooled(rates: Floats, errors: Floats, sizes: NDArray[np.int64], level: float) -> tuple[float, ...]:
    count, upper_tail = len(rates), (1 + level) / 2
    if count >= _FEWEST_FOR_RANKS:
        # The sign test, with its continuity correction, for the count that these weights are worth.
        worth = sizes.sum() ** 2 / (sizes**2).sum()
        reach = min(0.5, (ndtri(upper_tail) * np.sqrt(worth) + 1) / (2 * worth))
        shares = [0.5, 0.5 - reach, 0.5 + reach]
        return tuple(np.quantile(rates, shares, weights=sizes, method="inverted_cdf").tolist())
    if count == 1:
        reach = stdtrit(sizes[0] - 2, upper_tail) * errors[0]
    else:
        reach = stdtrit(count - 1, upper_tail) * rates.std(ddof=1) / np.sqrt(count)
    return float(rates.mean()), float(rates.mean() - reach), float(rates.mean() + reach)

"""Trend + cycle + autoregression (Roesner and Yevjevich 1966)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy  # its parts load when first used

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.interface import Option, Streams, UnsuitableError
from oued.analytics.generators.monthly.autoregression import ORDER, fit_autoregression
from oued.analytics.generators.monthly.correlations import lagged, pearson
from oued.analytics.generators.monthly.model import Translated, enough_months
from oued.analytics.generators.monthly.uncertainty import monthly_generator
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

_LEVEL = 0.05


@saved_as("trend-cycle")
@dataclass(frozen=True, eq=False)
class TrendCycle:
    """value = stationary × (1 + `growth` t) + `drift` t, t being years from the middle of the site's record.

    A site that goes below zero has a drift, and any other a growth. t stays within ± `reach`, so that a
    trend is never carried beyond the years that showed it.
    """

    stationary: Translated
    growth: Floats
    drift: Floats
    reach: Floats
    is_at_end: bool
    summary: str

    @property
    def parameters(self) -> dict[str, Floats]:
        parameters = self.stationary.parameters
        return parameters | {"trend_per_year": parameters["mean"] * self.growth + self.drift}

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        middle = (sum(block.years for block in blocks) + 1) / 2
        for block, values in zip(blocks, self.stationary.simulate(blocks, streams), strict=True):
            time = np.clip(block.year[:, None] - middle, -self.reach, self.reach)
            time = self.reach if self.is_at_end else time
            yield values * (1 + self.growth * time) + self.drift * time


def fit_trend_cycle(record: Record, trend: str, harmonics: int | str, order: int | str) -> TrendCycle:
    months = enough_months(record, 10).copy()
    growth, drift, reach = np.zeros((3, len(record.sites)))
    notes = []
    for rank, site in enumerate(record.sites):
        values = months[..., rank]
        is_signed = bool(np.nanmin(values) < 0)
        years = np.flatnonzero(np.isfinite(values).any(axis=1))
        time, reach[rank] = np.arange(len(values))[:, None] - (years[0] + years[-1]) / 2, np.ptp(years) / 2
        slope = _significant_slope(values, time)
        if is_signed:
            drift[rank] = slope
        elif slope:
            growth[rank] = slope / np.nanmean(values)
        if abs(growth[rank]) * reach[rank] > 0.8:
            raise UnsuitableError(
                f"the trend at {site.station_id} comes near zero: it is not a straight line"
            )
        values[:] = (values - drift[rank] * time) / (
            1 + growth[rank] * np.clip(time, -reach[rank], reach[rank])
        )
        cycle, count = _cycle(values, harmonics, is_signed)
        mean = np.nanmean(values, axis=0)
        values[:] = values + cycle - mean if is_signed else values * cycle / np.where(mean > 0, mean, 1)
        notes.append(
            f"{site.station_id}: {f'trend {slope:+.3g} a year' if slope else 'no trend'}, {count} harmonics"
        )
    stationary = fit_autoregression(replace(record, values=months.reshape(record.values.shape)), order, False)
    return TrendCycle(
        stationary, growth, drift, reach, trend == "end", f"{'; '.join(notes)}. {stationary.summary}"
    )


def _significant_slope(values: Floats, time: Floats) -> float:
    """Of the years' mean anomaly, or zero. Persistence lowers the number of independent years."""
    anomalies = values - np.nanmean(values, axis=0)
    is_used = np.isfinite(values).sum(axis=1) >= 6
    if is_used.sum() < 10 or np.nanmax(np.abs(anomalies)) <= 1e-9 * np.nanmax(np.abs(values)):
        return 0.0
    annual = np.full(time.shape, np.nan)
    annual[is_used, 0] = np.nanmean(anomalies[is_used], axis=1)
    line = scipy.stats.linregress(time[is_used, 0], annual[is_used, 0])
    residuals = annual - line.slope * time
    memory = float(np.clip(pearson(residuals, lagged(residuals))[0][0, 0], 0, 0.9))
    error = line.stderr * np.sqrt((1 + memory) / (1 - memory))
    return (
        float(line.slope)
        if abs(line.slope) > error * scipy.stats.t.isf(_LEVEL / 2, is_used.sum() - 2)
        else 0.0
    )


def _cycle(values: Floats, harmonics: int | str, is_signed: bool) -> tuple[Floats, int]:
    """The months' means as a Fourier series, and its number of harmonics.

    Means that cannot be negative are smoothed as logarithms, then scaled back to their total.
    """
    mean = np.nanmean(values, axis=0)
    error = np.nanstd(values, axis=0, ddof=1) / np.sqrt(np.isfinite(values).sum(axis=0))
    is_free = error > 1e-9 * np.abs(mean)
    if not is_free.any():
        return mean, 6
    level, error = mean[is_free], error[is_free]
    level, error = (level, error) if is_signed else (np.log(level), error / level)
    fits = {}
    for count in range(7) if harmonics == "auto" else [int(harmonics)]:
        angles = np.outer(np.flatnonzero(is_free), np.arange(count + 1)) * np.pi / 6
        design = np.hstack([np.cos(angles), np.sin(angles[:, 1:6])])
        smooth = design @ np.linalg.lstsq(design / error[:, None], level / error)[0]
        fits[(((smooth - level) / error) ** 2).sum() + 2 * design.shape[1]] = smooth, count
    smooth, count = fits[min(fits)]
    cycle = mean.copy()
    if is_signed:
        cycle[is_free] = smooth + (level - smooth).mean()
    else:
        cycle[is_free] = np.exp(smooth) * mean[is_free].sum() / np.exp(smooth).sum()
    return cycle, count


GENERATOR = monthly_generator(
    "trend-cycle",
    "a linear trend where it is significant, a harmonic cycle, and an autoregression",
    fit_trend_cycle,
    Option(
        "trend", ("centred", "end"), "follow the trend about the record's middle, or stay at its last level"
    ),
    Option("harmonics", ("auto", *range(7)), "of the months' means; auto takes the least AIC"),
    ORDER,
)

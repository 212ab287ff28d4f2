"""Synthetic weather and flow, with the seasons of Annaba (Hamriche 1998, tables IV.3-1 and IV.3-7)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from oued.analytics.arrays import Floats

DAYS = np.arange("1984-09-01", "2024-09-01", dtype="datetime64[D]")

_RAIN_MM = np.array([93.5, 76.2, 65.8, 52.8, 31.8, 15.2, 2.1, 10.2, 35.4, 80.6, 86.2, 92.2])
_PET_MM_DAY = np.array([1.3, 1.7, 2.3, 3.2, 4.2, 5.4, 6.0, 5.8, 4.3, 2.7, 1.6, 1.2])
_MONTH_OF_DAY = DAYS.astype("datetime64[M]").astype(int) % 12
_YEAR_ANGLE = 2 * np.pi * (DAYS - DAYS.astype("datetime64[Y]")).astype(int) / 365.25
_STORM_MM = 8.0


@dataclass(frozen=True)
class Storms:
    """The storms of the whole region. A storm lasts 2 ** `halvings` minutes."""

    start_min: NDArray[np.int64]
    halvings: NDArray[np.int64]
    depth_mm: Floats


def regional_storms(rng: np.random.Generator) -> Storms:
    """Poisson arrivals, with wet and dry years; long fronts in winter, short showers in summer."""
    wetness = rng.lognormal(-0.01, 0.14, len(DAYS) // 365 + 1)[np.arange(len(DAYS)) // 365]
    days = np.arange(len(DAYS)).repeat(rng.poisson(wetness * _RAIN_MM[_MONTH_OF_DAY] / 30.4 / _STORM_MM))
    depth_mm = _STORM_MM * rng.weibull(0.8, len(days)) / 1.133
    length = 7.2 + 0.5 * np.cos(_YEAR_ANGLE[days]) + 0.55 * np.log2(depth_mm / _STORM_MM)
    halvings = np.clip(np.round(length + rng.normal(0.6, 0.8, len(days))), 4, 11).astype(np.int64)
    return Storms(days * 1440 + rng.integers(0, 1440, len(days)), halvings, depth_mm)


def rain_by_minute(
    storms: Storms, factor: float, rng: np.random.Generator
) -> tuple[NDArray[np.int64], Floats]:
    """One gauge's wet minutes, from the first day, and their depths: a random cascade in each storm."""
    local_mm = storms.depth_mm * factor * rng.lognormal(-0.045, 0.3, len(storms.depth_mm))
    minutes, depths = [], []
    for halvings in np.unique(storms.halvings):
        chosen = storms.halvings == halvings
        pieces = local_mm[chosen, None]
        for level in range(halvings):
            evenness = 2 + 16 / (halvings - level) ** 1.5
            share = rng.beta(evenness, evenness, pieces.shape)
            pieces = np.stack([pieces * share, pieces * (1 - share)], axis=2).reshape(len(pieces), -1)
        minutes.append((storms.start_min[chosen, None] + np.arange(pieces.shape[1])).ravel())
        depths.append(pieces.ravel())
    wet_minutes, at = np.unique(np.concatenate(minutes), return_inverse=True)
    is_inside = wet_minutes < len(DAYS) * 1440
    return wet_minutes[is_inside], np.bincount(at, np.concatenate(depths))[is_inside].astype(float)


def temperatures(rain_mm: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Daily minima and maxima in °C. A wet day has a narrower range."""
    mean = 18 - 7 * np.cos(_YEAR_ANGLE - 0.5) + lfilter([1], [1, -0.7], rng.normal(0, 1.4, len(DAYS)))
    half_range = np.where(rain_mm > 1, 3, 5) * rng.lognormal(0, 0.2, len(DAYS))
    return mean - half_range, mean + half_range


def pet(rain_mm: Floats, rng: np.random.Generator) -> Floats:
    seasonal = np.interp(_YEAR_ANGLE, (np.arange(12) + 0.5) * np.pi / 6, _PET_MM_DAY, period=2 * np.pi)
    return seasonal * np.where(rain_mm > 1, 0.8, 1.04) * rng.lognormal(0, 0.12, len(DAYS))


def flow(rain_mm: Floats, pet_mm: Floats, area_km2: float) -> Floats:
    """Daily flow in m³/s: a soil store that sheds more as it fills, then a quick and a slow reservoir."""
    fill, runoff_mm = 0.2, np.zeros(len(DAYS))
    for day, (rain, demand) in enumerate(zip(rain_mm.tolist(), pet_mm.tolist(), strict=True)):
        runoff_mm[day] = rain * min(fill + rain / 500, 1) ** 2
        fill += (rain - runoff_mm[day] - demand * fill * (2 - fill)) / 250
    routed = lfilter([0.6 * 0.55], [1, -0.45], runoff_mm) + lfilter([0.4 * 0.03], [1, -0.97], runoff_mm)
    return routed * area_km2 / 86.4

"""The gradex method (Guillot and Duband 1967): rare floods grow as fast as rare rain."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.frequency.choices import RETURN_PERIODS, annual_periods, check_interval
from oued.analytics.frequency.floods.quantiles import FloodQuantiles, checked_series, gumbel_variate
from oued.analytics.frequency.intervals import bounds, draw_parameters
from oued.analytics.frequency.law import Parameters
from oued.analytics.frequency.laws.gumbel import GUMBEL
from oued.analytics.frequency.matching import by_lmoments
from oued.analytics.result import Result
from oued.analytics.seeds import stream

_FEWEST_YEARS = 8
_DRAWS = 4000
_LARGEST_AREA_KM2 = 5000


@dataclass(frozen=True, eq=False)
class Gradex(Result):
    """Floods in m³/s. A gradex is the scale of a Gumbel law; both are in mm over the duration."""

    quantiles: FloodQuantiles
    rain_gradex_mm: float
    flow_gradex_mm: float
    pivot_years: float
    pivot_flow_m3_s: float
    notes: tuple[str, ...]


def gradex(
    rain_maxima_mm: ArrayLike,
    flow_maxima_m3_s: ArrayLike,
    *,
    area_km2: float,
    duration_min: float,
    pivot_years: float = 10,
    peak_ratio: float = 1,
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
    seed: int = 1,
) -> Gradex:
    """Floods from a short flow record and a long rain record: beyond a pivot, they grow as fast as rain.

    Q(T) = r [Q(Tp) + g A (y − yp)/(3.6 D)] beyond the pivot Tp, and the flows' own Gumbel law up to it.
    The two series are annual maxima over the same duration D, aligned by year, NaN where either is
    missing: catchment rain in mm, of gradex g, and mean flow in m³/s. r turns mean flow into peak flow.
    The interval carries the sampling error of both, not that of the pivot, r or the method itself.

    rain_maxima_mm: annual maxima of the catchment's rain, in mm.
    flow_maxima_m3_s: annual maxima of the mean flow, in m³/s.
    area_km2: the catchment's area, in km².
    duration_min: D, in minutes.
    pivot_years: Tp, the return period in years beyond which all further rain runs off.
    peak_ratio: r, a peak flow over its mean flow.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.
    seed: what the simulations are drawn from.

    >>> rng = np.random.default_rng(1)
    >>> rain_mm, flow_m3_s = rng.gumbel(60, 15, 40), rng.gumbel(80, 20, 40)
    >>> found = gradex(rain_mm, flow_m3_s, area_km2=300, duration_min=1440)
    >>> round(found.rain_gradex_mm)
    14
    """
    periods, pivot = annual_periods(return_periods), gumbel_variate(annual_periods(pivot_years))[0]
    check_interval(level, _DRAWS)
    rain, flow = (
        checked_series(rain_maxima_mm, "rain maxima"),
        checked_series(flow_maxima_m3_s, "flow maxima"),
    )
    if rain.shape != flow.shape:
        raise ValueError("give rain and flow maxima for the same years, with NaN where one is missing")
    if not (0 < area_km2 < np.inf and 0 < duration_min < np.inf and 1 <= peak_ratio < np.inf):
        raise ValueError("give a positive area in km² and duration in minutes, and a peak ratio of 1 or more")
    rain_law, flow_law = _gumbel(rain, "rain", seed), _gumbel(flow, "flow", seed)

    flow_per_mm, y = area_km2 / (3.6 * duration_min / 60), gumbel_variate(periods)[:, None]
    at_pivot = flow_law.location + flow_law.scale * pivot
    rain_scale = _paired(rain_law.scale, at_pivot, _dependence(rain, flow), stream(seed, "gradex"))
    floods = flow_law.location + flow_law.scale * np.minimum(y, pivot)
    floods = peak_ratio * np.maximum(floods + rain_scale * flow_per_mm * np.maximum(y - pivot, 0), 0)

    flow_gradex, notes = float(flow_law.scale[0] / flow_per_mm), []
    if flow_gradex > rain_law.scale[0]:
        notes.append(
            "floods already grow faster than rain, so this extrapolation understates them: check the "
            "units, area and duration, and whether snow melt drives the floods"
        )
    if area_km2 > _LARGEST_AREA_KM2:
        notes.append(f"above {_LARGEST_AREA_KM2} km² a catchment is seldom saturated all at once")
    return Gradex(
        FloodQuantiles(periods, floods[:, 0], *bounds(floods[:, 1:], level), level),
        float(rain_law.scale[0]),
        flow_gradex,
        pivot_years,
        float(peak_ratio * at_pivot[0]),
        tuple(notes),
    )


def _gumbel(series: Floats, what: str, seed: int) -> Parameters:
    """The L-moment fit, followed by its draws."""
    ordered = np.sort(series[~np.isnan(series)])[None]
    if ordered.size < _FEWEST_YEARS or np.ptp(ordered) == 0:
        raise ValueError(f"gradex needs {_FEWEST_YEARS} years of unequal {what} maxima: add years")
    fitted, drawn = by_lmoments(GUMBEL, ordered), draw_parameters(GUMBEL, ordered, _DRAWS, seed)
    return Parameters(*(np.append(first, rest) for first, rest in zip(fitted, drawn, strict=True)))


def _dependence(rain: Floats, flow: Floats) -> float:
    """A cautious correlation for the two errors: that of the maxima, times the share of common years."""
    both = ~np.isnan(rain + flow)
    if both.sum() < 3 or np.ptp(rain[both]) == 0 or np.ptp(flow[both]) == 0:
        return 0.0
    overlap = both.sum() / np.sqrt(np.isfinite(rain).sum() * np.isfinite(flow).sum())
    return float(np.clip(overlap * np.corrcoef(rain[both], flow[both])[0, 1], 0, 1))


def _paired(values: Floats, partner: Floats, correlation: float, rng: np.random.Generator) -> Floats:
    """`values` with its draws reordered to follow those of `partner` by a Gaussian copula."""
    scores = np.sort(rng.standard_normal(_DRAWS))[partner[1:].argsort().argsort()]
    scores = correlation * scores + np.sqrt(1 - correlation**2) * rng.standard_normal(_DRAWS)
    return np.append(values[0], np.sort(values[1:])[scores.argsort().argsort()])

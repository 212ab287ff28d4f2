"""The rational method: the peak flow of a small catchment from one design intensity."""

from dataclasses import dataclass

import numpy as np

from oued.analytics.idf.storms import DesignRain
from oued.analytics.result import Result

_SMALL_CATCHMENT_KM2 = 2.0


@dataclass(frozen=True)
class RationalPeak(Result):
    """A peak flow, and the design intensity that gives it."""

    return_period_years: float
    intensity_mm_h: float
    flow_m3_s: float
    notes: tuple[str, ...]


def rational_peak(
    rain: DesignRain,
    return_period_years: float,
    *,
    area_km2: float,
    runoff_coefficient: float,
    concentration_min: float,
) -> RationalPeak:
    """A small catchment's peak flow by the rational method, from a design table, intensity table or curve.

    Q = C i A / 3.6 in m³/s, with i in mm/h over the time of concentration (Kuichling 1889).

    rain: a design table, an `IntensityTable` or a curve.
    return_period_years: in years.
    area_km2: the catchment's area, in km².
    runoff_coefficient: C, the share of the rain that runs off, up to 1.
    concentration_min: the time of concentration, in minutes.

    >>> rain = IntensityTable([[90], [40], [12]], [15, 60, 360], [10])
    >>> peak = rational_peak(rain, 10, area_km2=0.9, runoff_coefficient=0.5, concentration_min=60)
    >>> round(peak.flow_m3_s, 2)
    5.0
    """
    if not 0 < runoff_coefficient <= 1:
        raise ValueError(f"the runoff coefficient is {runoff_coefficient:g}: give a share above 0, up to 1")
    if not 0 < area_km2 < np.inf:
        raise ValueError(f"the area is {area_km2:g}: give a positive number of km²")
    intensity = float(rain.depth_at(concentration_min, return_period_years)) * 60 / concentration_min
    notes = rain.notes_at(concentration_min)
    if area_km2 > _SMALL_CATCHMENT_KM2:
        notes += (f"above {_SMALL_CATCHMENT_KM2:g} km², uneven rain and storage make this peak doubtful",)
    return RationalPeak(
        return_period_years, intensity, runoff_coefficient * intensity * area_km2 / 3.6, notes
    )

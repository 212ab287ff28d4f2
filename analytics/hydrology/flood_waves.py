"""The floods of a record: their limits, times and volumes."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.hydrology.base_flows import base_flow
from oued.analytics.hydrology.flow_records import as_record, require_positive, runs_of
from oued.analytics.hydrology.losses import Losses
from oued.analytics.result import Result

# Shares of a flood's direct peak. Under the first, direct runoff is over. Under the second, a trough may end
# it. On the way down, a rise beyond the third makes such a trough.
_OVER, _LOW, _RISE = 0.01, 0.2, 0.05
_SHARE_OF_YEARLY_FLOOD = 0.2


@dataclass(frozen=True, eq=False)
class FloodEvent(Result):
    """One flood. `start`, `peak` and `end` are positions in the record, and frame its direct runoff.

    `is_isolated` is false when another flood or a gap cuts it short. `direct_m3_s` runs from `start` to
    `end`; `storm_mm` ends there too, but may begin earlier. What needs the rain or the area is None without.
    """

    start: int
    peak: int
    end: int
    peak_m3_s: float
    base_m3_s: float
    rise_min: float
    fall_min: float
    volume_hm3: float
    direct_volume_hm3: float
    is_isolated: bool
    direct_m3_s: Floats = field(repr=False)
    runoff_mm: float | None = None
    storm_mm: Floats | None = field(default=None, repr=False)
    lag_min: float | None = None
    concentration_min: float | None = None

    @property
    def base_time_min(self) -> float:
        return self.rise_min + self.fall_min

    @property
    def rain_mm(self) -> float | None:
        return None if self.storm_mm is None else float(self.storm_mm.sum())

    @property
    def runoff_coefficient(self) -> float | None:
        """Above 1 with snowmelt, or with a gauge that missed the storm."""
        return self.runoff_mm / self.rain_mm if self.runoff_mm and self.rain_mm else None


def flood_events(
    flow_m3_s: ArrayLike,
    *,
    rain_mm: ArrayLike | None = None,
    area_km2: float | None = None,
    step_min: float = 1440,
    base_m3_s: ArrayLike | None = None,
    min_peak_m3_s: float | None = None,
) -> tuple[FloodEvent, ...]:
    """The floods of a record over its base flow, by default `base_flow`'s. The rain has the flow's steps.

    Two peaks are one flood unless the direct flow falls by half between them. Without `min_peak_m3_s`, one
    counts from a fifth of the median yearly maximum of direct flow. The lag runs from the centre of the
    effective rain (by the φ-index; all rain, without an area) to the peak, and the time of concentration from
    its end to that of the direct runoff.

    flow_m3_s: the flow of each step in m³/s, NaN where it is missing.
    rain_mm: the catchment's rain, in mm a step.
    area_km2: the catchment's area, in km².
    step_min: the time step, in minutes.
    base_m3_s: the base flow of each step, in m³/s.
    min_peak_m3_s: the least peak that counts, in m³/s.

    >>> floods = flood_events([1, 9, 5, 2, 1, 1, 1, 14, 6, 2, 1, 1], base_m3_s=np.ones(12), min_peak_m3_s=5)
    >>> [flood.peak_m3_s for flood in floods]
    [9.0, 14.0]
    """
    require_positive(step_min=step_min, **({} if area_km2 is None else {"area_km2": area_km2}))
    if min_peak_m3_s is not None and not min_peak_m3_s >= 0:
        raise ValueError(f"min_peak_m3_s is a flow, 0 or more: got {min_peak_m3_s}")
    flow = as_record(flow_m3_s, "flow")
    base = (
        base_flow(flow, step_min=step_min).base_m3_s
        if base_m3_s is None
        else as_record(base_m3_s, "base flow")
    )
    rain = None if rain_mm is None else as_record(rain_mm, "rain")
    if len(base) != len(flow) or (rain is not None and len(rain) != len(flow)):
        raise ValueError(
            "the rain and the base flow need one value for each flow, with NaN where it is missing"
        )
    direct = np.maximum(flow - base, 0)
    is_high = flow >= min_peak_m3_s if min_peak_m3_s is not None else direct >= _usual_least(direct, step_min)
    events: list[FloodEvent] = []
    for run in runs_of(~np.isnan(direct)):
        peaks = _peaks(direct, is_high, run)
        troughs = [one + int(direct[one:other].argmin()) for one, other in pairwise(peaks)]
        for peak, first, last in zip(peaks, [run.start, *troughs], [*troughs, run.stop - 1], strict=False):
            start = peak - _reach(direct[first : peak + 1][::-1], 0)
            end = peak + _reach(direct[peak : last + 1], _RISE)
            if not start < peak < end:
                continue
            is_cut = any(direct[at] > _OVER * direct[peak] for at in {start, end} & {run.start, run.stop - 1})
            event = _measured(flow, direct, (start, peak, end), step_min, area_km2, is_cut)
            if rain is not None:
                # The storm may come well before the rise, but not during the flood before.
                begins = max(
                    start - event.peak + event.start, min(events[-1].end + 1, start) if events else 0
                )
                event = _with_rain(event, rain[begins : end + 1], step_min)
            events.append(event)
    return tuple(events)


def _usual_least(direct: Floats, step_min: float) -> float:
    measured = direct[~np.isnan(direct)]
    years = max(1, round(len(measured) * step_min / (365.25 * 1440)))
    maxima = [year.max() for year in np.array_split(measured, years) if len(year) and year.max() > 0]
    return _SHARE_OF_YEARLY_FLOOD * float(np.median(maxima)) if maxima else np.inf


def _peaks(direct: Floats, is_high: np.ndarray, run: slice) -> list[int]:
    """The highest step of each flood. One that stands on the edge of a gap may not be the peak."""
    peaks: list[int] = []
    part = np.pad(direct[run], 1)
    is_top = is_high[run] & (part[1:-1] > part[:-2]) & (part[1:-1] >= part[2:])
    for top in (run.start + np.flatnonzero(is_top)).tolist():
        kept = top
        while peaks and direct[peaks[-1] : kept].min() > 0.5 * min(direct[peaks[-1]], direct[kept]):
            kept = max(peaks.pop(), kept, key=lambda at: direct[at])
        peaks.append(kept)
    return [peak for peak in peaks if run.start < peak < run.stop - 1]


def _reach(limb: Floats, rise: float) -> int:
    """The steps from the peak, where the limb starts, to the edge of its flood."""
    share = limb / limb[0]
    lowest = np.minimum.accumulate(share)
    stops = np.flatnonzero((share <= _OVER) | ((lowest <= _LOW) & (share > lowest + rise)))
    return int(share[: stops[0] + 1 if len(stops) else None].argmin())


def _measured(
    flow: Floats,
    direct: Floats,
    steps: tuple[int, int, int],
    step_min: float,
    area_km2: float | None,
    is_cut: bool,
) -> FloodEvent:
    start, top, end = steps
    total, hm3 = flow[start : end + 1], step_min * 60 / 1e6
    # What is left of the flood before is taken to fade as fast as this one.
    fading = np.exp(-np.arange(len(total)) * direct[top] / direct[top : end + 1].sum())
    own = np.maximum(direct[start : end + 1] - direct[start] * fading, 0)
    peak = start + 1 + int(total[1:-1].argmax())
    return FloodEvent(
        start,
        peak,
        end,
        peak_m3_s=float(flow[peak]),
        base_m3_s=float(flow[start]),
        rise_min=(peak - start) * step_min,
        fall_min=(end - peak) * step_min,
        volume_hm3=float(total.sum() * hm3),
        direct_volume_hm3=float(own.sum() * hm3),
        is_isolated=not is_cut and bool(max(direct[start], direct[end]) <= _LOW * direct[top]),
        direct_m3_s=own,
        runoff_mm=None if area_km2 is None else float(own.sum() * hm3 * 1000 / area_km2),
    )


def _with_rain(event: FloodEvent, storm: Floats, step_min: float) -> FloodEvent:
    if np.isnan(storm).any():
        return event
    event = replace(event, storm_mm=storm.copy())
    if not storm.any() or (event.runoff_mm or 0) > storm.sum():
        return event
    steps = np.arange(event.end + 1 - len(storm), event.end + 1)
    effective, concentration_min = storm, None
    if event.runoff_mm:
        effective = Losses.matching("phi_index", storm, event.runoff_mm, step_min).effective(storm, step_min)
        concentration_min = float(event.end - steps[effective > 0][-1]) * step_min
    lag = float(event.peak - np.average(steps, weights=effective))
    # A peak well before the rain's centre came of another storm, or of snow.
    lag_min = max(lag, 0) * step_min if lag > -0.5 else None
    return replace(event, lag_min=lag_min, concentration_min=concentration_min)

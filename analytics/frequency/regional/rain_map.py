"""Design rain where there is no gauge, from the neighbours and the altitude."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.frequency.choices import RETURN_PERIODS, annual_periods, check_choice, check_level
from oued.analytics.frequency.kriging import Field, Prior, fit_field
from oued.analytics.frequency.regional.bayesian_fields import BayesianFields, with_own_refusals
from oued.analytics.frequency.regional.layers import Layer, LeftOut, fit_layers, heights_km
from oued.analytics.frequency.regional.places import Places
from oued.analytics.frequency.regional.point_rain import PointRain, consistent, fit_montana, montana_durations
from oued.analytics.frequency.regional.rain_fields import RainFields
from oued.analytics.frequency.regional.sites import checked_records, refusal, site_names
from oued.analytics.frequency.samples import SMALLEST_SAMPLE
from oued.analytics.frequency.selection import ESTIMATORS
from oued.analytics.result import Result

_FEWEST_GAUGES = 4
_FEW_GAUGES = 10
_POINTS_AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class RainMap(Result):
    """Design rain between the gauges: read it with `at` or `grid`, and judge it by `left_out`.

    `left_out` is by duration, as is `gain_per_100_m`, a usual year's maximum's relative gain with altitude.
    `skipped` has the reason for each (gauge, duration) left out; the gauge is None for a whole duration.
    """

    return_periods: Floats
    level: float
    left_out: dict[float, LeftOut]
    gain_per_100_m: dict[float, float]
    skipped: dict[tuple[str | None, float], str]
    _gauges: Places = field(repr=False)
    _layers: dict[float, Layer] = field(repr=False)
    _ground: Field = field(repr=False)

    def at(
        self, latitude: ArrayLike, longitude: ArrayLike, elevation_m: ArrayLike | None = None
    ) -> PointRain:
        """The rain at one point or many. An elevation that is None or NaN is interpolated from the gauges'.

        A point far outside a duration's gauges or their altitudes has NaN there, and a note that says why.
        It is an error if that leaves nothing at all.

        latitude: in degrees north.
        longitude: in degrees east.
        elevation_m: metres above sea level.

        >>> rng = np.random.default_rng(1)
        >>> maxima_mm = {60: rng.gumbel(18, 5, (30, 12)), 1440: rng.gumbel(50, 12, (30, 12))}
        >>> mapped = rain_map(maxima_mm, rng.uniform(36, 37, 12), rng.uniform(6, 7, 12), np.full(12, 400))
        >>> mapped.at(36.5, 6.5, 400).depth_mm.shape  # points × durations × return periods
        (1, 2, 6)
        """
        found = self._at(Places.checked(latitude, longitude, elevation_m))
        if np.isnan(found.depth_mm).all():
            raise ValueError(found.notes[0][0])
        return found

    def grid(self, cell_km: float) -> PointRain:
        """The rain on cells of that size, within the gauges' reach and at their altitude.

        cell_km: the side of a cell, in km.

        >>> rng = np.random.default_rng(1)
        >>> maxima_mm = {60: rng.gumbel(18, 5, (30, 12)), 1440: rng.gumbel(50, 12, (30, 12))}
        >>> mapped = rain_map(maxima_mm, rng.uniform(36, 37, 12), rng.uniform(6, 7, 12), np.full(12, 400))
        >>> mapped.grid(50).durations_min.tolist()
        [60.0, 1440.0]
        """
        used = np.unique(np.concatenate([layer.members for layer in self._layers.values()]))
        margin = max(layer.reach.near_km for layer in self._layers.values())
        return self._at(self._gauges.take(used).grid(cell_km, margin))

    def montana_rmse(self) -> tuple[Floats, Floats]:
        """By return period, the leave-one-out error of `PointRain.montana`: relative for a, absolute for b.

        NaN if no gauge has all of its durations.
        """
        durations = np.array(list(self.left_out), dtype=float)
        durations = durations[montana_durations(durations)]
        checks = [self.left_out[duration] for duration in durations]
        common = reduce(np.intersect1d, (self._layers[duration].members for duration in durations))
        if not common.size:
            return np.full_like(self.return_periods, np.nan), np.full_like(self.return_periods, np.nan)
        rows = [np.searchsorted(self._layers[duration].members, common) for duration in durations]
        pairs = [
            (check.at_site_mm[at], check.estimate_mm[at]) for check, at in zip(checks, rows, strict=True)
        ]
        own, others = (
            fit_montana(np.stack(side, axis=1), durations, self.return_periods)
            for side in zip(*pairs, strict=True)
        )
        a, b = np.sqrt(np.mean(np.square([others.a / own.a - 1, others.b - own.b]), axis=1))
        return a, b

    def _at(self, places: Places) -> PointRain:
        count, durations = len(places.latitude), np.array(list(self._layers), dtype=float)
        depths, widths, expected = np.full((3, count, len(durations), len(self.return_periods)), np.nan)
        nearest, elevations = np.empty(count), places.elevation_m.copy()
        notes: list[dict[str, None]] = [{} for _ in range(count)]
        base_m = self._gauges.elevation_m.mean()
        for rows in np.array_split(np.arange(count), 1 + count // _POINTS_AT_ONCE):
            distances = scipy.spatial.distance.cdist(places.take(rows).positions, self._gauges.positions)
            nearest[rows], is_guessed = distances.min(axis=1), np.isnan(elevations[rows])
            doubt = np.zeros(len(rows))
            ground = self._ground.at(distances[is_guessed], np.empty((is_guessed.sum(), 0)))
            elevations[rows[is_guessed]], doubt[is_guessed] = base_m + 1000 * ground.value, ground.variance
            heights = heights_km(elevations[rows], self._gauges)
            for column, (duration, layer) in enumerate(self._layers.items()):
                is_served, remarks = layer.reach.judge(distances[:, layer.members], places.elevation_m[rows])
                kriged = layer.at(distances[is_served], heights[is_served], doubt[is_served])
                cells = rows[is_served], column
                depths[cells], widths[cells] = layer.fields.depths(kriged, self.return_periods, self.level)
                if (likely := layer.fields.expected_depths(kriged, self.return_periods)) is not None:
                    expected[cells] = likely
                for row, remark in remarks:
                    notes[rows[row]][remark.replace("gauge", self._gauge_kind(duration), 1)] = None
        for row in np.flatnonzero(np.isnan(places.elevation_m)).tolist():
            notes[row]["no elevation is given: this is the rain at the altitude of the gauges around"] = None
        fewest = min(len(layer.members) for layer in self._layers.values())
        common = (f"as few as {fewest} gauges: the interval is itself rough",) * (fewest < _FEW_GAUGES)
        depth, lower, upper = (consistent(depths * np.exp(side * widths), durations) for side in (0, -1, 1))
        return PointRain(
            places.latitude,
            places.longitude,
            elevations,
            nearest,
            durations,
            self.return_periods,
            depth,
            np.minimum(lower, depth),
            np.maximum(upper, depth),
            self.level,
            tuple((*remarks, *common) for remarks in notes),
            None if np.isnan(expected).all() else consistent(expected, durations),
        )

    def _gauge_kind(self, duration: float) -> str:
        """Durations that have the same gauges share their remarks."""
        gauges = self._layers[duration].members
        alike = [key for key, layer in self._layers.items() if np.array_equal(layer.members, gauges)]
        if len(alike) == len(self._layers):
            return "gauge"
        return f"gauge ({alike[0]:g}{f' to {alike[-1]:g}' * (len(alike) > 1)} min)"


def rain_map(
    maxima_mm: Mapping[float, ArrayLike],
    latitude: ArrayLike,
    longitude: ArrayLike,
    elevation_m: ArrayLike,
    *,
    names: Sequence[str] = (),
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
    min_years: int = 10,
    estimator: str = "bayesian",
) -> RainMap:
    """Map design rain, from each duration in minutes and its table of annual maxima, years × gauges.

    The level, spread and tail of each duration are kriged with altitude as a drift, and make a GEV at each
    point. A gauge counts for less as its record is shorter, and as its neighbours met the same storms.
    With `estimator="at_site"` the gauges' mean, L-CV and L-skewness are kriged, with no prior on the tail.

    maxima_mm: by duration in minutes, annual maxima in mm as years × gauges.
    latitude, longitude: the gauges' degrees north and east.
    elevation_m: metres above sea level.
    names: the gauges'.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.
    min_years: the years of maxima that a duration must have.
    estimator: "bayesian" or "at_site".

    >>> rng = np.random.default_rng(1)
    >>> maxima_mm = {60: rng.gumbel(18, 5, (30, 12)), 1440: rng.gumbel(50, 12, (30, 12))}
    >>> mapped = rain_map(maxima_mm, rng.uniform(36, 37, 12), rng.uniform(6, 7, 12), rng.uniform(0, 900, 12))
    >>> rain = mapped.at(36.5, 6.5, 400)
    >>> formula = rain.montana()
    >>> rain.depth_mm.shape
    (1, 2, 6)
    """
    gauges = Places.checked(latitude, longitude, elevation_m)
    if np.isnan(gauges.elevation_m).any():
        raise ValueError("a gauge has no elevation: give it, or leave the gauge out")
    if not isinstance(maxima_mm, Mapping) or not maxima_mm or not all(0 < key < np.inf for key in maxima_mm):
        raise ValueError("give the maxima by duration in minutes, such as {1440: table}")
    periods = np.sort(annual_periods(return_periods))
    check_level(level)
    check_choice("estimator", estimator, ESTIMATORS)
    count, needed = len(gauges.latitude), max(min_years, SMALLEST_SAMPLE)
    headers = {tuple(table.columns) for table in maxima_mm.values() if hasattr(table, "columns")}
    if len(headers) > 1:
        raise ValueError("the tables' columns differ: give each the same gauges, in the same order")
    names = site_names(names if len(names) else next(iter(headers), ()), count)
    samples = {}
    skipped: dict[tuple[str | None, float], str] = {}
    for duration in sorted(maxima_mm):
        maxima, _ = checked_records(maxima_mm[duration], ())
        if maxima.shape[1] != count:
            raise ValueError(f"{maxima.shape[1]} columns of maxima for {count} gauges: give one for each")
        reasons = [_refusal(record, needed) for record in maxima.T]
        reasons = reasons if estimator == "at_site" else with_own_refusals(maxima, reasons)
        skipped |= {(name, duration): why for name, why in zip(names, reasons, strict=True) if why}
        kept = np.flatnonzero([reason is None for reason in reasons])
        if len(kept) >= _FEWEST_GAUGES:
            samples[duration] = maxima, kept
        else:
            skipped[None, duration] = (
                f"{len(kept)} gauge(s) have {needed} usable years, and a map needs {_FEWEST_GAUGES}"
            )
    if not samples:
        raise ValueError(skipped[None, max(maxima_mm)])
    layers = fit_layers(samples, gauges, RainFields if estimator == "at_site" else BayesianFields)
    left_out = {duration: layer.left_out(names, gauges, periods, level) for duration, layer in layers.items()}
    gradients = {duration: float(np.expm1(layer.slope_per_km / 10)) for duration, layer in layers.items()}
    heights = heights_km(gauges.elevation_m, gauges)
    ground = fit_field(gauges.positions, np.empty((count, 0)), heights, 1e-6 * np.eye(count), Prior(0.3))
    return RainMap(periods, level, left_out, gradients, skipped, gauges, layers, ground)


def _refusal(record: Floats, min_years: int) -> str | None:
    if reason := refusal(record, min_years):
        return reason
    values = np.sort(record[~np.isnan(record)])
    return "its values are all equal but one" if values[0] == values[-2] or values[1] == values[-1] else None

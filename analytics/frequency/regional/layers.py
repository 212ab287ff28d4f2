"""The durations of a rain map. One that few gauges measure leans on the one that most do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import NDArray

from oued.analytics.arrays import Floats
from oued.analytics.frequency.kriging import Kriged
from oued.analytics.frequency.regional.places import Places, Reach
from oued.analytics.frequency.regional.rain_fields import Drifts, RainFields
from oued.analytics.result import Result
from oued.analytics.units import DAY_MIN

Members = NDArray[np.intp]

_SAME_PLACE_KM = 0.1
# Beside a day, 12 hours are expected to follow with a slope of 0.84, an hour 0.45, five minutes 0.24.
_SLOPE_DECAY = 0.25


@dataclass(frozen=True, eq=False)
class LeftOut(Result):
    """Gauges × return periods: each gauge's own GEV depths, and what the other gauges give at its place.

    `is_within` tells whether the two agree within the interval, widened by the gauge's own sampling error.
    `inverse_distance_mm` is the rival to beat: the others' own depths, weighted by inverse squared distance.
    """

    names: tuple[str, ...]
    years: NDArray[np.intp]
    at_site_mm: Floats
    estimate_mm: Floats
    is_within: NDArray[np.bool_]
    inverse_distance_mm: Floats
    return_periods: Floats

    @property
    def error(self) -> Floats:
        """The estimate over the gauge's own depth, less 1."""
        return self.estimate_mm / self.at_site_mm - 1

    @property
    def rmse(self) -> Floats:
        return np.sqrt(np.mean(self.error**2, axis=0))

    @property
    def inverse_distance_rmse(self) -> Floats:
        return np.sqrt(np.mean((self.inverse_distance_mm / self.at_site_mm - 1) ** 2, axis=0))


@dataclass(frozen=True, eq=False)
class Layer:
    """`members` index the map's gauges. `others` is what each one gets with all its records left out."""

    members: Members
    years: Members
    fields: RainFields
    others: Kriged
    reach: Reach
    guide: "Layer | None"

    @classmethod
    def fit(
        cls,
        kind: type[RainFields],
        maxima: Floats,
        members: Members,
        gauges: Places,
        guide: "Layer | None" = None,
        slope: float = 0,
    ) -> Self:
        places = gauges.take(members)
        drifts = _drifts(
            guide,
            scipy.spatial.distance.cdist(places.positions, gauges.positions),
            heights_km(places.elevation_m, gauges),
            np.zeros(len(members)),
        )
        seen = drifts.values.copy()
        if guide:
            _, here, there = np.intersect1d(members, guide.members, return_indices=True)
            centre = guide.fields.fields[0].centre
            seen[here, 1] = (guide.fields.statistics - guide.fields.biases)[0, there] - centre
            drifts.values[here, 1] = guide.others.value[0, there] - centre
            drifts.variances[here, 1] = guide.others.variance[0, there]
        fields = kind.fit(maxima[:, members], places.positions, seen, slope)
        years = np.isfinite(maxima[:, members]).sum(axis=0)
        return cls(members, years, fields, fields.left_out(drifts), Reach.of(places), guide)

    @property
    def slope_per_km(self) -> float:
        """Of the ln mean, through the guide's as well."""
        altitude, wetness = self.fields.slopes[0]
        return float(altitude + (wetness * self.guide.slope_per_km if self.guide else 0))

    def at(self, distances_km: Floats, heights: Floats, height_variances: Floats) -> Kriged:
        """From the points' distances to all the map's gauges."""
        drifts = _drifts(self.guide, distances_km, heights, height_variances)
        return self.fields.at(distances_km[:, self.members], drifts)

    def left_out(self, names: Sequence[str], gauges: Places, periods: Floats, level: float) -> LeftOut:
        own = self.fields.own_depths(periods)
        estimate, widths = self.fields.depths(self.others, periods, level)
        is_within = np.abs(np.log(own / estimate)) <= widths
        positions = gauges.take(self.members).positions
        weights = np.maximum(scipy.spatial.distance.cdist(positions, positions), _SAME_PLACE_KM) ** -2.0
        np.fill_diagonal(weights, 0)
        simple = weights @ own / weights.sum(axis=1, keepdims=True)
        return LeftOut(
            tuple(names[at] for at in self.members), self.years, own, estimate, is_within, simple, periods
        )


def fit_layers(
    samples: Mapping[float, tuple[Floats, Members]], gauges: Places, kind: type[RainFields]
) -> dict[float, Layer]:
    """From each duration's maxima, years × gauges, and the gauges to use."""
    densest = max(samples, key=lambda key: (len(samples[key][1]), -abs(np.log(key / DAY_MIN))))
    guide, layers = Layer.fit(kind, *samples[densest], gauges), {}
    for duration, (maxima, members) in samples.items():
        if duration == densest:
            layers[duration] = guide
        elif len(members) == len(guide.members):
            layers[duration] = Layer.fit(kind, maxima, members, gauges)
        else:
            slope = np.exp(-_SLOPE_DECAY * abs(np.log(duration / densest)))
            layers[duration] = Layer.fit(kind, maxima, members, gauges, guide, slope)
    return layers


def heights_km(elevation_m: Floats, gauges: Places) -> Floats:
    """Above the gauges' mean."""
    return (elevation_m - gauges.elevation_m.mean()) / 1000


def _drifts(guide: Layer | None, distances_km: Floats, heights: Floats, height_variances: Floats) -> Drifts:
    wetness = doubt = np.zeros(len(heights))
    if guide:
        kriged = guide.at(distances_km, heights, height_variances)
        wetness, doubt = kriged.value[0] - guide.fields.fields[0].centre, kriged.variance[0]
    return Drifts(np.column_stack([heights, wetness]), np.column_stack([height_variances, doubt]))

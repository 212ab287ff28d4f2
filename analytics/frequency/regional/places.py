"""Points on the ground, and how far from its gauges a map may be read."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.kriging import positions_km

_KM_PER_DEGREE = 111.195
_MOST_CELLS = 250_000
_NEAR_KM = (10, 50)
_TIMES_NEAR = 3
_NEIGHBOURS = 20
_WARNED_M = 200
_REFUSED_M = 500


@dataclass(frozen=True, eq=False)
class Places:
    latitude: Floats
    longitude: Floats
    elevation_m: Floats

    @classmethod
    def checked(cls, latitude: ArrayLike, longitude: ArrayLike, elevation_m: ArrayLike | None) -> Self:
        north, east = (np.atleast_1d(floats(degrees)) for degrees in (latitude, longitude))
        height = floats(np.nan if elevation_m is None else elevation_m)
        if (
            north.ndim != 1
            or not north.size
            or east.shape != north.shape
            or height.shape not in ((), north.shape)
        ):
            raise ValueError("give a latitude, a longitude and an elevation for each point")
        if not ((np.abs(north) <= 90) & (np.abs(east) <= 360)).all():
            raise ValueError(
                "a latitude or longitude is missing or out of range: give degrees north and east"
            )
        if ((height < -500) | (height > 9000)).any():
            raise ValueError(
                "an elevation is outside −500 to 9,000 m: give metres, or NaN if it is not known"
            )
        return cls(north, east, height + np.zeros_like(north))

    @cached_property
    def positions(self) -> Floats:
        return positions_km(self.latitude, self.longitude)

    def take(self, index: np.ndarray) -> "Places":
        return Places(self.latitude[index], self.longitude[index], self.elevation_m[index])

    def grid(self, cell_km: float, margin_km: float) -> "Places":
        """Even steps of latitude and longitude, square at mid-latitude, within the margin of a place."""
        if not 0 < cell_km < np.inf:
            raise ValueError(f"the cells are {cell_km:g} km wide: give a size above zero")
        # Longitudes are counted from the first place, so that a network may straddle the 180th meridian.
        east = self.longitude[0] + (self.longitude - self.longitude[0] + 180) % 360 - 180
        shrink = max(np.cos(np.radians(self.latitude.mean())), 0.05)
        axes = []
        for degrees, km in ((self.latitude, _KM_PER_DEGREE), (east, _KM_PER_DEGREE * shrink)):
            half = np.ceil((np.ptp(degrees) * km / 2 + margin_km) / cell_km)
            axes.append(((degrees.min() + degrees.max()) / 2, cell_km / km, half))
        if (count := np.prod([2 * half + 1 for *_, half in axes])) > _MOST_CELLS:
            raise ValueError(
                f"cells of {cell_km:g} km make a grid of {count:,.0f}, and {_MOST_CELLS:,} is the most: "
                "widen them, or map fewer gauges"
            )
        lines = (middle + step * np.arange(-half, half + 1) for middle, step, half in axes)
        north, east = (axis.ravel() for axis in np.meshgrid(*lines, indexing="ij"))
        cells = Places(north, (east + 180) % 360 - 180, np.full(north.size, np.nan))
        nearest_km = scipy.spatial.KDTree(self.positions).query(cells.positions)[0]
        is_near = (nearest_km <= margin_km) & (np.abs(north) <= 90)
        if not is_near.any():
            raise ValueError(f"no cell of {cell_km:g} km has its centre near a gauge: narrow the cells")
        return cells.take(is_near)


@dataclass(frozen=True, eq=False)
class Reach:
    """`near_km` is half as far again as nine gauges in ten are from their nearest, within 10 to 50 km."""

    near_km: float
    elevation_m: Floats

    @classmethod
    def of(cls, gauges: Places) -> Self:
        spacing = scipy.spatial.KDTree(gauges.positions).query(gauges.positions, k=2)[0][:, 1]
        return cls(float(np.clip(1.5 * np.percentile(spacing, 90), *_NEAR_KM)), gauges.elevation_m)

    def judge(
        self, distances_km: Floats, elevation_m: Floats
    ) -> tuple[NDArray[np.bool_], list[tuple[int, str]]]:
        """Which points get an estimate, and each point's refusal or warnings."""
        nearest, limit = distances_km.min(axis=1), _TIMES_NEAR * self.near_km
        count = min(_NEIGHBOURS, len(self.elevation_m))
        around = self.elevation_m[np.argpartition(distances_km, count - 1, axis=1)[:, :count]]
        local = np.maximum(elevation_m - around.max(axis=1), around.min(axis=1) - elevation_m)
        low, high = self.elevation_m.min(), self.elevation_m.max()
        is_far, is_off = nearest > limit, np.maximum(elevation_m - high, low - elevation_m) > _REFUSED_M
        is_served = ~is_far & ~is_off
        remarks = (
            (
                is_far,
                "no estimate: the nearest gauge is {km:.0f} km away, and the map reaches {limit:.0f} km",
            ),
            (
                is_off & ~is_far,
                "no estimate at {z:.0f} m: every gauge stands between {low:.0f} and {high:.0f} m",
            ),
            (is_served & (nearest > self.near_km), "extrapolated: the nearest gauge is {km:.0f} km away"),
            (is_served & (local > _WARNED_M), "extrapolated: {m:.0f} m above or below every gauge around"),
        )
        return is_served, [
            (
                row,
                text.format(
                    km=nearest[row], z=elevation_m[row], m=local[row], limit=limit, low=low, high=high
                ),
            )
            for applies, text in remarks
            for row in np.flatnonzero(applies).tolist()
        ]

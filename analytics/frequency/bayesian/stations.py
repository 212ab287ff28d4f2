"""The stations of a network as a caller gives them: names, positions, and a table of maxima."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.bayesian.network import Neighbours, neighbours_of
from oued.analytics.frequency.bayesian.priors import Habits
from oued.analytics.frequency.bayesian.records import Record, record_of
from oued.analytics.frequency.kriging import positions_km


@dataclass(frozen=True, eq=False)
class Stations:
    """Internal. `positions` are in km, and NaN where they are not known, as an elevation may be."""

    names: tuple[str, ...]
    positions: Floats
    elevation_m: Floats

    @classmethod
    def checked(
        cls, latitude: ArrayLike, longitude: ArrayLike, elevation_m: ArrayLike | None, names: Iterable[str]
    ) -> Self:
        north, east = floats(latitude), floats(longitude)
        height = np.full(north.shape, np.nan) if elevation_m is None else floats(elevation_m)
        if north.ndim != 1 or not north.shape == east.shape == height.shape:
            raise ValueError("give a latitude, a longitude and any elevation for each station")
        if (np.abs(north) > 90).any() or (np.abs(east) > 360).any():
            raise ValueError("a latitude or longitude is out of range: give degrees north and east")
        if ((height < -500) | (height > 9000)).any():
            raise ValueError(
                "an elevation is outside −500 to 9,000 m: give metres, or NaN if it is not known"
            )
        named = tuple(map(str, names)) or tuple(str(place + 1) for place in range(north.size))
        if not len(named) == len(set(named)) == north.size:
            raise ValueError(f"give {north.size} different names, one for each station")
        return cls(named, positions_km(north, east), height)

    def table(self, maxima: ArrayLike) -> Floats:
        table = floats(maxima)
        if table.ndim != 2 or table.shape[1] != len(self.names):
            raise ValueError(
                f"maxima of shape {table.shape} do not match {len(self.names)} stations: "
                "give a row a year and a column a station"
            )
        return table

    def neighbours(
        self, table: Floats, habits: Habits, factors: Floats | float = 1.0
    ) -> list[Neighbours | None]:
        """From years × stations. A record that cannot be fitted is left out."""
        records: list[Record | None] = [None] * len(self.names)
        for at, column in enumerate(table.T):
            with suppress(ValueError):
                records[at] = record_of(column, habits)
        return neighbours_of(records, table, self.positions, self.elevation_m, factors)

"""What every IDF model offers. Inside this package t is in hours, T in years and i in mm/h."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.idf.intensities import IntensityTable, period_index


@dataclass(frozen=True)
class Estimate:
    parameters: dict[str, float]
    notes: tuple[str, ...] = ()


class Model(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def equation(self) -> str: ...

    def fit(self, tables: Sequence[IntensityTable], *, relative: bool) -> list[Estimate]:
        """One estimate per table. The tables share their durations and return periods."""

    def intensity(self, parameters: Mapping[str, float], hours: Floats, years: Floats) -> Floats:
        """Intensity at durations and return periods that broadcast together."""


def by_period(parameters: Mapping[str, float], name: str, years: Floats, model: str) -> Floats:
    """The parameter stored as `name_T`, at each return period T."""
    prefix = f"{name}_"
    stored = {float(key.removeprefix(prefix)): v for key, v in parameters.items() if key.startswith(prefix)}
    return np.array(list(stored.values()))[period_index(np.array(list(stored)), years, model)]

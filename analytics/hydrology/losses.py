"""The part of a storm that runs off, by three models of one parameter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.frequency.choices import check_choice
from oued.analytics.hydrology.flow_records import as_storm, require_positive

_RANGES = {"curve_number": (1e-9, 100), "runoff_coefficient": (0, 1), "phi_index": (0, np.inf)}
LOSS_MODELS = tuple(_RANGES)


@dataclass(frozen=True)
class Losses:
    """What a catchment keeps of a storm. `model` is `curve_number`, `runoff_coefficient` or `phi_index`, and
    `value` is that number, that share, or that rate in mm/h.

    curve_number: of the rain P so far, (P − 0.2 S)²/(P + 0.8 S) has run off, with S = 25400/CN − 254 mm.
    runoff_coefficient: the same share of each step runs off.
    phi_index: what falls faster than this rate runs off.

    model: one of the three.
    value: the curve number, the coefficient from 0 to 1, or the φ-index in mm/h.

    >>> Losses("phi_index", 4).effective([2, 10, 6], 60)
    array([0., 6., 2.])
    """

    model: str
    value: float

    def __post_init__(self) -> None:
        check_choice("loss model", self.model, LOSS_MODELS)
        least, most = _RANGES[self.model]
        if not least <= self.value <= most:
            raise ValueError(f"a {self.model} lies between 0 and {most}: got {self.value}")

    def effective(self, rain_mm: ArrayLike, step_min: float) -> Floats:
        """The rain of each step that runs off, in mm.

        rain_mm: the rain of each step, in mm.
        step_min: the time step of the rain, in minutes.

        >>> Losses("runoff_coefficient", 0.5).effective([2, 10, 6], 60)
        array([1., 5., 3.])
        """
        require_positive(step_min=step_min)
        rain = as_storm(rain_mm)
        if self.model == "runoff_coefficient":
            return self.value * rain
        if self.model == "phi_index":
            return np.maximum(rain - self.value * step_min / 60, 0)
        store = 25400 / self.value - 254
        excess = np.maximum(rain.cumsum() - 0.2 * store, 0)
        return np.maximum(np.diff(excess**2 / np.maximum(excess + store, 1e-300), prepend=0), 0)

    @classmethod
    def matching(cls, model: str, rain_mm: ArrayLike, runoff_mm: float, step_min: float) -> "Losses":
        """The losses that leave this runoff of this storm.

        model: "curve_number", "runoff_coefficient" or "phi_index".
        rain_mm: the rain of each step, in mm.
        runoff_mm: that of the whole storm, in mm.
        step_min: the time step of the rain, in minutes.

        >>> Losses.matching("phi_index", [2, 10, 6], 8, 60).value
        4.0
        """
        require_positive(step_min=step_min)
        rain = as_storm(rain_mm)
        total = float(rain.sum())
        if not 0 < runoff_mm <= total:
            raise ValueError(f"{total:.3g} mm of rain cannot give {runoff_mm:.3g} mm of runoff")
        if model == "phi_index":
            # With the k wettest steps above it, the rate is their mean less a k-th of the runoff.
            rates = (np.sort(rain)[::-1].cumsum() - runoff_mm) / np.arange(1, len(rain) + 1)
            return cls(model, max(float(rates.max()), 0) * 60 / step_min)
        if model == "curve_number":
            store = 5 * (total + 2 * runoff_mm - np.sqrt(4 * runoff_mm**2 + 5 * total * runoff_mm))
            return cls(model, 25400 / (254 + max(float(store), 0)))
        return cls(model, runoff_mm / total)

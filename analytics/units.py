"""The variables that a series may hold, and the conversions that several packages share."""

import numpy as np
from numpy.typing import NDArray

VARIABLES = ("rain", "pet", "flow", "peak_flow", "stage", "temperature", "temperature_min", "temperature_max")

DAY_MIN = 1440
HM3_PER_M3_S_DAY = 0.0864


def water_years(dates: NDArray[np.datetime64], first_month: int) -> NDArray[np.int64]:
    """The year of each date, named by the calendar year in which it ends."""
    return (dates.astype("datetime64[M]").astype(np.int64) + (13 - first_month) % 12) // 12 + 1970

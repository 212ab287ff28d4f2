"""The variables that a series may hold, and the conversions that several packages share."""

VARIABLES = ("rain", "pet", "flow", "peak_flow", "stage", "temperature", "temperature_min", "temperature_max")

DAY_MIN = 1440
HM3_PER_M3_S_DAY = 0.0864

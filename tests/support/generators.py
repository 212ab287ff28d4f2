"""Synthetic records for the generators' tests."""

import numpy as np
from scipy.signal import lfilter

from oued.analytics.generators import Calendar, Record, Site


def synthetic_record(step="month", variable="flow", years=30, sites=2, water_year_start=1, seed=0):
    """Seasonal, skewed, persistent and correlated between sites. Rain finer than a month is mostly zero."""
    calendar = Calendar(step, 1981, years, water_year_start=water_year_start)
    memory = {"month": 0.5, "day": 0.4 if variable == "rain" else 0.9, "hour": 0.85}[step]
    noise = np.random.default_rng(seed).normal(size=(len(calendar), sites + 1))
    shared = 0.8 * noise[:, :1] + 0.6 * noise[:, 1:]
    normal = lfilter([np.sqrt(1 - memory**2)], [1, -memory], shared, axis=0)
    cycle = np.cos(2 * np.pi * calendar.phase)[:, None]
    if variable == "rain" and step != "month":
        values = 6 * np.maximum(normal + 0.2 * cycle - {"day": 0.4, "hour": 1.2}[step], 0) ** 1.5
    else:
        values = 20 * np.exp(0.6 * cycle + (0.15 if variable == "pet" else 0.5) * normal)
    return Record(values, calendar, tuple(Site(f"S{rank}", variable) for rank in range(sites)))

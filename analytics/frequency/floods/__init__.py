"""Flood methods that go beyond one law fitted to annual maxima. Each answers, or raises a ValueError."""

from oued.analytics.frequency.floods.bulletin17c_method import Bulletin17C, RegionalSkew, bulletin17c
from oued.analytics.frequency.floods.flood_record import Flood, Perception
from oued.analytics.frequency.floods.gradex_method import Gradex, gradex
from oued.analytics.frequency.floods.quantiles import FloodQuantiles
from oued.analytics.frequency.floods.renewal_method import Renewal, renewal
from oued.analytics.frequency.floods.trend import TrendFit, gev_trend

__all__ = [
    "Bulletin17C",
    "Flood",
    "FloodQuantiles",
    "Gradex",
    "Perception",
    "RegionalSkew",
    "Renewal",
    "TrendFit",
    "bulletin17c",
    "gev_trend",
    "gradex",
    "renewal",
]

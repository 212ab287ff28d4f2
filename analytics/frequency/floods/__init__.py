"""Flood methods that go beyond one law fitted to annual maxima. Each answers, or raises a ValueError."""

from oued.analytics.frequency.floods.bulletin17c_method import RegionalSkew, bulletin17c
from oued.analytics.frequency.floods.flood_record import Flood, Perception
from oued.analytics.frequency.floods.gradex_method import gradex
from oued.analytics.frequency.floods.renewal_method import renewal
from oued.analytics.frequency.floods.trend import gev_trend

__all__ = ["Flood", "Perception", "RegionalSkew", "bulletin17c", "gev_trend", "gradex", "renewal"]

"""Synthetic series: `fit(record_from(table)).simulate(years=50, runs=1000)`."""

from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.choice import fit
from oued.analytics.generators.dated import record_from
from oued.analytics.generators.fitted import load
from oued.analytics.generators.interface import UnsuitableError
from oued.analytics.generators.record import Record, Site
from oued.analytics.generators.registry import GENERATORS
from oued.analytics.generators.scoreboard.ranking import compare

__all__ = [
    "GENERATORS",
    "Calendar",
    "Record",
    "Site",
    "UnsuitableError",
    "compare",
    "fit",
    "load",
    "record_from",
]

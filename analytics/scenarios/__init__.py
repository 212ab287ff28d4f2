"""A few weighted runs that stand for a synthetic ensemble (Rasmussen et al. 1996)."""

from oued.analytics.planning.cascade.river import River
from oued.analytics.scenarios.criteria import CRITERIA, run_criteria
from oued.analytics.scenarios.typical import typical_scenarios

__all__ = ["CRITERIA", "River", "run_criteria", "typical_scenarios"]

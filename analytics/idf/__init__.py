"""Intensity-duration-frequency: the design table, fitted models and their ranking, and design storms."""

from oued.analytics.idf.at_site import at_site_table
from oued.analytics.idf.curves import fit_curve, regional_curve
from oued.analytics.idf.design import design_table, design_tables
from oued.analytics.idf.intensities import IntensityTable
from oued.analytics.idf.models import MODELS
from oued.analytics.idf.ranking import compare_models
from oued.analytics.idf.rational import rational_peak
from oued.analytics.idf.regional import extend_below_a_day
from oued.analytics.idf.step_correction import step_factor
from oued.analytics.idf.storms import alternating_block, chicago, double_triangle

__all__ = [
    "MODELS",
    "IntensityTable",
    "alternating_block",
    "at_site_table",
    "chicago",
    "compare_models",
    "design_table",
    "design_tables",
    "double_triangle",
    "extend_below_a_day",
    "fit_curve",
    "rational_peak",
    "regional_curve",
    "step_factor",
]

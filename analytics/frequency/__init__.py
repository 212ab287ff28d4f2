"""Frequency analysis: laws fitted to one sample or to many, with design values and honest intervals."""

from oued.analytics.frequency.analysis import analyse
from oued.analytics.frequency.batch import fit_many
from oued.analytics.frequency.bayesian.fits import fit_network
from oued.analytics.frequency.bayesian.records import Knowledge
from oued.analytics.frequency.laws import LAWS
from oued.analytics.frequency.methods import METHODS
from oued.analytics.frequency.positions import PLOTTING_POSITIONS, plotting_positions
from oued.analytics.frequency.samples import Samples
from oued.analytics.frequency.seuils import seuil_diagnostics
from oued.analytics.frequency.single import fit

__all__ = [
    "LAWS",
    "METHODS",
    "PLOTTING_POSITIONS",
    "Knowledge",
    "Samples",
    "analyse",
    "fit",
    "fit_many",
    "fit_network",
    "plotting_positions",
    "seuil_diagnostics",
]

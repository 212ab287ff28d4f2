"""Methods on tables of several variables."""

from oued.analytics.multivariate.network import network_pca
from oued.analytics.multivariate.pca import pca
from oued.analytics.multivariate.regression import regress
from oued.analytics.multivariate.varimax import varimax

__all__ = ["network_pca", "pca", "regress", "varimax"]

"""Station hydrology: low flows, droughts, flood waves, infilling, water balances and tests of homogeneity."""

from oued.analytics.hydrology.base_flows import base_flow
from oued.analytics.hydrology.deconvolution import fit_unit_hydrograph
from oued.analytics.hydrology.drought_indices import spei, spi, ssi
from oued.analytics.hydrology.droughts import drought_events
from oued.analytics.hydrology.flood_waves import flood_events
from oued.analytics.hydrology.homogeneity import mann_kendall, pettitt, snht, wald_wolfowitz
from oued.analytics.hydrology.infilling.filling import cross_validate_infill, infill
from oued.analytics.hydrology.losses import Losses
from oued.analytics.hydrology.low_flow_laws import fit_low_flows
from oued.analytics.hydrology.low_flows import annual_low_flows, flow_duration, low_flow_spells, lowest_months
from oued.analytics.hydrology.rain_days import coincidence_rate, mean_dry_spell_days
from oued.analytics.hydrology.recessions import fit_recession, recession_spells
from oued.analytics.hydrology.responses import catchment_response
from oued.analytics.hydrology.unit_hydrographs import UnitHydrograph
from oued.analytics.hydrology.water_balance import composite_sd, water_balance

__all__ = [
    "Losses",
    "UnitHydrograph",
    "annual_low_flows",
    "base_flow",
    "catchment_response",
    "coincidence_rate",
    "composite_sd",
    "cross_validate_infill",
    "drought_events",
    "fit_low_flows",
    "fit_recession",
    "fit_unit_hydrograph",
    "flood_events",
    "flow_duration",
    "infill",
    "low_flow_spells",
    "lowest_months",
    "mann_kendall",
    "mean_dry_spell_days",
    "pettitt",
    "recession_spells",
    "snht",
    "spei",
    "spi",
    "ssi",
    "wald_wolfowitz",
    "water_balance",
]

"""The analyses of every station. Each reads series, calls `oued.analytics`, and writes result tables."""

from oued.orchestration.analyses import (
    design_storms,
    droughts,
    floods,
    frequency,
    homogeneity,
    idf,
    idf_models,
    low_flows,
    neighbours,
    pca,
    storage_yield,
    thresholds,
)
from oued.orchestration.analyses.synthetic import ensemble

ANALYSES = (
    homogeneity.TASK,
    neighbours.TASK,
    frequency.TASK,
    thresholds.TASK,
    floods.TASK,
    low_flows.TASK,
    droughts.TASK,
    idf.TASK,
    idf_models.TASK,
    design_storms.TASK,
    pca.TASK,
    ensemble.TASK,
    storage_yield.TASK,
)

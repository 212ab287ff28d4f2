"""How well a few weighted runs stand for their ensemble."""

from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats


@dataclass(frozen=True)
class Fidelity:
    """One criterion over all the runs, and over the weighted scenarios.

    `share_below` and `share_above` are the shares of the runs that lie beyond every scenario: the tails,
    of which a design on the scenarios knows nothing.
    """

    criterion: str
    is_used: bool
    ensemble_mean: float
    scenarios_mean: float
    relative_error: float
    ensemble_sd: float
    scenarios_sd: float
    ensemble_percentile_5: float
    ensemble_percentile_95: float
    scenarios_min: float
    scenarios_max: float
    share_below: float
    share_above: float


def fidelity(criterion: str, is_used: bool, values: Floats, few: Floats, weights: Floats) -> Fidelity:
    whole, mean = float(values.mean()), float(weights @ few)
    return Fidelity(
        criterion,
        is_used,
        ensemble_mean=whole,
        scenarios_mean=mean,
        relative_error=(mean - whole) / abs(whole) if whole else 0.0,
        ensemble_sd=float(values.std()),
        scenarios_sd=float(np.sqrt(weights @ (few - mean) ** 2)),
        ensemble_percentile_5=float(np.quantile(values, 0.05)),
        ensemble_percentile_95=float(np.quantile(values, 0.95)),
        scenarios_min=float(few.min()),
        scenarios_max=float(few.max()),
        share_below=float((values < few.min()).mean()),
        share_above=float((values > few.max()).mean()),
    )

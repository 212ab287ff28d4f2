"""One sample, one fitted law: the entry for notebooks."""

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import floats
from oued.analytics.frequency.analysis import analyse, is_recommended
from oued.analytics.frequency.bayesian.estimates import METHOD, Case
from oued.analytics.frequency.bayesian.fits import BayesianFit, bayesian_fits
from oued.analytics.frequency.bayesian.priors import HABITS
from oued.analytics.frequency.bayesian.records import Knowledge, record_of
from oued.analytics.frequency.choices import check_choice
from oued.analytics.frequency.fitted import fit_block
from oued.analytics.frequency.fitted_law import FittedLaw, usual_periods
from oued.analytics.frequency.samples import Samples

_WITHOUT_A_PRIOR = ("pet", "stage", "temperature", "temperature_min", "temperature_max")


def fit(
    values: ArrayLike,
    law: str | None = None,
    method: str | None = None,
    *,
    selection: str = "prudent",
    years: float | None = None,
    seuil: float | None = None,
    tail: str = "upper",
    totals: bool = False,
    reading: str = "recurrence",
    non_negative: bool = True,
    variable: str | None = None,
    knowledge: Knowledge | None = None,
    estimator: str = "bayesian",
) -> FittedLaw | BayesianFit:
    """Fit a law to a list, an array, or a pandas or polars column. Missing values are left out.

    Raises ValueError, with the reason, if the fit fails.

    values: the sample, in any unit, which the results keep.
    law: a name in LAWS; by default `selection` chooses among the usual ones for the kind of sample.
    method: a name in METHODS; by default L-moments, but likelihood for minima and totals.
    selection: "prudent", "aic", "aicc" or "bic", as in `analyse`.
    years: the length of the record, when the sample is not one value a year (r largest, or over a seuil).
    seuil: the threshold, in the unit of the values, when they are the peaks over one.
    tail, totals, reading, non_negative: as in `Samples`.
    variable: "rain", "peak_flow" or "flow". Their annual maxima get the Bayesian GEV, with a prior that suits
        the variable, unless a law, a method or a criterion is named.
    knowledge: for that fit, historical floods, thresholds, covariates and priors of one's own.
    estimator: "at_site" uses the sample alone, whatever the variable.

    >>> depths_mm = [31, 45, 28, 52, 39, 61, 35, 42, 48, 33, 74, 40]
    >>> gumbel, bayesian = fit(depths_mm, "gumbel"), fit(depths_mm, variable="rain")
    >>> round(gumbel.design_value(100)), bayesian.method
    (88, 'bayesian')
    """
    sample = floats(values)
    if sample.ndim == 2 and sample.shape[1] == 1:
        sample = sample[:, 0]
    if sample.ndim != 1:
        raise ValueError(f"give one column of values, not the shape {sample.shape}: for several, use analyse")
    if seuil is not None and years is None:
        raise ValueError("a sample over a seuil needs `years`, the length of the record, to set its rate")
    if years is not None and not years > 0:
        raise ValueError(f"`years` is the length of the record, above zero: got {years}")
    is_default = is_recommended(estimator, law, method, selection)
    if variable is not None:
        check_choice("variable", variable, [*HABITS, *_WITHOUT_A_PRIOR])
    is_of_maxima = (years, seuil, tail, totals, non_negative) == (None, None, "upper", False, True)
    if variable in HABITS and is_of_maxima and (is_default or (method == METHOD and law in (None, "gev"))):
        [found] = bayesian_fits([Case(record_of(sample, HABITS[variable], knowledge))])
        if isinstance(found, str):
            raise ValueError(f"cannot fit gev by {METHOD}: {found}")
        return found
    if knowledge is not None or method == METHOD:
        raise ValueError(
            f"the Bayesian fit is a GEV of annual maxima: give a `variable` among {', '.join(HABITS)}, "
            "and no other law, method or kind of sample"
        )
    samples = Samples(
        [sample],
        events_per_year=1 if years is None else np.count_nonzero(~np.isnan(sample)) / years,
        seuils=seuil,
        tail=tail,
        totals=totals,
        reading=reading,
        non_negative=non_negative,
    )
    blocks = list(samples.blocks())
    (analysis,) = analyse(
        samples,
        laws=None if law is None else [law],
        methods=None if method is None else [method],
        return_periods=usual_periods(blocks),
        selection=selection,
        estimator=estimator,
    )
    chosen = analysis.selected
    if chosen is None:
        failure = analysis.failures[0]
        raise ValueError(f"cannot fit {failure.law} by {failure.method}: {failure.reason}")
    fitted, _ = fit_block(blocks[0], chosen.law, chosen.method)
    return FittedLaw(
        chosen.law,
        chosen.method,
        chosen.parameters,
        analysis.size,
        analysis.events_per_year,
        chosen.log_likelihood,
        chosen.aic,
        chosen.aicc,
        chosen.bic,
        chosen.notes,
        chosen.reason,
        fitted.confined() if is_default else fitted,
    )

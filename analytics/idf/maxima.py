"""Annual maxima of rain, years × durations, and the law of each duration."""

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import check_choice
from oued.analytics.frequency.fitted import FittedBlock, fit_block
from oued.analytics.frequency.laws import LAWS
from oued.analytics.frequency.methods import METHODS
from oued.analytics.frequency.samples import Samples
from oued.analytics.idf.intensities import checked_durations

# A shorter record says so little of the shape that its upper bounds run to metres of rain.
_YEARS_FOR_A_SHAPE = 20


def checked_maxima(maxima_mm: ArrayLike, durations_min: ArrayLike) -> tuple[Floats, Floats]:
    """Copies of both, by ascending duration."""
    maxima, durations = floats(maxima_mm), checked_durations(durations_min)
    if maxima.ndim == 1 and durations.size == 1:
        maxima = maxima[:, None]
    if maxima.ndim != 2 or durations.shape != maxima.shape[1:]:
        raise ValueError(
            f"maxima of shape {maxima.shape} do not match {durations.size} durations: "
            "give a row a year and a column a duration"
        )
    order = np.argsort(durations)
    return maxima[:, order], durations[order]


def method_for(asked: str, law: str, years: int) -> str:
    """What `auto` stands for with so many maxima."""
    if asked != "auto":
        return asked
    return "shape_prior" if law == "gev" and years < _YEARS_FOR_A_SHAPE else "lmoments"


def fit_durations(
    maxima: Floats, min_years: int, law: str, method: str
) -> tuple[dict[int, FittedBlock], dict[int, str]]:
    """The fit of each column that has one, and the reason for each other."""
    check_choice("law", law, LAWS)
    check_choice("method", method, ["auto", *METHODS])
    if method == "shape_prior" and law != "gev":
        raise ValueError(f"the shape prior describes the GEV only: fit {law} by another method")
    samples = Samples(maxima.T)
    reasons = dict(samples.refusals)
    for column, size in enumerate(samples.sizes):
        if size < min_years:
            reasons[column] = f"too few usable years ({size}): a design table needs {min_years} or more"
        elif (maxima[:, column] < 0).any():
            reasons[column] = "a depth is negative: if it is a code for a missing year, make it NaN"
    fits: dict[int, FittedBlock] = {}
    for block in samples.blocks():
        for attempt in ((law, method_for(method, law, block.size)), ("gumbel", "lmoments")):
            if set(block.rows.tolist()) <= fits.keys() | reasons.keys():
                break
            fitted, _ = fit_block(block, *attempt)
            fitted = fitted.take(~fitted.excludes_record())
            for index, column in enumerate(fitted.block.rows.tolist()):
                if column not in reasons and column not in fits:
                    fits[column] = fitted.take(slice(index, index + 1))
    for column in set(range(len(samples))) - fits.keys() - reasons.keys():
        reasons[column] = "no law fits these maxima: look for a gross error among them"
    return fits, reasons

"""Whether a regression's residuals are what its intervals assume: normal, alike in spread, independent."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.result import Result

_DOUBT = 0.05
_MOST_INFLATION = 10
_ROWS_PER_PREDICTOR = 10
_MOST_FOR_SHAPIRO = 5000


@dataclass(frozen=True, eq=False)
class Diagnostics(Result):
    """Checks of the residuals. The arrays have a value for each row given, NaN where it was not fitted.

    A studentised residual is over its sd as the other rows give it. The tests are those of Shapiro and
    Wilk, of Breusch and Pagan in Koenker's form, and of the lag-one correlation between successive rows.
    What cannot be computed, as for an exact fit, is NaN.
    """

    residuals: Floats
    leverage: Floats
    studentised_residuals: Floats
    cooks_distance: Floats
    normality_p_value: float
    equal_variance_p_value: float
    durbin_watson: float
    independence_p_value: float


def diagnose(
    residuals: Floats, leverage: Floats, basis: Floats, total: float, *, is_series: bool
) -> Diagnostics:
    """`basis` is the fitted rows' centred orthonormal regressors, and `total` the response's squares."""
    from scipy.stats import shapiro

    known = residuals[np.isfinite(residuals)]
    (count, kept), left = basis.shape, float(known @ known)
    if left <= 1e-20 * total:
        nothing = np.full_like(residuals, np.nan)
        return Diagnostics(residuals, leverage, nothing, nothing, np.nan, np.nan, np.nan, np.nan)
    freedom = count - kept - 1
    room = np.where(leverage < 1 - 1e-10, 1 - leverage, np.nan)
    squares = residuals**2 / room / (left / freedom)
    studentised = np.sign(residuals) * np.sqrt(
        squares * (freedom - 1) / np.maximum(freedom - squares, 1e-300)
    )
    spread = known**2 - left / count
    explained = ((basis.T @ spread) ** 2).sum() / max(spread @ spread, 1e-20 * left**2)

    watson = independence = np.nan
    if is_series and (pairs := np.isfinite(np.diff(residuals)).sum()):
        watson = np.nansum(np.diff(residuals) ** 2) / left * (count - 1) / pairs
        # One-sided: it is persistence that makes the intervals too narrow.
        independence = special.ndtr((watson / 2 - 1) * np.sqrt(pairs))
    return Diagnostics(
        residuals,
        leverage,
        studentised,
        squares * leverage / room / (kept + 1),
        float(shapiro(known[:: -(-count // _MOST_FOR_SHAPIRO)] / np.sqrt(left)).pvalue),
        float(special.chdtrc(kept, count * explained)),
        float(watson),
        float(independence),
    )


def cautions(
    found: Diagnostics, inflation: Mapping[str, float], kept: int, error_share: float
) -> tuple[str, ...]:
    """`error_share` is the held-out squared error over the response's own squares."""
    count = int(np.isfinite(found.residuals).sum())
    tangled = [name for name, factor in inflation.items() if factor > _MOST_INFLATION]
    is_reduced = kept < len(inflation)
    remarks = {
        "It predicts rows left out no better than their mean does.": error_share >= 1,
        f"{count} rows are few for {kept} term(s): judge it by the held-out error.": (
            count < _ROWS_PER_PREDICTOR * kept
        ),
        "The residuals persist in time, so the coefficients' intervals are too narrow.": (
            found.independence_p_value < _DOUBT
        ),
        "The residuals are not normal, so the interval of a new value is doubtful.": (
            found.normality_p_value < _DOUBT
        ),
        "The residuals' spread changes with the predictors: try logarithms.": (
            found.equal_variance_p_value < _DOUBT
        ),
        "One row has great sway over the fit: see Cook's distance and the leverage.": bool(
            (found.cooks_distance > 1).any() or (found.leverage > 1 - 1e-10).any()
        ),
        f"The slopes of {', '.join(tangled)} cannot be told apart: drop one, or regress on components.": (
            bool(tangled) and not is_reduced
        ),
        "The intervals leave out the bias from the components that were dropped.": is_reduced,
    }
    return tuple(remark for remark, applies in remarks.items() if applies)

"""Simple, multiple and principal-component regression, with intervals and diagnostics."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from oued.analytics.arrays import Floats, floats
from oued.analytics.columns import column_names
from oued.analytics.multivariate.pca import pca
from oued.analytics.multivariate.residuals import Diagnostics, cautions, diagnose
from oued.analytics.result import Result

_FEWEST_SPARE_ROWS = 2


@dataclass(frozen=True, eq=False)
class Prediction(Result):
    """`lower` to `upper` holds a new value, and `mean_lower` to `mean_upper` the line itself.

    A row `is_extrapolated` when it is further from the predictors' centre than any row that was fitted.
    """

    value: Floats
    lower: Floats
    upper: Floats
    mean_lower: Floats
    mean_upper: Floats
    is_extrapolated: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Regression(Result):
    """Each array has a value for each of `terms`, the intercept first. `points` counts the rows fitted.

    `held_out_rmse` and `held_out_r2` leave out one row at a time, and are NaN if one cannot be done without.
    `p_value` is that of the F test against the mean alone.
    """

    terms: tuple[str, ...]
    coefficients: Floats
    standard_errors: Floats
    lower: Floats
    upper: Floats
    p_values: Floats
    variance_inflation: Floats
    level: float
    points: int
    components: int | None
    degrees_of_freedom: int
    r2: float
    adjusted_r2: float
    p_value: float
    residual_sd: float
    held_out_rmse: float
    held_out_r2: float
    diagnostics: Diagnostics
    notes: tuple[str, ...]
    _frame_columns: tuple[str, ...] = field(repr=False)
    _centre: Floats = field(repr=False)
    _axes: Floats = field(repr=False)
    _whole_axes: Floats = field(repr=False)
    _reach: float = field(repr=False)
    _fitted: Floats = field(repr=False)

    def predict(self, predictors: ArrayLike) -> Prediction:
        """The response at rows × predictors. After a fit to a frame, a frame's columns are read by name.

        predictors: in the units of the fit.

        >>> line = regress([430, 465, 485, 520, 550], [100, 200, 300, 400, 500])
        >>> line.predict([300]).value.round()
        array([490.])
        """
        departures = _as_table(self._in_order(predictors), len(self._centre)) - self._centre
        value = self.coefficients[0] + (departures + self._centre) @ self.coefficients[1:]
        leverage = 1 / self.points + ((departures @ self._axes) ** 2).sum(axis=1)
        reach = special.stdtrit(self.degrees_of_freedom, (1 + self.level) / 2) * self.residual_sd
        new, line = reach * np.sqrt(1 + leverage), reach * np.sqrt(leverage)
        is_beyond = ((departures @ self._whole_axes) ** 2).sum(axis=1) > self._reach * (1 + 1e-9)
        return Prediction(value, value - new, value + new, value - line, value + line, is_beyond)

    def _in_order(self, predictors: Any) -> Any:
        if not (self._frame_columns and hasattr(predictors, "columns")):
            return predictors
        given = dict(zip(column_names(predictors, 0), predictors.columns, strict=True))
        if lacking := [name for name in self._frame_columns if name not in given]:
            raise ValueError(f"the predictors lack {', '.join(lacking)}: name the columns as in the fit")
        return predictors[[given[name] for name in self._frame_columns]]


def regress(
    response: ArrayLike,
    predictors: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    components: int | Literal["auto"] | None = None,
    level: float = 0.9,
    is_series: bool = False,
) -> Regression:
    """Least squares with an intercept, over the rows that have no gap. `predictors` is rows × predictors.

    The terms take the `names`, or else those of a frame's columns.
    With `components`, the response is regressed on that many normed principal components of the predictors
    (Jolliffe 2002, chapter 8), and `auto` takes the number with the least held-out error. The coefficients
    are still those of the predictors. If the rows are successive times, `is_series` tests their independence.

    response: a value for each row, in any unit.
    predictors: in any units. A coefficient is in that of the response over that of its predictor.
    names: the predictors'.
    components: a number of principal components, or "auto".
    level: the confidence level of the intervals, between 0 and 1.
    is_series: whether the rows are successive times.

    >>> altitude_m = np.linspace(100, 2000, 20)
    >>> line = regress(np.random.default_rng(1).normal(400 + 0.3 * altitude_m, 40), altitude_m)
    >>> at_the_dam = line.predict([800, 1500])
    >>> round(float(line.coefficients[1]), 1)
    0.3
    """
    y, table = floats(response), _as_table(predictors)
    names = column_names(predictors, table.shape[1], "x") if names is None else tuple(names)
    is_whole = _whole_rows(y, table, names, level)
    x, count = table[is_whole], int(is_whole.sum())
    departures = y[is_whole] - y[is_whole].mean()

    # The components are orthogonal, so one path serves both methods: plain least squares keeps them all.
    parts = pca(x)
    basis = parts.scores / np.sqrt(count - 1)
    whole_axes = parts.loadings / parts.eigenvalues / parts.scale[:, None] / np.sqrt(count - 1)
    kept = _components_kept(components, basis, departures, len(names))
    axes, weights = whole_axes[:, :kept], basis[:, :kept].T @ departures
    freedom = count - kept - 1

    residuals, leverage = np.full((2, len(y)), np.nan)
    residuals[is_whole] = departures - basis[:, :kept] @ weights
    leverage[is_whole] = 1 / count + (basis[:, :kept] ** 2).sum(axis=1)
    total, left = float(departures @ departures), float(np.nansum(residuals**2))
    sd, press = np.sqrt(left / freedom), _press(basis[:, :kept], departures)
    press = press if np.isfinite(press) else np.nan
    slopes = axes @ weights
    coefficients = np.r_[y[is_whole].mean() - parts.centre @ slopes, slopes]
    errors = sd * np.sqrt(np.r_[1 / count + ((parts.centre @ axes) ** 2).sum(), (axes**2).sum(axis=1)])
    reach = special.stdtrit(freedom, (1 + level) / 2) * errors
    inflation = (whole_axes**2).sum(axis=1) * parts.scale**2 * (count - 1)
    if basis.shape[1] < len(names):
        inflation = np.full(len(names), np.inf)
    diagnostics = diagnose(residuals, leverage, basis[:, :kept], total, is_series=is_series)
    with np.errstate(divide="ignore", invalid="ignore"):
        p_values = 2 * special.stdtr(freedom, -np.abs(coefficients / errors))
    return Regression(
        terms=("intercept", *names),
        coefficients=coefficients,
        standard_errors=errors,
        lower=coefficients - reach,
        upper=coefficients + reach,
        p_values=p_values,
        variance_inflation=np.r_[np.nan, inflation],
        level=level,
        points=count,
        components=None if components is None else kept,
        degrees_of_freedom=freedom,
        r2=1 - left / total,
        adjusted_r2=1 - left / total * (count - 1) / freedom,
        p_value=float(special.betainc(freedom / 2, kept / 2, min(left / total, 1))),
        residual_sd=float(sd),
        held_out_rmse=float(np.sqrt(press / count)),
        held_out_r2=1 - press / total,
        diagnostics=diagnostics,
        notes=cautions(diagnostics, dict(zip(names, inflation, strict=True)), kept, press / total),
        _frame_columns=column_names(predictors, 0),
        _centre=parts.centre,
        _axes=axes,
        _whole_axes=whole_axes,
        _reach=float((basis**2).sum(axis=1).max()),
        _fitted=y - residuals,
    )


def _as_table(predictors: ArrayLike, width: int | None = None) -> Floats:
    table = floats(predictors)
    if table.ndim < 2:
        table = table.reshape(1, -1) if width and width > 1 else table.reshape(-1, 1)
    if table.ndim != 2 or table.shape[1] == 0 or width not in (None, table.shape[1]):
        raise ValueError(f"the predictors are rows × {width or 'predictors'}, not of shape {table.shape}")
    if np.isinf(table).any():
        raise ValueError("a predictor is infinite: make it NaN")
    return table


def _whole_rows(y: Floats, table: Floats, names: Sequence[str], level: float) -> NDArray[np.bool_]:
    if y.shape != (len(table),) or len(names) != table.shape[1]:
        raise ValueError(
            f"there are {y.size} responses, {len(table)} rows of {table.shape[1]} predictor(s) and "
            f"{len(names)} name(s): give a response for each row, and a name for each predictor"
        )
    if not 0 < level < 1:
        raise ValueError(f"the level is between 0 and 1, not {level}")
    if np.isinf(y).any():
        raise ValueError("a response is infinite: make it NaN")
    is_whole = np.isfinite(y + table.sum(axis=1))
    if is_whole.sum() < 2 + _FEWEST_SPARE_ROWS:
        raise ValueError(f"{is_whole.sum()} row(s) have every value, and a regression needs 4")
    for name, column in zip(("the response", *names), (y, *table.T), strict=True):
        if np.ptp(column[is_whole]) <= 1e-12 * np.abs(column[is_whole]).max():
            raise ValueError(f"{name} is the same in every row")
    return is_whole


def _components_kept(asked: int | str | None, basis: Floats, departures: Floats, predictors: int) -> int:
    most = min(basis.shape[1], len(basis) - 1 - _FEWEST_SPARE_ROWS)
    if asked == "auto":
        return min(range(1, most + 1), key=lambda kept: _press(basis[:, :kept], departures))
    if asked is None and most < predictors:
        needed = predictors + 1 + _FEWEST_SPARE_ROWS
        cause = (
            f"{len(basis)} rows have every value, and {predictors} predictors need {needed}"
            if len(basis) < needed
            else "a predictor is a combination of the others"
        )
        raise ValueError(f"{cause}: drop one, or regress on components")
    if asked is not None and (isinstance(asked, str) or asked not in range(1, most + 1)):
        raise ValueError(f"components is auto, or from 1 to {most} with these rows, not {asked!r}")
    return predictors if asked is None else asked


def _press(basis: Floats, departures: Floats) -> float:
    """Allen's (1974) sum of squared errors, each row being predicted without itself."""
    room = 1 - 1 / len(basis) - (basis**2).sum(axis=1)
    if room.min() < 1e-10:
        return np.inf
    return float((((departures - basis @ (basis.T @ departures)) / room) ** 2).sum())

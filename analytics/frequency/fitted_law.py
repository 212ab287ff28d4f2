"""A law fitted to one sample, and all that can be read from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import RETURN_PERIODS, check_interval, checked_periods
from oued.analytics.frequency.fitted import FittedBlock
from oued.analytics.frequency.results import GoodnessOfFit
from oued.analytics.frequency.samples import Block
from oued.analytics.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class FittedLaw(Result):
    """A law fitted to one sample. Each method takes a number and gives a number, or an array for an array.

    `reason` says why this law was selected. The likelihood and criteria are None if the law excludes a value.
    """

    law: str
    method: str
    parameters: dict[str, float]
    size: int
    events_per_year: float
    log_likelihood: float | None
    aic: float | None
    aicc: float | None
    bic: float | None
    notes: tuple[str, ...]
    reason: str
    _fitted: FittedBlock = field(repr=False)
    # What the values are, with their unit, where that is known.
    _label: str = field(default="", kw_only=True)

    def design_value(self, return_period: ArrayLike, /) -> Any:
        """The value of that return period in years.

        return_period: in years.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel")
        >>> fitted.design_value([10, 100]).round()
        array([56., 77.])
        """
        return shaped_like(return_period, lambda periods: self._fitted.quantiles(self._readable(periods))[0])

    def interval(
        self, return_period: ArrayLike, /, *, level: float = 0.9, draws: int = 1000, seed: int = 1
    ) -> tuple[Any, Any]:
        """The lower and upper bounds of `design_value`.

        return_period: in years.
        level: the confidence level, between 0 and 1.
        draws: the number of simulations behind each interval.
        seed: what the simulations are drawn from.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel")
        >>> lower, upper = fitted.interval(100, level=0.8)
        >>> lower < fitted.design_value(100) < upper
        True
        """
        check_interval(level, draws)
        lower, upper = self._bounds(self._readable(floats(return_period).ravel()), level, draws, seed)
        return shaped_like(return_period, lambda _: lower), shaped_like(return_period, lambda _: upper)

    def return_period(self, value: ArrayLike, /) -> Any:
        """The return period of that value, in years. Infinite beyond the end of a bounded law.

        value: in the unit of the sample.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel")
        >>> round(fitted.return_period(fitted.design_value(50)))
        50
        """
        return shaped_like(value, lambda values: self._fitted.return_periods(self._covered(values))[0])

    def quantile(self, probability: ArrayLike, /) -> Any:
        """The value that one event stays under with that probability, zeros included.

        probability: between 0 and 1.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel")
        >>> round(fitted.quantile(0.9))
        56
        """

        def read(below: Floats) -> Floats:
            if not np.all((below > 0) & (below < 1)):
                raise ValueError(f"a probability lies between 0 and 1: for {below} years, use design_value")
            zero_share = self._fitted.block.zero_share[0]
            return self._fitted.at_probability((below[None, :, None] - zero_share) / (1 - zero_share))[0]

        return shaped_like(probability, read)

    def cdf(self, value: ArrayLike, /) -> Any:
        """The probability that one event is at most that value, zeros included.

        value: in the unit of the sample.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel")
        >>> round(fitted.cdf(fitted.design_value(10)), 2)
        0.9
        """
        return shaped_like(value, lambda values: self._fitted.cdf(values)[0])

    @cached_property
    def tests(self) -> dict[str, GoodnessOfFit]:
        """The goodness-of-fit tests by name. A small p-value speaks against the law."""
        return self._fitted.tests()[0]

    def table(
        self,
        return_periods: ArrayLike = RETURN_PERIODS,
        *,
        level: float = 0.9,
        draws: int = 1000,
        seed: int = 1,
    ) -> dict[str, Floats]:
        """Columns for a data frame: return_period_years, value, lower and upper.

        return_periods: in years.
        level: the confidence level, between 0 and 1.
        draws: the number of simulations behind each interval.
        seed: what the simulations are drawn from.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel")
        >>> fitted.table([10, 100])["value"].round()
        array([56., 77.])
        """
        periods = checked_periods(return_periods)
        lower, upper = self.interval(periods, level=level, draws=draws, seed=seed)
        return {
            "return_period_years": periods,
            "value": self.design_value(periods),
            "lower": lower,
            "upper": upper,
        }

    def observed(self, *, formula: str = "cunnane") -> dict[str, Floats]:
        """Columns to plot: each value in ascending order, its plotting position and its return period.

        formula: a name in `PLOTTING_POSITIONS`.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel")
        >>> fitted.observed(formula="weibull")["return_period_years"][-2:].round(1)
        array([ 5.5, 11. ])
        """
        columns = self._fitted.block.observed(formula)
        return {name: columns[name] for name in ("value", "probability", "return_period_years")}

    def __repr__(self) -> str:
        parameters = ", ".join(f"{name} {value:.5g}" for name, value in self.parameters.items())
        lines = [self._label] if self._label else []
        lines += [f"{self.law} by {self.method}, {self.size} values: {parameters}"]
        lines.append(f"{'years':>6} {'value':>11}   90 % interval")
        rows = zip(*self.table(usual_periods([self._fitted.block])).values(), strict=True)
        lines += [f"{T:6g} {value:11.5g}   {lower:.5g} to {upper:.5g}" for T, value, lower, upper, *_ in rows]
        return "\n".join([*lines, *(f"note: {text}" for text in self.notes)])

    def _bounds(self, periods: Floats, level: float, draws: int, seed: int) -> tuple[Floats, Floats]:
        lower, upper = self._fitted.intervals(periods, level, draws, seed)
        return lower[0], upper[0]

    def _readable(self, return_periods: ArrayLike) -> Floats:
        periods = checked_periods(return_periods)
        for reason in self._fitted.block.unreadable(periods).values():
            raise ValueError(reason)
        return periods

    def _covered(self, values: Floats) -> Floats:
        seuils = self._fitted.block.seuils
        if seuils is not None and values.min(initial=np.inf) < seuils[0]:
            raise ValueError(
                f"{values.min():g} is under the seuil ({seuils[0]:g}), where this law says nothing"
            )
        return values


def usual_periods(blocks: list[Block]) -> list[float]:
    """Those that the events are not too rare for, and the longest in any case."""
    *shorter, longest = RETURN_PERIODS
    return [T for T in shorter if not any(block.unreadable(np.array([T])) for block in blocks)] + [longest]


def shaped_like(given: ArrayLike, read: Callable[[Floats], Floats]) -> Any:
    numbers = floats(given)
    if np.isnan(numbers).any():
        raise ValueError("a number is missing (NaN): leave it out")
    result = read(numbers.ravel()).reshape(numbers.shape)
    return result if numbers.ndim else float(result)

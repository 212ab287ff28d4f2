"""One law by one method for many samples, as arrays: for grids and simulations."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats
from oued.analytics.frequency.choices import RETURN_PERIODS, check_choice, check_interval, checked_periods
from oued.analytics.frequency.fitted import FittedBlock, fit_block
from oued.analytics.frequency.laws import LAWS
from oued.analytics.frequency.methods import METHODS
from oued.analytics.frequency.samples import Samples
from oued.analytics.frequency.selection import DEFAULT_LAWS, DEFAULT_METHOD
from oued.analytics.result import Result


@dataclass(frozen=True, eq=False)
class FittedBatch(Result):
    """One law for many samples. Arrays follow `rows`, the samples fitted; `failures` has the others.

    `is_penalised` marks the samples whose likelihood was unbounded, and was penalised at the law's end.
    """

    rows: NDArray[np.intp]
    failures: dict[int, str]
    _blocks: list[FittedBlock] = field(repr=False)

    @property
    def parameters(self) -> dict[str, Floats]:
        named = [fitted.named_parameters() for fitted in self._blocks]
        return {name: self._in_order([part[name] for part in named]) for part in named[:1] for name in part}

    @property
    def is_penalised(self) -> NDArray[np.bool_]:
        return self._in_order([fitted.is_penalised for fitted in self._blocks]).astype(bool)

    @property
    def log_likelihood(self) -> Floats:
        """Minus infinity where the fitted law excludes a value."""
        return self._in_order([fitted.log_likelihood() for fitted in self._blocks])

    def design_values(self, return_periods: ArrayLike = RETURN_PERIODS) -> Floats:
        """The value of each return period: rows × return periods.

        return_periods: in years.

        >>> batch = fit_many(np.random.default_rng(1).gumbel(50, 12, (3, 40)))
        >>> batch.design_values([10, 100]).shape
        (3, 2)
        """
        return self._by_period(return_periods, FittedBlock.quantiles)

    def intervals(
        self,
        return_periods: ArrayLike = RETURN_PERIODS,
        *,
        level: float = 0.9,
        draws: int = 1000,
        seed: int = 1,
    ) -> tuple[Floats, Floats]:
        """Lower and upper bounds, each rows × return periods.

        return_periods: in years.
        level: the confidence level, between 0 and 1.
        draws: the number of simulations behind each interval.
        seed: what the simulations are drawn from.

        >>> batch = fit_many(np.random.default_rng(1).gumbel(50, 12, (3, 40)))
        >>> lower, upper = batch.intervals([10, 100], draws=200)
        >>> lower.shape
        (3, 2)
        """
        check_interval(level, draws)
        both = self._by_period(
            return_periods, lambda fitted, periods: np.hstack(fitted.intervals(periods, level, draws, seed))
        )
        lower, upper = np.hsplit(both, 2) if len(both) else (both, both)
        return lower, upper

    def _by_period(self, return_periods: ArrayLike, read: Callable[[FittedBlock, Floats], Floats]) -> Floats:
        periods = checked_periods(return_periods)
        for fitted in self._blocks:
            for reason in fitted.block.unreadable(periods).values():
                raise ValueError(reason)
        if not self._blocks:
            return np.empty((0, len(periods)))
        return self._in_order([read(fitted, periods) for fitted in self._blocks])

    def _in_order(self, parts: list[np.ndarray]) -> np.ndarray:
        if len(parts) < 2:
            return parts[0] if parts else np.empty(0)
        return np.concatenate(parts)[
            np.argsort(np.concatenate([fitted.block.rows for fitted in self._blocks]))
        ]


def fit_many(
    samples: Samples | Iterable[ArrayLike], law: str | None = None, method: str | None = None
) -> FittedBatch:
    """Fit one law to each sample: annual maxima, a row or a sequence each, or `Samples` of any kind.

    The law and the method are by default the first that `analyse` would try: for maxima, a GEV by L-moments.

    samples: the values, in any unit, which the results keep.
    law, method: names in `LAWS` and `METHODS`.

    >>> batch = fit_many(np.random.default_rng(1).gumbel(50, 12, (500, 40)))
    >>> batch.design_values([10, 100]).shape
    (500, 2)
    """
    samples = samples if isinstance(samples, Samples) else Samples(samples)
    law = DEFAULT_LAWS[samples.kind][0] if law is None else law
    method = DEFAULT_METHOD[samples.kind] if method is None else method
    check_choice("law", law, LAWS)
    check_choice("method", method, METHODS)
    failures, blocks = dict(samples.refusals), []
    for block in samples.blocks():
        fitted, failed = fit_block(block, law, method)
        failures |= failed
        if len(fitted.block.rows):
            blocks.append(fitted)
    return FittedBatch(np.delete(np.arange(len(samples)), list(failures)), failures, blocks)

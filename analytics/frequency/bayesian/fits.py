"""The Bayesian fit of one station, or of each station of a network, for notebooks."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.bayesian.contributions import Contributions
from oued.analytics.frequency.bayesian.estimates import (
    METHOD,
    NO_FIT,
    USUAL_DRAWS_AND_SEED,
    Case,
    Estimate,
    estimate,
)
from oued.analytics.frequency.bayesian.priors import HABITS
from oued.analytics.frequency.bayesian.records import Knowledge, record_of
from oued.analytics.frequency.bayesian.remarks import effects, notes_of, reason_of
from oued.analytics.frequency.bayesian.stations import Stations
from oued.analytics.frequency.cautions import high_bound_note
from oued.analytics.frequency.choices import RETURN_PERIODS, check_choice
from oued.analytics.frequency.fitted import FittedBlock, fit_block
from oued.analytics.frequency.fitted_law import FittedLaw, shaped_like
from oued.analytics.frequency.law import Parameters
from oued.analytics.frequency.laws.gev import GEV
from oued.analytics.frequency.results import GoodnessOfFit
from oued.analytics.frequency.samples import Samples
from oued.analytics.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class BayesianFit(FittedLaw):
    """A `FittedLaw` that draws on more than its sample. `reason` says in words what `contributions` holds.

    `effects` has, for each covariate, the change of ln(maximum) a unit, and its standard deviation.
    """

    contributions: Contributions
    effects: tuple[tuple[float, float], ...]
    _case: Case = field(repr=False)
    _cases: Sequence[Case] = field(repr=False)
    _estimate: Estimate = field(repr=False)

    def expected(self, return_period: ArrayLike, /) -> Any:
        """The value exceeded once in that many years on average, given the doubt about the fit.

        return_period: in years.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], variable="rain")
        >>> fitted.expected(100) > fitted.design_value(100)
        True
        """
        return shaped_like(
            return_period, lambda years: self._estimate.posterior.expected(self._readable(years))
        )

    def at_site_value(self, return_period: ArrayLike, /) -> Any:
        """For comparison, the design value of a GEV fitted by L-moments to the sample alone.

        return_period: in years.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], variable="rain")
        >>> round(fitted.at_site_value(100))
        75
        """
        return shaped_like(return_period, lambda years: self._at_site.quantiles(self._readable(years))[0])

    @cached_property
    def tests(self) -> dict[str, GoodnessOfFit]:
        """The goodness-of-fit tests of a GEV fitted to the sample alone."""
        return self._at_site.tests()[0]

    def table(
        self,
        return_periods: ArrayLike = RETURN_PERIODS,
        *,
        level: float = 0.9,
        draws: int = 1000,
        seed: int = 1,
    ) -> dict[str, Floats]:
        """Columns for a data frame: return_period_years, value, lower, upper and expected.

        return_periods: in years.
        level: the confidence level, between 0 and 1.
        draws: the number of simulations behind each interval.
        seed: what the simulations are drawn from.

        >>> fitted = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], variable="rain")
        >>> list(fitted.table([10, 100]))
        ['return_period_years', 'value', 'lower', 'upper', 'expected']
        """
        columns = super().table(return_periods, level=level, draws=draws, seed=seed)
        return columns | {"expected": self.expected(columns["return_period_years"])}

    def __repr__(self) -> str:
        beside = f"expected {self.expected(100):.5g}"
        with suppress(ValueError):
            beside += f", the record alone {self.at_site_value(100):.5g}"
        return f"{super().__repr__()}\nat 100 years: {beside}\n{self.reason.partition('; ')[2]}"

    @cached_property
    def _at_site(self) -> FittedBlock:
        fitted, failures = fit_block(self._fitted.block, "gev", "lmoments")
        for reason in failures.values():
            raise ValueError(reason)
        return fitted

    def _bounds(self, periods: Floats, level: float, draws: int, seed: int) -> tuple[Floats, Floats]:
        is_usual = (draws, seed) == USUAL_DRAWS_AND_SEED
        found = None if is_usual else _estimate_among(self._case, self._cases, draws, seed)
        _, lower, upper = (found or self._estimate).with_bounds(periods, level)
        return lower, upper


@dataclass(frozen=True, eq=False)
class NetworkFit(Result):
    """Each station's fit by name, and the reason for each station that has none."""

    fits: dict[str, BayesianFit]
    failures: dict[str, str]


def fit_network(
    maxima: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
    elevation_m: ArrayLike | None = None,
    *,
    variable: str,
    names: Sequence[str] = (),
    knowledge: Mapping[str, Knowledge] | None = None,
) -> NetworkFit:
    """Fit each station's annual maxima with the help of the others'.

    maxima: years × stations, in one unit, NaN where a station has no value.
    latitude, longitude: degrees north and east. A station whose position is NaN is fitted alone.
    elevation_m: metres above sea level, where known.
    variable: "rain", "peak_flow" or "flow".
    names: the stations'; by default a data frame's columns, or else their places from 1.
    knowledge: by name, what else is known of a station. Its covariates have a row for each year of `maxima`.

    >>> maxima_mm = np.random.default_rng(1).gumbel(50, 12, (30, 3))
    >>> network = fit_network(maxima_mm, [36.1, 36.3, 36.2], [6.0, 6.1, 6.4], variable="rain")
    >>> list(network.fits)
    ['1', '2', '3']
    """
    check_choice("variable", variable, HABITS)
    stations = Stations.checked(latitude, longitude, elevation_m, names or getattr(maxima, "columns", ()))
    table, knowledge = stations.table(maxima), knowledge or {}
    for name in knowledge:
        check_choice("station", name, stations.names)
    cases, failures = {}, {}
    around = stations.neighbours(table, HABITS[variable])
    for name, column, others in zip(stations.names, table.T, around, strict=True):
        try:
            cases[name] = Case(record_of(column, HABITS[variable], knowledge.get(name)), others)
        except ValueError as error:
            failures[name] = str(error)
    found = dict(zip(cases, bayesian_fits([*cases.values()]), strict=True))
    return NetworkFit(
        {name: fit for name, fit in found.items() if not isinstance(fit, str)},
        failures | {name: fit for name, fit in found.items() if isinstance(fit, str)},
    )


def bayesian_fits(cases: Sequence[Case]) -> list[BayesianFit | str]:
    """Each case's fit, or why it has none."""
    found = estimate(cases, *USUAL_DRAWS_AND_SEED)
    return [_fit(case, [case], each) if each else NO_FIT for case, each in zip(cases, found, strict=True)]


def joint_fit(case: Case, cases: Sequence[Case]) -> BayesianFit:
    """The fit of one of `cases`, which are a gauge's durations and help each other."""
    if (found := _estimate_among(case, cases, *USUAL_DRAWS_AND_SEED)) is None:
        raise ValueError(f"cannot fit gev by {METHOD}: {NO_FIT}")
    return _fit(case, cases, found)


def _estimate_among(case: Case, cases: Sequence[Case], draws: int, seed: int) -> Estimate | None:
    return next(
        found for each, found in zip(cases, estimate(cases, draws, seed), strict=True) if each is case
    )


def _fit(case: Case, cases: Sequence[Case], found: Estimate) -> BayesianFit:
    record, periods = case.record, floats(RETURN_PERIODS)
    [block] = Samples([np.r_[np.zeros(record.zeros), record.values]]).blocks()
    curve = Parameters(*np.array(found.curve)[:, None])
    value, _, upper = found.with_bounds(periods, 0.9)
    return BayesianFit(
        law=GEV.name,
        method=METHOD,
        parameters=found.parameters(),
        size=len(record.values) + record.zeros,
        events_per_year=1.0,
        **found.criteria(),
        notes=notes_of(found) + high_bound_note(periods, value, upper),
        reason=reason_of(found),
        _fitted=FittedBlock(GEV, METHOD, block, curve, np.zeros(1, bool)),
        contributions=found.contributions,
        effects=tuple(effects(found)),
        _label="",
        _case=case,
        _cases=cases,
        _estimate=found,
    )

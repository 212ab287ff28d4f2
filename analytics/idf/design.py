"""The recommended design table of a rain gauge, alone or in a network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.frequency.analysis import is_recommended
from oued.analytics.frequency.bayesian.estimates import METHOD, NO_FIT, Case, Estimate, estimate
from oued.analytics.frequency.bayesian.network import Neighbours
from oued.analytics.frequency.bayesian.priors import RAIN
from oued.analytics.frequency.bayesian.records import Knowledge, record_of
from oued.analytics.frequency.bayesian.remarks import moved_note, notes_of
from oued.analytics.frequency.bayesian.stations import Stations
from oued.analytics.frequency.choices import RETURN_PERIODS, annual_periods, check_interval
from oued.analytics.frequency.tabulating import curve_periods
from oued.analytics.idf.each_duration import reconciled_fits
from oued.analytics.idf.intensities import checked_durations, checked_step
from oued.analytics.idf.maxima import checked_maxima, fit_durations
from oued.analytics.idf.reconciling import reconciled, strictly_in_order
from oued.analytics.idf.step_correction import step_factors
from oued.analytics.idf.table import DesignTable


@dataclass(frozen=True)
class TableOptions:
    """Internal. As `design_table` takes them."""

    return_periods: ArrayLike = RETURN_PERIODS
    level: float = 0.9
    draws: int = 1000
    seed: int = 1
    min_years: int = 10
    method: str = "auto"
    estimator: str = "bayesian"
    step_min: float | None = None
    step_correction: str | None = None

    @property
    def is_bayesian(self) -> bool:
        named = None if self.method == "auto" else self.method
        return is_recommended(self.estimator, None, named, "prudent") or self.method == METHOD


def design_table(
    maxima_mm: ArrayLike,
    durations_min: ArrayLike,
    *,
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
    draws: int = 1000,
    seed: int = 1,
    min_years: int = 10,
    method: str = "auto",
    step_min: float | None = None,
    step_correction: str | None = None,
    knowledge: Mapping[float, Knowledge] | None = None,
    estimator: str = "bayesian",
) -> DesignTable:
    """Design depths from annual maximum depths in mm, years × durations, NaN where a year is unusable.

    Depth never falls with duration or return period, and intensity never rises; nor do the bounds.

    maxima_mm: the annual maxima, in mm.
    durations_min: those of its columns, in minutes.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.
    draws: the number of simulations behind each interval.
    seed: what the simulations are drawn from.
    min_years: the years of maxima that a duration must have.
    method: `auto` fits one Bayesian GEV model to all the durations. One of `METHODS` fits a GEV to each by
        itself (a Gumbel if that GEV fails, or ends below the record), and reconciles them.
    step_min: the step of the record, in minutes. A finer duration is skipped.
    step_correction: one of `step_factor`'s, applied to the maxima before the fit.
    knowledge: by duration in minutes, what else is known of its maxima, for the Bayesian fit.
    estimator: with "at_site", `auto` is L-moments, or `shape_prior` for a duration with under 20 years.

    >>> maxima_mm = np.random.default_rng(1).gumbel(20, 6, (30, 3)) * [0.5, 1, 2.5]
    >>> table = design_table(np.sort(maxima_mm), [15, 60, 720], return_periods=[10, 100])
    >>> table.depth_mm.shape
    (3, 2)
    """
    options = TableOptions(
        return_periods, level, draws, seed, min_years, method, estimator, step_min, step_correction
    )
    return table_of(maxima_mm, durations_min, options, knowledge or {}, {})


def design_tables(
    maxima_mm: Mapping[float, ArrayLike],
    latitude: ArrayLike,
    longitude: ArrayLike,
    elevation_m: ArrayLike | None = None,
    *,
    names: Sequence[str] = (),
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
    min_years: int = 10,
) -> dict[str, DesignTable]:
    """The design table of each gauge of a network, by name, with the help of the other gauges.

    maxima_mm: for each duration in minutes, maxima in mm as years × gauges, with the same rows in all.
    latitude, longitude: the gauges' degrees north and east.
    elevation_m: metres above sea level.
    names: the gauges'.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.
    min_years: the years of maxima that a duration must have.

    >>> maxima_mm = {1440: np.random.default_rng(1).gumbel(50, 12, (30, 2))}
    >>> list(design_tables(maxima_mm, [36.1, 36.3], [6.0, 6.1], names=["port", "pass"]))
    ['port', 'pass']
    """
    if not isinstance(maxima_mm, Mapping) or not maxima_mm:
        raise ValueError("give the maxima by duration in minutes, such as {1440: table}")
    durations, first = checked_durations([*maxima_mm]).tolist(), next(iter(maxima_mm.values()))
    gauges = Stations.checked(latitude, longitude, elevation_m, names or getattr(first, "columns", ()))
    tables = [gauges.table(table) for table in maxima_mm.values()]
    if len({len(table) for table in tables}) > 1:
        raise ValueError("the tables' years differ: give each the same rows, with NaN for a missing year")
    around = [
        gauges.neighbours(np.where(np.isfinite(table).sum(axis=0) >= min_years, table, np.nan), RAIN)
        for table in tables
    ]
    options = TableOptions(return_periods, level, min_years=min_years)
    return {
        name: table_of(maxima, durations, options, {}, dict(zip(durations, others, strict=True)))
        for name, maxima, *others in zip(gauges.names, np.transpose(tables), *around, strict=True)
    }


def table_of(
    maxima_mm: ArrayLike,
    durations_min: ArrayLike,
    options: TableOptions,
    knowledge: Mapping[float, Knowledge],
    neighbours: Mapping[float, Neighbours | None],
    covariates: Sequence[str] = (),
    factors: Floats | None = None,
) -> DesignTable:
    """`covariates` are the names of those in `knowledge`. `factors` stand in for a step correction.

    The Bayesian model is fitted to the maxima as they were read, like the neighbours', and then corrected.
    """
    maxima, durations = checked_maxima(maxima_mm, durations_min)
    periods, step = np.sort(annual_periods(options.return_periods)), checked_step(options.step_min)
    check_interval(options.level, options.draws)
    if knowledge and not (options.is_bayesian and knowledge.keys() <= set(durations.tolist())):
        raise ValueError("`knowledge` is for the Bayesian fit, and its keys are among the durations")
    if factors is None:
        factors = step_factors(durations, options.step_min, options.step_correction)
    as_read, maxima = maxima, maxima * factors

    method = "lmoments" if options.is_bayesian else options.method
    fits, reasons = fit_durations(maxima, options.min_years, "gev", method)
    for column in np.flatnonzero(durations < step).tolist():
        reasons[column] = f"finer than the record's {step:g} min: use M0 with regional a and b"
    estimates: dict[int, Estimate] = {}
    if options.is_bayesian:
        wanted = {column: float(durations[column]) for column in sorted(fits.keys() - reasons.keys())}
        estimates = _estimates(as_read, wanted, options, knowledge, neighbours, reasons)
    kept = sorted(fits.keys() - reasons.keys())
    own, shape = [fits[column] for column in kept], (len(kept), len(periods))
    dense = curve_periods(periods)
    if estimates:
        figures = np.stack([found.figures(periods, options.level) for found in estimates.values()], axis=1)
        figures *= factors[kept, None]
        depth, lower, upper, expected = (strictly_in_order(each, durations[kept]) for each in figures)
        curves = np.array([found.values(dense) for found in estimates.values()]) * factors[kept, None]
        curves = strictly_in_order(curves, durations[kept])
    else:
        depth, lower, upper = reconciled_fits(
            own, maxima[:, kept], durations[kept], periods, options.level, options.draws, options.seed
        )
        curves = np.reshape([fitted.quantiles(dense)[0] for fitted in own], (len(kept), len(dense)))
        curves = reconciled(curves, durations[kept])
    table = DesignTable(
        durations_min=durations[kept],
        return_periods=periods,
        depth_mm=depth,
        lower_mm=np.minimum(lower, depth),
        upper_mm=np.maximum(upper, depth),
        at_site_mm=np.reshape([fitted.quantiles(periods)[0] for fitted in own], shape),
        largest_mm=np.fmax.reduce(maxima[:, kept], axis=0, initial=0),
        laws=tuple(fitted.law.name for fitted in own),
        methods=tuple(fitted.method for fitted in own),
        years=tuple(np.count_nonzero(~np.isnan(maxima[:, kept]), axis=0).tolist()),
        level=options.level,
        skipped={float(durations[column]): reasons[column] for column in sorted(reasons)},
        step_correction=options.step_correction,
        step_factors=factors[kept],
        _curves_mm=curves,
    )
    if not estimates:
        return table
    by_duration = dict(zip(durations[kept].tolist(), estimates.values(), strict=True))
    moves = np.divide(depth, figures[0], out=np.ones(shape), where=figures[0] > 0)[:, -1].tolist()
    notes = [
        notes_of(found, covariates) + moved_note(periods[-1], move)
        for found, move in zip(estimates.values(), moves, strict=True)
    ]
    return replace(
        table,
        laws=("gev",) * len(kept),
        methods=(METHOD,) * len(kept),
        expected_mm=expected,
        contributions={duration: found.contributions for duration, found in by_duration.items()},
        _duration_notes=dict(zip(by_duration, notes, strict=True)),
    )


def _estimates(
    maxima: Floats,
    durations: dict[int, float],
    options: TableOptions,
    knowledge: Mapping[float, Knowledge],
    neighbours: Mapping[float, Neighbours | None],
    reasons: dict[int, str],
) -> dict[int, Estimate]:
    """By column. One that has none gets its reason."""
    cases = {}
    for column, duration in durations.items():
        try:
            record = record_of(maxima[:, column], RAIN, knowledge.get(duration))
            cases[column] = Case(record, neighbours.get(duration), "the gauge", duration)
        except ValueError as error:
            reasons[column] = str(error)
    found = dict(zip(cases, estimate([*cases.values()], options.draws, options.seed), strict=True))
    reasons |= {column: NO_FIT for column, each in found.items() if each is None}
    return {column: each for column, each in found.items() if each is not None}

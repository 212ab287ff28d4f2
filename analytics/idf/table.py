"""The recommended design table: each duration's own fit, reconciled with its neighbours'."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.cautions import WELL_ABOVE, high_bound_note
from oued.analytics.frequency.choices import RETURN_PERIODS, annual_periods, check_interval
from oued.analytics.frequency.fitted import FittedBlock
from oued.analytics.frequency.intervals import bounds
from oued.analytics.frequency.matching import match
from oued.analytics.idf.intensities import IntensityTable, checked_step
from oued.analytics.idf.maxima import checked_maxima, fit_durations
from oued.analytics.idf.reconciling import reconciled
from oued.analytics.idf.step_correction import step_factors, step_note
from oued.analytics.running import accumulate_rows
from oued.analytics.seeds import stream
from oued.analytics.units import DAY_MIN

_FAR_MOVE = 0.2


@dataclass(frozen=True, eq=False)
class DesignTable:
    """Design depths in mm with their intervals: durations × return periods, both ascending.

    `at_site_mm` is each duration's own fit, by its entry in `laws` and `methods`, to `years` maxima, the
    greatest of which is `largest_mm`. `skipped` gives the reason for each duration left out; the table is
    empty if all are.
    `step_factors` is what each duration's maxima were multiplied by, under `step_correction`.
    `regional_coefficients` are the a and b behind the depths of up to a day, if `extend_below_a_day` ran.
    """

    durations_min: Floats
    return_periods: Floats
    depth_mm: Floats
    lower_mm: Floats
    upper_mm: Floats
    at_site_mm: Floats
    largest_mm: Floats
    laws: tuple[str, ...]
    methods: tuple[str, ...]
    years: tuple[int, ...]
    level: float
    skipped: dict[float, str]
    step_correction: str | None
    step_factors: Floats
    regional_coefficients: tuple[float, float] | None = None

    @property
    def intensity_mm_h(self) -> Floats:
        return self.depth_mm * 60 / self.durations_min[:, None]

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before designing with the table."""
        return self.notes_at(self.durations_min)

    def notes_at(self, duration_min: ArrayLike) -> tuple[str, ...]:
        """What to know before using a value read at these durations."""
        if self.regional_coefficients is None or (floats(duration_min) > DAY_MIN).all():
            return self._common_notes
        a, b = self.regional_coefficients
        return (*self._common_notes, f"from daily rain and the regional a = {a:g} and b = {b:g} (M0)")

    @cached_property
    def _common_notes(self) -> tuple[str, ...]:
        notes = step_note(self.step_correction)
        for note in high_bound_note(self.return_periods, self.depth_mm, self.upper_mm):
            has_remedy = set(self.methods) != {"shape_prior"}
            notes += (f"{note}, or fit with the method shape_prior" if has_remedy else note,)
        fall = 1 - np.divide(
            self.depth_mm, self.at_site_mm, out=np.ones_like(self.depth_mm), where=self.at_site_mm > 0
        )
        if fall.max(initial=0) > _FAR_MOVE:
            row, column = np.unravel_index(fall.argmax(), fall.shape)
            notes += (
                f"to agree with the other durations, the {self.return_periods[column]:g}-year depth over "
                f"{self.durations_min[row]:g} min is {100 * fall.max():.0f} % under its own fit: "
                "check the maxima",
            )
        return notes + self._already_exceeded()

    def _already_exceeded(self) -> tuple[str, ...]:
        """A shape held near its prior, or a law held by its neighbours, can pass over one great storm."""
        rarest, period = self.depth_mm[:, -1], self.return_periods[-1]
        ratios = np.divide(self.largest_mm, rarest, out=np.zeros_like(rarest), where=rarest > 0)
        # A record as long as the return period is expected to exceed it.
        ratios[np.array(self.years) >= period] = 0
        if ratios.max(initial=0) <= WELL_ABOVE:
            return ()
        row = ratios.argmax()
        return (
            f"the record holds {self.largest_mm[row]:.1f} mm in {self.durations_min[row]:g} min, "
            f"{100 * (ratios[row] - 1):.0f} % over the {period:g}-year depth: check that value, and if it is "
            "true, weigh it in the design",
        )

    def depth_at(self, duration_min: ArrayLike, return_period_years: float) -> Floats:
        """Depth in mm at one of the table's return periods, interpolated on logarithmic axes."""
        if not self.durations_min.size:
            raise ValueError("the design table is empty: `skipped` says why")
        wet = self.depth_mm.min(axis=0) > 0
        table = IntensityTable(self.intensity_mm_h[:, wet], self.durations_min, self.return_periods[wet])
        return table.depth_at(duration_min, return_period_years)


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
) -> DesignTable:
    """Design depths from annual maximum depths, years × durations, NaN where a year is unusable.

    Each duration has a GEV (a Gumbel if that GEV fails, or ends below the record). Depth never
    falls with duration or return period, and intensity never rises with duration; nor do the bounds. For
    these, the durations' draws are paired as resampling whole years pairs them (Schefzik et al. 2013), and
    each drawn table is reconciled like the estimate.

    `method` is one of `METHODS`, or `auto`: L-moments, but for each duration with under 20 years
    `shape_prior`, which steadies the long return periods of a short record.
    A duration finer than `step_min`, the step of the record, is skipped. `step_correction` is one of
    `step_factor`'s, applied to the maxima before the fit.
    """
    maxima, durations = checked_maxima(maxima_mm, durations_min)
    periods, step = np.sort(annual_periods(return_periods)), checked_step(step_min)
    check_interval(level, draws)
    factors = step_factors(durations, step_min, step_correction)
    maxima *= factors

    fits, reasons = fit_durations(maxima, min_years, "gev", method)
    for column in np.flatnonzero(durations < step).tolist():
        fits.pop(column, None)
        reasons[column] = f"finer than the record's {step:g} min: use M0 with regional a and b"
    skipped = {float(durations[column]): reasons[column] for column in sorted(reasons)}
    kept = sorted(fits)
    maxima, durations, ordered = maxima[:, kept], durations[kept], [fits[column] for column in kept]
    maxima = maxima[~np.isnan(maxima).all(axis=1)]
    # Years in a fixed order, so that the order they came in changes nothing.
    maxima = maxima[np.lexsort(maxima.T)] if kept else maxima
    weights = _year_weights(len(maxima), draws, seed)

    at_site = np.empty((len(kept), len(periods)))
    drawn = np.empty((*at_site.shape, draws))
    for index, fitted in enumerate(ordered):
        at_site[index] = fitted.quantiles(periods)[0]
        ranks = np.argsort(_reweighted_quantiles(fitted, maxima[:, index], weights, periods), axis=1)
        np.put_along_axis(
            drawn[index], ranks, np.sort(fitted.quantile_draws(periods, draws, seed)[0]), axis=1
        )
    depth = np.maximum.accumulate(reconciled(at_site, durations), axis=1)
    lower, upper = (np.maximum.accumulate(b, axis=1) for b in bounds(reconciled(drawn, durations), level))
    return DesignTable(
        durations_min=durations,
        return_periods=periods,
        depth_mm=depth,
        lower_mm=np.minimum(lower, depth),
        upper_mm=np.maximum(upper, depth),
        at_site_mm=at_site,
        largest_mm=np.fmax.reduce(maxima, axis=0, initial=0),
        laws=tuple(fitted.law.name for fitted in ordered),
        methods=tuple(fitted.method for fitted in ordered),
        years=tuple(np.count_nonzero(~np.isnan(maxima), axis=0).tolist()),
        level=level,
        skipped=skipped,
        step_correction=step_correction,
        step_factors=factors[kept],
    )


@lru_cache(maxsize=32)
def _year_weights(years: int, draws: int, seed: int) -> Floats:
    """Years × draws."""
    return stream(seed, "years", years).standard_exponential((draws, years)).T.copy()


def _reweighted_quantiles(fitted: FittedBlock, depths: Floats, weights: Floats, periods: Floats) -> Floats:
    """The fit again under each weighting of the years (Rubin 1981): periods × draws. Only ranks are used."""
    years = np.argsort(depths, kind="stable")[: np.count_nonzero(~np.isnan(depths))]
    cumulated, gaps = accumulate_rows(weights[years]), np.diff(depths[years])
    below = cumulated[:-1] / cumulated[-1]
    # The L-moments are integrals of 1 − F, F (1 − F) and F (1 − F)(2F − 1).
    first, second, third = (
        np.einsum("y,yd->d", gaps, power) for power in accumulate([below] * 3, np.multiply)
    )
    l1, l2, l3 = gaps.sum() - first, first - second, 3 * second - 2 * third - first
    refitted = match(fitted.law, "lmoments", (depths[years[0]] + l1, l2, np.clip(l3 / l2, -0.9, 0.9)))
    return fitted.law.quantile(1 - 1 / periods[:, None], refitted)

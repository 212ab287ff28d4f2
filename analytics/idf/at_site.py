"""From annual maxima to the table that models are fitted to, each duration by itself."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import RETURN_PERIODS, annual_periods
from oued.analytics.frequency.samples import SMALLEST_SAMPLE
from oued.analytics.idf.intensities import IntensityTable, checked_step, durations_within
from oued.analytics.idf.maxima import checked_maxima, fit_durations, method_for
from oued.analytics.idf.step_correction import step_factors, step_note


@dataclass(frozen=True, eq=False, kw_only=True)
class AtSiteTable(IntensityTable):
    """Internal. It keeps the maxima that it was read from, and how they were fitted."""

    maxima_mm: Floats = field(repr=False)
    daily_maxima_mm: Floats = field(repr=False)
    law: str
    method: str

    def without(self, years: np.ndarray) -> IntensityTable:
        """The same fit, with those rows of the maxima left out."""
        return at_site_table(
            np.delete(self.maxima_mm, years, axis=0),
            self.durations_min,
            return_periods=self.return_periods,
            law=self.law,
            method=self.method,
            min_years=SMALLEST_SAMPLE,
            step_min=self.step_min,
            daily_maxima_mm=np.delete(self.daily_maxima_mm, years),
        )


def at_site_table(
    maxima_mm: ArrayLike,
    durations_min: ArrayLike,
    *,
    return_periods: ArrayLike = RETURN_PERIODS,
    law: str = "gev",
    method: str = "auto",
    min_years: int = 10,
    step_min: float | None = None,
    step_correction: str | None = None,
    daily_maxima_mm: ArrayLike | None = None,
) -> IntensityTable:
    """The table to fit IDF models to, from annual maxima, years × durations: each duration's own quantiles.

    A Gumbel law by L-moments stands in where `law` fails or ends below the largest value. A duration that
    cannot be fitted is left out, and the table's notes say why. The options are as in `design_table`, but
    `auto` takes one method for all durations, by the shortest record.

    `daily_maxima_mm` are a fixed-clock daily gauge's, in the same years. Only M0 uses them, uncorrected.

    maxima_mm: annual maximum depths in mm, years × durations, NaN where a year is unusable.
    durations_min: in minutes.
    return_periods: in years.
    law, method: names in `LAWS` and `METHODS` of `oued.analytics.frequency`.
    min_years: the years of maxima that a duration must have.
    step_min, step_correction: the record's step in minutes, and the correction for it.
    daily_maxima_mm: in mm, one a year.

    >>> maxima_mm = np.random.default_rng(1).gumbel(20, 6, (30, 1)) * [0.6, 1, 2]
    >>> table = at_site_table(maxima_mm, [15, 60, 360])
    >>> table.intensity_mm_h.shape
    (3, 6)
    """
    periods, (maxima, durations) = annual_periods(return_periods), checked_maxima(maxima_mm, durations_min)
    durations_within(durations, checked_step(step_min), np.inf)
    maxima *= step_factors(durations, step_min, step_correction)
    daily = np.full(len(maxima), np.nan) if daily_maxima_mm is None else floats(daily_maxima_mm).copy()
    if daily.shape != maxima.shape[:1]:
        raise ValueError("the daily maxima must have one value for each year: fill the gaps with NaN")
    columns = np.column_stack([maxima, daily])
    if ((columns < 0) | np.isinf(columns)).any():
        raise ValueError("an annual maximum is negative or infinite: write a missing year as NaN")
    years = np.isfinite(maxima).sum(axis=0)
    method = method_for(method, law, years[years >= min_years].min(initial=len(maxima)))
    fits, reasons = fit_durations(columns, min_years, law, method)
    depths = {column: fitted.quantiles(periods)[0] for column, fitted in fits.items()}
    for column in fits:
        if depths[column].min() <= 0:
            del depths[column]
            reasons[column] = f"so many years are dry that the {periods.min():g}-year depth is zero"
    daily_depths = depths.pop(durations.size, None)
    kept = sorted(depths)
    notes = [f"{durations[c]:g} min is left out: {reasons[c]}" for c in sorted(reasons) if c < durations.size]
    if not kept:
        raise ValueError(f"no duration can be fitted; {notes[0]}")
    if daily_depths is None and daily_maxima_mm is not None:
        notes.append(f"the daily gauge is left out: {reasons[durations.size]}")
    notes += [
        f"{durations[column]:g} min has a Gumbel law by L-moments: {law} failed or ended below the record"
        for column in kept
        if (fits[column].law.name, fits[column].method) != (law, method)
    ]
    return AtSiteTable(
        np.array([depths[column] for column in kept]) * 60 / durations[kept, None],
        durations[kept],
        periods,
        step_min=step_min,
        daily_mm=daily_depths,
        notes=(*notes, *step_note(step_correction)),
        maxima_mm=maxima[:, kept],
        daily_maxima_mm=daily,
        law=law,
        method=method,
    )

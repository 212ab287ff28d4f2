"""A design table: depths by duration and return period, with their intervals and notes."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.bayesian.contributions import Contributions
from oued.analytics.frequency.cautions import WELL_ABOVE, high_bound_note
from oued.analytics.frequency.tabulating import through
from oued.analytics.idf.intensities import IntensityTable
from oued.analytics.idf.step_correction import step_note
from oued.analytics.result import Result
from oued.analytics.units import DAY_MIN

_FAR_MOVE = 0.2


@dataclass(frozen=True, eq=False)
class DesignTable(Result):
    """Design depths in mm with their intervals: durations × return periods, both ascending.

    Each duration is fitted by its entry in `laws` and `methods`, to `years` maxima, the greatest of which is
    `largest_mm`; `at_site_mm` is its fit to these alone. `skipped` gives the reason for each duration left
    out; the table is empty if all are.
    The Bayesian fit also gives `expected_mm`, the depth that will be exceeded once in the return period on
    average, and `contributions` by duration.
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
    expected_mm: Floats | None = None
    contributions: dict[float, Contributions] = field(default_factory=dict)
    _duration_notes: dict[float, tuple[str, ...]] = field(default_factory=dict, repr=False)
    _curves_mm: Floats | None = field(default=None, repr=False)
    # What is known of the record that the maxima were taken from.
    _record_notes: tuple[str, ...] = field(default=(), repr=False)

    def curves_mm(self) -> Floats:
        """Internal. The depths at `curve_periods` of the return periods, a row for each duration."""
        assert self._curves_mm is not None
        return through(self._curves_mm, self.depth_mm, self.return_periods)

    @property
    def intensity_mm_h(self) -> Floats:
        return self.depth_mm * 60 / self.durations_min[:, None]

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before designing with the table."""
        return self.notes_at(self.durations_min)

    def notes_at(self, duration_min: ArrayLike) -> tuple[str, ...]:
        """What to know before using a value read at these durations.

        duration_min: in minutes.

        >>> daily = design_table(np.random.default_rng(1).gumbel(50, 12, (30, 1)), [1440])
        >>> extend_below_a_day(daily, [60], a=0.35, b=0.37).notes_at(60)[-1]
        'from daily rain and the regional a = 0.35 and b = 0.37 (M0)'
        """
        asked, notes = floats(duration_min).ravel(), self._common_notes
        # A value between two durations is read from both.
        fitted = np.array([*self._duration_notes])
        for at, (duration, own) in enumerate(self._duration_notes.items()):
            before, after = np.r_[0, fitted, np.inf][[at, at + 2]]
            if ((asked > before) & (asked < after)).any():
                notes += tuple(f"over {duration:g} min, {note}" for note in own)
        if self.regional_coefficients is None or (asked > DAY_MIN).all():
            return notes
        a, b = self.regional_coefficients
        return (*notes, f"from daily rain and the regional a = {a:g} and b = {b:g} (M0)")

    @cached_property
    def _common_notes(self) -> tuple[str, ...]:
        notes = step_note(self.step_correction)
        for note in high_bound_note(self.return_periods, self.depth_mm, self.upper_mm):
            has_remedy = self.expected_mm is None and set(self.methods) != {"shape_prior"}
            notes += (f"{note}, or fit with the method shape_prior" if has_remedy else note,)
        fall = 1 - np.divide(
            self.depth_mm, self.at_site_mm, out=np.ones_like(self.depth_mm), where=self.at_site_mm > 0
        )
        if self.expected_mm is None and fall.max(initial=0) > _FAR_MOVE:
            row, column = np.unravel_index(fall.argmax(), fall.shape)
            notes += (
                f"to agree with the other durations, the {self.return_periods[column]:g}-year depth over "
                f"{self.durations_min[row]:g} min is {100 * fall.max():.0f} % under its own fit: "
                "check the maxima",
            )
        return notes + self._already_exceeded() + self._record_notes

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
        """Depth in mm at one of the table's return periods, interpolated on logarithmic axes.

        duration_min: in minutes.
        return_period_years: in years.

        >>> maxima_mm = np.random.default_rng(1).gumbel(20, 6, (30, 1)) * [1, 2.5]
        >>> table = design_table(maxima_mm, [60, 720], return_periods=[10, 100])
        >>> table.depth_at([60, 120], 10).round()
        array([34., 43.])
        """
        if not self.durations_min.size:
            raise ValueError("the design table is empty: `skipped` says why")
        wet = self.depth_mm.min(axis=0) > 0
        table = IntensityTable(self.intensity_mm_h[:, wet], self.durations_min, self.return_periods[wet])
        return table.depth_at(duration_min, return_period_years)

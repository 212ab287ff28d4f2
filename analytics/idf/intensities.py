"""What IDF models are fitted to: a table of intensity by duration and return period."""

from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.choices import annual_periods
from oued.analytics.result import Result


@dataclass(frozen=True, eq=False)
class IntensityTable(Result):
    """A published or measured table of intensities: durations × return periods, NaN where a cell is empty.

    Both axes end up sorted. `step_min` is the step of the record, and `daily_mm[return period]` the
    quantiles of a fixed-clock daily gauge, which only M0 uses.

    intensity_mm_h: in mm/h.
    durations_min: those of its rows, in minutes.
    return_periods: those of its columns, in years.
    step_min: in minutes.
    daily_mm: in mm.
    notes: what to know before using it, which results carry on.

    >>> IntensityTable([[80, 120], [40, 60]], [15, 60], [10, 100]).depth_mm.tolist()
    [[20.0, 30.0], [40.0, 60.0]]
    """

    intensity_mm_h: Floats
    durations_min: Floats
    return_periods: Floats
    _: KW_ONLY
    step_min: float | None = None
    daily_mm: Floats | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        years = annual_periods(self.return_periods)
        durations = durations_within(
            checked_durations(self.durations_min), checked_step(self.step_min), np.inf
        )
        cells = floats(self.intensity_mm_h)
        if cells.shape != (durations.size, years.size):
            raise ValueError(
                f"the intensities have shape {cells.shape}, not {(durations.size, years.size)}: "
                "give one row a duration and one column a return period"
            )
        for row, column in np.argwhere((cells <= 0) | np.isinf(cells))[:1]:
            raise ValueError(
                f"the intensity for {years[column]:g} years and {durations[row]:g} min is "
                f"{cells[row, column]:g}: it must be positive and finite, so correct it or leave it out"
            )
        if np.isnan(cells).all(axis=0).any() or np.isnan(cells).all(axis=1).any():
            raise ValueError("a duration or a return period has no intensity at all: leave it out")
        rows, columns = durations.argsort(), years.argsort()
        _store(
            self,
            return_periods=years[columns],
            durations_min=durations[rows],
            intensity_mm_h=cells[rows][:, columns],
            daily_mm=None if self.daily_mm is None else checked_daily(self.daily_mm, years)[columns],
        )

    @classmethod
    def from_rows(
        cls, return_period_years: ArrayLike, duration_min: ArrayLike, intensity_mm_h: ArrayLike
    ) -> Self:
        """From three columns of equal length, in any order of rows.

        return_period_years: in years.
        duration_min: in minutes.
        intensity_mm_h: in mm/h.

        >>> IntensityTable.from_rows([10, 10], [60, 15], [40, 80]).depth_mm.tolist()
        [[20.0], [40.0]]
        """
        columns = [floats(c) for c in (return_period_years, duration_min, intensity_mm_h)]
        if any(column.ndim != 1 or column.size != columns[0].size for column in columns):
            raise ValueError("return periods, durations and intensities must be three columns of one length")
        years, column = np.unique(columns[0], return_inverse=True)
        durations, row = np.unique(columns[1], return_inverse=True)
        counts = np.zeros((durations.size, years.size))
        np.add.at(counts, (row, column), 1)
        for r, c in np.argwhere(counts > 1)[:1]:
            raise ValueError(
                f"{years[c]:g} years and {durations[r]:g} min come {counts[r, c]:g} times: "
                "give the table of one station at a time"
            )
        cells = np.full(counts.shape, np.nan)
        cells[row, column] = columns[2]
        return cls(cells, durations, years)

    @property
    def depth_mm(self) -> Floats:
        return self.intensity_mm_h * self.durations_min[:, None] / 60

    @property
    def defects(self) -> tuple[str, ...]:
        """Each pair of neighbouring cells that no rain record could give."""
        years, durations = self.return_periods, self.durations_min
        found = [
            f"{what} from {durations[first]:g} to {durations[second]:g} min at {period:g} years"
            for what, rows in (("depth falls", self.depth_mm.T), ("intensity rises", -self.intensity_mm_h.T))
            for period, row in zip(years, rows, strict=True)
            for first, second in _falls(row)
        ]
        found += [
            f"intensity falls from {years[first]:g} to {years[second]:g} years at {duration:g} min"
            for duration, column in zip(durations, self.intensity_mm_h, strict=True)
            for first, second in _falls(column)
        ]
        return tuple(found)

    def durations_copied_from(self, other: "IntensityTable") -> tuple[float, ...]:
        """Durations whose intensities equal another station's at all of three or more return periods.

        other: the other station's table.

        >>> port = IntensityTable([[60, 80, 120], [30, 40, 60]], [15, 60], [2, 10, 100])
        >>> plain = IntensityTable([[55, 75, 110], [30, 40, 60]], [15, 60], [2, 10, 100])
        >>> plain.durations_copied_from(port)
        (60.0,)
        """
        _, *columns = np.intersect1d(self.return_periods, other.return_periods, return_indices=True)
        shared, *rows = np.intersect1d(self.durations_min, other.durations_min, return_indices=True)
        own, theirs = (
            t.intensity_mm_h[r][:, c] for t, r, c in zip((self, other), rows, columns, strict=True)
        )
        return tuple(shared[(own == theirs).all(axis=1) & (own.shape[1] >= 3)].tolist())

    def depth_at(self, duration_min: ArrayLike, return_period_years: float) -> Floats:
        """Depth in mm at one of the table's return periods, interpolated on logarithmic axes.

        duration_min: in minutes.
        return_period_years: in years.

        >>> table = IntensityTable([[80, 120], [40, 60], [20, 30]], [15, 60, 240], [10, 100])
        >>> table.depth_at([60, 135], 10).round()
        array([40., 60.])
        """
        period = floats(return_period_years)
        if period.ndim:
            raise ValueError("a table is read at one return period at a time: give a single number")
        row = self.depth_mm[:, period_index(self.return_periods, period, "the table")]
        known = np.isfinite(row)
        durations = self.durations_min[known]
        asked = durations_within(duration_min, durations[0], durations[-1])
        return np.exp(np.interp(np.log(asked), np.log(durations), np.log(row[known])))

    def notes_at(self, duration_min: ArrayLike) -> tuple[str, ...]:
        """What to know before using a value read at these durations.

        duration_min: in minutes.

        >>> IntensityTable([[80], [40]], [15, 60], [10], notes=("from an atlas",)).notes_at(30)
        ('from an atlas',)
        """
        return self.defects + self.notes


def durations_within(duration_min: ArrayLike, shortest: float, longest: float) -> Floats:
    asked = floats(duration_min)
    if not (asked > 0).all():
        raise ValueError("a duration must be a positive number of minutes")
    if (asked < shortest * (1 - 1e-9)).any():
        raise ValueError(
            f"{asked.min():g} min is finer than the {shortest:g} min these curves hold from: ask for "
            "a longer duration, or use M0 with regional a and b"
        )
    if (asked > longest * (1 + 1e-9)).any():
        raise ValueError(
            f"{asked.max():g} min is beyond the {longest:g} min these curves hold to: ask for a shorter "
            "duration, or add longer ones to the table"
        )
    return asked


def period_index(known_years: Floats, years: Floats, owner: str) -> NDArray[np.intp]:
    """Where each return period stands among those of a table or model that knows no others."""
    matches = np.isclose(years[..., None], known_years, rtol=1e-5)
    if not matches.any(axis=-1).all():
        known = ", ".join(f"{period:g}" for period in known_years)
        raise ValueError(f"{owner} holds only for return periods of {known} years: ask for one of them")
    return matches.argmax(axis=-1)


def checked_daily(daily_mm: ArrayLike, years: Floats) -> Floats:
    daily = np.array(floats(daily_mm), ndmin=1)
    if daily.shape != years.shape or not (np.isfinite(daily) & (daily > 0)).all():
        raise ValueError(f"give one positive daily depth for each of the {years.size} return periods")
    return daily


def checked_durations(durations_min: ArrayLike) -> Floats:
    durations = np.array(floats(durations_min), ndmin=1)
    if durations.ndim != 1 or not durations.size or not (np.isfinite(durations) & (durations > 0)).all():
        raise ValueError("durations must be a list of positive numbers of minutes")
    if np.unique(durations).size < durations.size:
        raise ValueError("a duration comes twice: keep one")
    return durations


def checked_step(step_min: float | None) -> float:
    """0 if it is not known."""
    if step_min is not None and not 0 < step_min < np.inf:
        raise ValueError(f"the step of the record is {step_min:g}: give a positive number of minutes")
    return step_min or 0


def _falls(values: Floats) -> list[tuple[int, int]]:
    known = np.flatnonzero(np.isfinite(values))
    fallen = np.diff(values[known]) < -1e-9 * np.abs(values[known][1:])
    return list(zip(known[:-1][fallen], known[1:][fallen], strict=True))


def _store(frozen: object, **arrays: Floats | None) -> None:
    for name, array in arrays.items():
        if array is not None:
            array.flags.writeable = False
        object.__setattr__(frozen, name, array)

"""Gauged peaks, historical floods and perception thresholds as one interval a year (Bulletin 17C)."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.floods.quantiles import checked_series

_LONGEST_PERIOD_YEARS = 100_000


@dataclass(frozen=True)
class Flood:
    """A peak that the gauge did not measure exactly: `lower` alone, or between `lower` and `upper`.

    A historical flood is known because it was large, so its year needs a `Perception`. With
    `is_historical=False` it is a gauged year whose peak is known only as an interval.

    year: its water year.
    lower, upper: flows, in the unit of the gauged peaks.
    is_historical: whether it is known only because it was large.

    >>> floods = [Flood(1897, 700), Flood(1927, 500, 650)]
    """

    year: int
    lower: float
    upper: float | None = None
    _: KW_ONLY
    is_historical: bool = True

    def __post_init__(self) -> None:
        _store_years(self, "year")
        upper = self.lower if self.upper is None else self.upper
        if not (0 <= self.lower <= upper and self.lower < np.inf and upper > 0):
            raise ValueError(
                f"the flood of {self.year} needs bounds with 0 ≤ lower ≤ upper, and upper above 0"
            )


@dataclass(frozen=True)
class Perception:
    """Years in which any peak from `lower` to `upper` would have been measured.

    A year among them with no peak stayed below `lower`; when `lower` is 0 it is simply missing.

    first_year, last_year: water years, both included.
    lower, upper: flows, in the unit of the gauged peaks.

    >>> before_the_gauge = Perception(1890, 1929, 500)
    """

    first_year: int
    last_year: int
    lower: float
    upper: float = np.inf

    def __post_init__(self) -> None:
        _store_years(self, "first_year", "last_year")
        if not 0 <= self.last_year - self.first_year < _LONGEST_PERIOD_YEARS:
            raise ValueError(f"{self.first_year} to {self.last_year} is no period: give its first year first")
        if not 0 <= self.lower < self.upper:
            raise ValueError(f"the perception from {self.first_year} needs thresholds with 0 ≤ lower < upper")


@dataclass(frozen=True, eq=False)
class Record:
    """One column a year: `flows` bounds its peak and `thresholds` what could be seen, each [2, year]."""

    flows: Floats
    thresholds: Floats

    def ceilings_up_to(self, flow: float) -> Floats:
        """The bound of each year known only to have stayed under `flow` or less, as at a crest gauge."""
        lower, upper = self.flows
        return upper[(lower == 0) & (upper > 0) & (upper <= flow)]

    def censored_below(self, threshold: float) -> "Record":
        """Peaks wholly under the threshold are kept only as "less than" it."""
        low = self.flows[1] < threshold
        flows = np.where(low, np.array([[0], [threshold]]), self.flows)
        return Record(flows, np.maximum(self.thresholds, threshold))


def _store_years(frozen: object, *names: str) -> None:
    """A row of a data frame gives its years as floats."""
    for name in names:
        year = float(floats(getattr(frozen, name)))
        if not year.is_integer():
            raise ValueError(f"{name} is {year:g}: give a whole water year")
        object.__setattr__(frozen, name, int(year))


def gauged_peaks(peaks: ArrayLike, water_years: ArrayLike) -> dict[int, float]:
    years, flows = floats(water_years), checked_series(peaks, "peaks")
    if years.shape != flows.shape or not (np.isfinite(years) & (years == years.round())).all():
        raise ValueError("give one whole water year for each peak")
    years, flows = years[~np.isnan(flows)].astype(int), flows[~np.isnan(flows)]
    distinct, counts = np.unique(years, return_counts=True)
    for year in distinct[counts > 1][:1]:
        raise ValueError(f"water year {year} has several peaks: keep its largest")
    return dict(sorted(zip(years.tolist(), flows.tolist(), strict=True)))


def assemble(gauged: dict[int, float], floods: Sequence[Flood], perceptions: Sequence[Perception]) -> Record:
    seen: dict[int, tuple[float, float]] = {}
    for period in perceptions:
        for year in range(period.first_year, period.last_year + 1):
            if year in seen:
                raise ValueError(f"two perception thresholds cover {year}: end one before the other starts")
            seen[year] = (period.lower, period.upper)

    flows = {year: (peak, peak) for year, peak in gauged.items()}
    for flood in floods:
        if flood.year in flows:
            raise ValueError(f"water year {flood.year} has several peaks: keep its largest")
        if flood.is_historical and not seen.get(flood.year, (0, 0))[0] > 0:
            raise ValueError(
                f"the historical flood of {flood.year} has no perception threshold: give the years in "
                "which a flood that large would have been noticed"
            )
        flows[flood.year] = (flood.lower, flood.lower if flood.upper is None else flood.upper)

    for year, (lower, upper) in seen.items():
        if year in flows and (flows[year][1] < lower or flows[year][0] > upper):
            raise ValueError(
                f"the peak of {year} lies outside the perception thresholds of its year: widen them, "
                "or end their period before the gauge starts"
            )
        if lower > 0:
            flows.setdefault(year, (0, lower))
    thresholds = [seen.get(year, (0, np.inf)) for year in flows]
    return Record(np.array(list(flows.values()), dtype=float).T, np.array(thresholds, dtype=float).T)

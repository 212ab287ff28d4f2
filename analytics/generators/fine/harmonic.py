"""A Fourier carrier drawn anew each year, plus fluctuations whose sign is a Markov chain (Hamriche 1998)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.fine.chain import Chain, fit_chain
from oued.analytics.generators.fine.laws import square_root
from oued.analytics.generators.fine.records import only_site, require_every_month
from oued.analytics.generators.fine.unbiased import KEEP_MEAN, unbiased
from oued.analytics.generators.interface import Generator, Model, Option, Streams, UnsuitableError, normals
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

_FEWEST_YEARS = 5
_MOST_MISSING = 0.1
_MOST_ZEROS = 0.25


@saved_as("harmonic")
@dataclass(frozen=True, eq=False)
class Harmonic:
    """A year's coefficients (mean, cosines, sines) are `coefficients` + normal draws @ `spread`."""

    coefficients: Floats
    spread: Floats
    fluctuations: Chain
    summary: str

    @property
    def parameters(self) -> dict[str, Floats]:
        return self.fluctuations.parameters

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        count = len(self.coefficients)
        for block, values in zip(blocks, self.fluctuations.simulate(blocks, streams), strict=True):
            drawn = self.coefficients + normals(streams, block.years, count) @ self.spread
            waves, edges = _waves(block, count // 2), block.month_edges[::12]
            for year in range(block.years):
                days = slice(edges[year], edges[year + 1])
                values[:, days] += waves[days] @ drawn[:, year, :, None]
            yield values


def _waves(calendar: Calendar, harmonics: int) -> Floats:
    angles = 2 * np.pi * np.outer(calendar.phase, np.arange(1, harmonics + 1))
    return np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])


def _build(record: Record, harmonics: int, correlated: bool, keep_mean: bool) -> Model:
    values, calendar = only_site(record), record.calendar
    is_known = ~np.isnan(values)
    if (zeros := np.mean(values[is_known] == 0)) > _MOST_ZEROS:
        raise UnsuitableError(f"it needs a smooth yearly cycle, and {100 * zeros:.0f} % of the days are zero")
    waves, years = _waves(calendar, harmonics), calendar.year
    fluctuations, fits = np.full(len(values), np.nan), []
    for year in np.unique(years):
        days = is_known & (years == year)
        if days.sum() >= 365 * (1 - _MOST_MISSING):
            fits.append(np.linalg.lstsq(waves[days], values[days])[0])
            fluctuations[days] = values[days] - waves[days] @ fits[-1]
    if len(fits) < _FEWEST_YEARS:
        raise UnsuitableError(f"it needs {_FEWEST_YEARS} nearly complete years, and there are {len(fits)}")
    require_every_month(Record(np.abs(fluctuations)[:, None], calendar, record.sites))
    covariance = np.cov(np.transpose(fits))
    model = Harmonic(
        np.mean(fits, axis=0),
        square_root(covariance if correlated else np.diag(np.diag(covariance))),
        fit_chain(fluctuations, calendar.season, np.zeros(1), 1, ""),
        f"A carrier of {harmonics} harmonics, fitted to each of {len(fits)} years.",
    )
    return unbiased(model, record, keep_mean)


_TWO = Generator(
    "harmonic-2",
    "A yearly carrier of 2 harmonics, plus Markov fluctuations",
    _build,
    steps=("day",),
    variables=("pet", "flow", "stage", "temperature", "temperature_min", "temperature_max"),
    options=(
        Option("harmonics", (2, 4, 6), "how many harmonics make the carrier"),
        Option("correlated", (True, False), "keep the correlations between a year's coefficients"),
        KEEP_MEAN,
    ),
)
GENERATORS = (
    _TWO,
    *(
        _TWO.variant(f"harmonic-{count}", _TWO.description.replace("2", str(count)), harmonics=count)
        for count in (4, 6)
    ),
)

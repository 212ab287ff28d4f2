"""What most monthly models come to: a Gaussian process, and a law for each month and site."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.interface import Streams, UnsuitableError
from oued.analytics.generators.monthly.laws import Laws
from oued.analytics.generators.monthly.process import Process
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as

_FEWEST_YEARS = 5


@saved_as("translated")
@dataclass(frozen=True, eq=False)
class Translated:
    """The outputs of `process` and the `laws` are both in the order month, then site."""

    process: Process
    laws: Laws
    summary: str
    coefficients: dict[str, Floats]

    @property
    def parameters(self) -> dict[str, Floats]:
        laws = {"mean": self.laws.mean, "sd": self.laws.sd, "dry_probability": self.laws.dry_probability}
        return self.coefficients | {name: values.reshape(12, -1) for name, values in laws.items()}

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        for normal in self.process.draw([block.years for block in blocks], streams):
            yield self.laws.from_normal(normal).reshape(len(streams), 12 * normal.shape[1], -1)


def enough_months(record: Record, fewest: int = _FEWEST_YEARS) -> Floats:
    """years × 12 × sites, if every month of every site is measured often enough."""
    months = record.months()
    counts = np.isfinite(months).sum(axis=0).min(axis=0)
    if counts.min() < fewest:
        raise UnsuitableError(
            f"{record.sites[counts.argmin()].station_id} has a calendar month measured in only "
            f"{counts.min()} years, and {fewest} are needed"
        )
    return months


def strangers(record: Record) -> str:
    """A sentence for the summary, if some sites were never measured together."""
    is_measured = np.asarray(np.isfinite(record.months()).any(axis=1), dtype=int)
    pairs = np.argwhere(np.triu(is_measured.T @ is_measured < _FEWEST_YEARS))
    if len(pairs) == 0:
        return ""
    first, second = (record.sites[rank].station_id for rank in pairs[0])
    others = f", like {len(pairs) - 1} other pairs" if len(pairs) > 1 else ""
    return f" {first} and {second} share under {_FEWEST_YEARS} years{others}: their correlation is unknown."

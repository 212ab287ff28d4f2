"""Cavadias's SVD model, after Hamriche (1998): a year is a new mix of the record's principal components."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.fine import laws
from oued.analytics.generators.fine.records import completed_rows, day_of_common_year
from oued.analytics.generators.fine.unbiased import KEEP_MEAN, unbiased
from oued.analytics.generators.gestop.parts import split
from oued.analytics.generators.gestop.transform import TRANSFORM, Transform, fit_transform
from oued.analytics.generators.interface import Generator, Model, Option, Streams, normals
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as


@saved_as("svd")
@dataclass(frozen=True, eq=False)
class Svd:
    """Years come in batches as long as the record, within which the chosen moments are exact."""

    transform: Transform
    centre: Floats
    scale: Floats
    loadings: Floats
    scores: Floats
    batch_years: int
    orthonormal: bool
    standardised: bool

    @property
    def summary(self) -> str:
        return f"{len(self.scores)} components of {self.batch_years} years."

    @property
    def parameters(self) -> dict[str, Floats]:
        return {}

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        waiting = np.empty((len(streams), 0, len(self.centre)))
        for block in blocks:
            batches = -((waiting.shape[1] - block.years) // self.batch_years)
            years = np.concatenate([waiting, *(self._batch(streams) for _ in range(batches))], axis=1)
            waiting = years[:, block.years :]
            values = years[:, : block.years].reshape(len(streams), -1, len(self.transform.unit))
            if block.step == "day":
                values = values[:, 365 * (block.year - block.first_year) + day_of_common_year(block)]
            yield self.transform.undo(values)

    def _batch(self, streams: Streams) -> Floats:
        scores = laws.draw(self.scores, normals(streams, self.batch_years, len(self.scores)))
        if self.orthonormal:
            left, _, right = np.linalg.svd(scores - scores.mean(axis=1, keepdims=True), full_matrices=False)
            scores = left @ right * np.sqrt(self.batch_years - 1)
        years = scores @ self.loadings.T
        if self.standardised:
            years -= years.mean(axis=1, keepdims=True)
            years /= np.maximum(years.std(axis=1, ddof=1, keepdims=True), 1e-12)
        return self.centre + self.scale * years


def _build(
    record: Record, halved: bool, orthonormal: bool, standardised: bool, transform: str, keep_mean: bool
) -> Model:
    calendar, fitted = record.calendar, fit_transform(record, transform)
    values = fitted.apply(record.values)
    if record.step == "day":
        values = values[(calendar.month != 2) | (calendar.day != 29)]
    table = completed_rows(values.reshape(calendar.years, -1), "years")
    parts = split(table, "normed", 1.0)
    kept = slice((parts.scores.shape[1] + 1) // 2 if halved else None)
    scores = laws.by_column(laws.goodrich, parts.scores[:, kept])
    loadings = np.ascontiguousarray(parts.loadings[:, kept])
    model = Svd(fitted, parts.centre, parts.scale, loadings, scores, len(table), orthonormal, standardised)
    tamed = fitted.tamed(record)
    return unbiased(model, record, keep_mean, replace(model, transform=tamed) if tamed else None)


_ORIGINAL = Generator(
    "svd",
    "New scores on all of the record's components, made to keep its correlations exactly",
    _build,
    steps=("month", "day"),
    options=(
        Option("halved", (False, True), "keep only the first half of the components"),
        Option("orthonormal", (True, False), "make the drawn scores exactly uncorrelated"),
        Option("standardised", (True, False), "give each transformed step the record's exact mean and sd"),
        TRANSFORM,
        KEEP_MEAN,
    ),
)
GENERATORS = (
    _ORIGINAL,
    _ORIGINAL.variant("svd-half", "The SVD model on half of the components", halved=True),
    _ORIGINAL.variant("svd-free-scores", "The SVD model with its scores left as drawn", orthonormal=False),
    _ORIGINAL.variant(
        "svd-free",
        "The SVD model with scores and values left as drawn",
        orthonormal=False,
        standardised=False,
    ),
)

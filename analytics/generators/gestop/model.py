"""GESTOP: transform, split by PCA, draw the parts from their laws, and undo both (Hamriche 1998)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.fine.records import completed_rows, month_name, only_site
from oued.analytics.generators.fine.unbiased import KEEP_MEAN, unbiased
from oued.analytics.generators.gestop.columns import Columns
from oued.analytics.generators.gestop.parts import VARIANTS, split
from oued.analytics.generators.gestop.rows import Rows
from oued.analytics.generators.gestop.transform import TRANSFORM, Transform, fit_transform
from oued.analytics.generators.interface import Generator, Model, Option, Streams, uniforms
from oued.analytics.generators.record import Record
from oued.analytics.generators.saving import saved_as
from oued.analytics.multivariate.pca import Kind


@saved_as("gestop")
@dataclass(frozen=True, eq=False)
class Gestop:
    """One table for the year (monthly step), or one for each month. `dry_days` serves the hourly step."""

    transform: Transform
    rows: tuple[Rows, ...]
    columns: tuple[Columns, ...]
    dry_days: Floats
    settings: str

    @property
    def summary(self) -> str:
        counts = self.parameters["components"]
        kept = " to ".join(f"{count:.0f}" for count in sorted({counts.min(), counts.max()}))
        return f"{self.settings}; components kept: {kept}."

    @property
    def parameters(self) -> dict[str, Floats]:
        counts = [len(rows.scores) for rows in self.rows] or [len(table.scores) for table in self.columns]
        return {"components": np.array(counts)[:, None] * np.ones((12, len(self.transform.unit)))}

    def simulate(self, blocks: Sequence[Calendar], streams: Streams) -> Iterator[Floats]:
        for block in blocks:
            values = {"month": self._months, "day": self._days, "hour": self._hours}[block.step](
                block, streams
            )
            yield values.reshape(len(streams), len(block), -1)

    def _months(self, block: Calendar, streams: Streams) -> Floats:
        return self.transform.undo(
            self.rows[0].draw(streams, block.years).reshape(len(streams), len(block), -1)
        )

    def _days(self, block: Calendar, streams: Streams) -> Floats:
        values, edges, seasons = np.empty((len(streams), len(block))), block.month_edges, block.season
        for season, table in enumerate(self.columns):
            lengths = np.diff(edges)[season::12]
            drawn = table.draw(streams, block.years, int(lengths.max()))
            values[:, seasons == season] = drawn[:, np.arange(lengths.max()) < lengths[:, None]]
        return self.transform.undo(values[..., None])

    def _hours(self, block: Calendar, streams: Streams) -> Floats:
        seasons = block.at("day").season
        values = np.empty((len(streams), len(seasons), 24 * len(self.transform.unit)))
        for season, table in enumerate(self.rows):
            values[:, seasons == season] = table.draw(streams, int((seasons == season).sum()))
        values = self.transform.undo(values.reshape(len(streams), len(seasons), 24, -1))
        values[uniforms(streams, len(seasons)) < self.dry_days[seasons]] = 0
        return values


def _build(
    record: Record,
    variant: int,
    pca: Kind,
    transform: str,
    explained: float,
    redraw_loadings: bool,
    keep_mean: bool,
) -> Model:
    calendar, chosen = record.calendar, VARIANTS[variant]
    fitted = fit_transform(record, transform)
    values = fitted.apply(record.values)
    rows, columns, dry_days = [], [], np.zeros(12)
    if record.step == "month":
        table = completed_rows(values.reshape(calendar.years, -1), "years")
        rows.append(Rows.of(split(table, pca, explained), chosen, redraw_loadings))
    elif record.step == "day":
        only_site(record)
        edges = calendar.month_edges
        for season in range(12):
            days = edges[season:-1:12, None] + np.arange(np.diff(edges)[season::12].min())
            table = completed_rows(values[days, 0], f"months of {month_name(calendar, season)}")
            columns.append(Columns.of(table.T, pca, explained, chosen))
    else:
        seasons = calendar.at("day").season
        zeros = np.tile(fitted.apply(np.zeros(len(record.sites))), 24) if transform != "log" else np.nan
        for season in range(12):
            hours = values.reshape(len(seasons), -1)[seasons == season]
            table = completed_rows(hours, f"days in {month_name(calendar, season)}")
            is_dry = (table == zeros).all(axis=1)
            dry_days[season] = is_dry.mean()
            table = table if is_dry.all() else table[~is_dry]
            rows.append(Rows.of(split(table, pca, explained), chosen, redraw_loadings))
    settings = f"Variant {variant}, {pca} PCA after the transform {transform}"
    model, tamed = Gestop(fitted, tuple(rows), tuple(columns), dry_days, settings), fitted.tamed(record)
    return unbiased(model, record, keep_mean, replace(model, transform=tamed) if tamed else None)


_FIRST = Generator(
    "gestop-v1",
    "GESTOP: principal components, with every part normal",
    _build,
    steps=("month", "day", "hour"),
    options=(
        Option("variant", tuple(VARIANTS), "the laws of the loadings, scores and residuals"),
        Option("pca", ("normed", "centred", "raw"), "the kind of PCA"),
        TRANSFORM,
        Option(
            "explained", (0.8, 0.6, 0.7, 0.9, 0.95, 1.0), "the share of variance that the components hold"
        ),
        Option(
            "redraw_loadings", (False, True), "draw loadings by the month and the hour too, as by the day"
        ),
        KEEP_MEAN,
    ),
)
GENERATORS = (
    _FIRST,
    _FIRST.variant("gestop-v2", "GESTOP with empirical laws", variant=2),
    _FIRST.variant("gestop-v3", "GESTOP with empirical laws and extended tails", variant=3),
    _FIRST.variant("gestop-v4", "GESTOP with Goodrich laws", variant=4),
    _FIRST.variant("gestop-v5", "GESTOP with Goodrich laws, but a normal first score", variant=5),
)
